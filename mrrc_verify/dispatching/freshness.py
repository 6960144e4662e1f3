"""Tells a vehicle's present state from a late one, or from one of an earlier order.

A state that follows on from the last one is believed. Any other puts the vehicle in doubt. It then
gets a state request with a new id, which only a present state can answer. A vehicle that does not
answer is believed once it has said the same for a second, by a clock that is not behind ours.
"""

from collections import deque
from itertools import count

from mrrc_verify.dispatching.messages import StateMessage

_PERSISTENCE_SECONDS = 1.0
"""For how long a vehicle that answers no request must report the same order."""

_OPEN_REQUESTS = 8
"""An answer may be slow, so one to any of so many latest requests counts."""


class Freshness:
    """Decides which of one vehicle's states to believe. At first the vehicle is in doubt."""

    def __init__(self, token: str, now: float) -> None:
        self.latest: StateMessage | None = None
        """The last state that was believed."""
        self.doubted: StateMessage | None = None
        """The state that later ones must bear out, if the vehicle answers no request."""
        self._doubted_at = now
        self._in_doubt_since: float | None = now
        self._token = token
        self._action_numbers = count()
        self._open_requests = deque[str](maxlen=_OPEN_REQUESTS)
        """The ids of the requests since the doubt arose."""
        self._last_request = ""
        self._is_heard_since_request = False

    @property
    def in_doubt(self) -> bool:
        return self._in_doubt_since is not None

    @property
    def best_known(self) -> StateMessage | None:
        """The latest believed state, or else a doubted one."""
        return self.doubted if self.latest is None else self.latest

    def new_action_id(self) -> str:
        return f"mrrc-{self._token}-{next(self._action_numbers)}"

    def request_id(self) -> str:
        """An id for a state request. Vehicles list each, so one that has served is used again."""
        if self.in_doubt or not self._is_heard_since_request:
            self._last_request = self.new_action_id()
            self._open_requests.append(self._last_request)
        self._is_heard_since_request = False
        return self._last_request

    def believes(
        self, state: StateMessage, now: float, awaited_order: str | None, is_possible: bool
    ) -> bool:
        """Decide on this state, and keep it as the latest if it is believed.

        `awaited_order` is the id of an order that is on its way, which no earlier state can show.
        `is_possible` says that the state claims no node that cannot have been released.
        """
        if is_possible and self._follows_on(state, awaited_order):
            return self._believe(state)
        if self._in_doubt_since is None:
            self._in_doubt_since = now
            self._open_requests.clear()
        if not state.action_ids.isdisjoint(self._open_requests):
            return self._believe(state)

        doubted = self.doubted
        is_older_than_doubt = state.time is not None and state.time < self._in_doubt_since
        if doubted is None or doubted.order_id != state.order_id or is_older_than_doubt:
            self.doubted = state
            self._doubted_at = now
            return False
        has_persisted = now >= self._doubted_at + _PERSISTENCE_SECONDS
        if has_persisted and state != doubted and _is_no_older(state, doubted):
            return self._believe(state)
        return False

    def _follows_on(self, state: StateMessage, awaited_order: str | None) -> bool:
        if self.latest is None:
            return state.order_id == awaited_order
        # Manual mode clears the order (section 6.10.6), and a vehicle in it need not answer.
        is_cleared = not state.automatic and not state.order_id
        is_expected = is_cleared or state.order_id in (self.latest.order_id, awaited_order)
        return is_expected and _is_no_older(state, self.latest)

    def _believe(self, state: StateMessage) -> bool:
        self.latest = state
        self.doubted = None
        self._in_doubt_since = None
        self._is_heard_since_request = True
        return True


def _is_no_older(state: StateMessage, other: StateMessage) -> bool:
    """A timestamp that cannot be read counts as the earliest."""
    return state.header_id >= other.header_id and (state.time or 0) >= (other.time or 0)
