"""Tells a vehicle's present state from a late one, or one of an earlier order.

A state that follows on from the last one is believed. Any other raises a question: a state request
with a new id, which only a present state can answer. A vehicle that does not answer is believed
once it has said the same for a second, by a clock that is not behind ours.
"""

from collections import deque
from itertools import count

from mrrc_verify.dispatching.messages import State

_PERSISTENCE = 1.0


class Freshness:
    def __init__(self, token: str, now: float) -> None:
        self.latest: State | None = None
        self.doubted: State | None = None
        self._ids = (f"mrrc-{token}-{number}" for number in count())
        self._asked = deque[str](maxlen=8)
        """The requests since the question arose."""
        self._question: float | None = now
        self._doubted_at = now
        self._request, self._is_heard = "", False

    @property
    def in_doubt(self) -> bool:
        return self._question is not None

    def request(self) -> str:
        """An id for a state request. Vehicles list each, so one that has served is used again."""
        if self.in_doubt or not self._is_heard:
            self._asked.append(self.new_id())
            self._request = self._asked[-1]
        self._is_heard = False
        return self._request

    def new_id(self) -> str:
        return next(self._ids)

    def believes(self, state: State, now: float, awaited: str | None, possible: bool) -> bool:
        """`awaited` is the id of an order that is on its way, which no earlier state can show."""
        if possible and self._follows(state, awaited):
            return self._believe(state)
        if self._question is None:
            self._question = now
            self._asked.clear()
        if not state.answers.isdisjoint(self._asked):
            return self._believe(state)
        first, is_old = self.doubted, state.time is not None and state.time < self._question
        if first is None or first.order != state.order or is_old:
            self.doubted, self._doubted_at = state, now
            return False
        is_lasting = now >= self._doubted_at + _PERSISTENCE and state != first
        return is_lasting and _is_after(state, first) and self._believe(state)

    def _follows(self, state: State, awaited: str | None) -> bool:
        if self.latest is None:
            return state.order == awaited
        # Manual mode clears the order, and a vehicle in that mode need not answer.
        is_cleared = not (state.automatic or state.order)
        is_expected = is_cleared or state.order in (self.latest.order, awaited)
        return is_expected and _is_after(state, self.latest)

    def _believe(self, state: State) -> bool:
        self.latest, self.doubted, self._question, self._is_heard = state, None, None, True
        return True


def _is_after(state: State, other: State) -> bool:
    return state.header >= other.header and (state.time or 0) >= (other.time or 0)
