"""The exchange of messages with one vehicle: when it was heard, and when to try again."""

import math

from mrrc_verify.dispatching.freshness import Freshness

RETRY_SECONDS = 0.5
"""Orders and requests may be lost (section 6.2), so they are first sent again after this time."""

_LONGEST_RETRY_SECONDS = 4.0
_BACKOFF = 1 / 8
"""The pause between two tries grows as this share of the time that has passed in vain."""


class VehicleSession:
    """Its times are in seconds since 1970, and only its own methods change them."""

    def __init__(self, token: str, now: float) -> None:
        self.freshness = Freshness(token, now)
        self.is_offline = False
        self.heard_at = now
        """When a state was last believed."""
        self.moved_at = now
        """When the vehicle last drove, or had nowhere to go."""
        self.ordered_at = -math.inf
        """When its latest order or update was first sent."""
        self._resent_at = -math.inf
        self._requested_at = -math.inf

    def note_connection(self, is_online: bool) -> None:
        self.is_offline = not is_online

    def note_believed_state(self, now: float) -> None:
        """A state overrules the broker's word that the vehicle is offline, which may be old."""
        self.heard_at = now
        self.is_offline = False

    def note_movement(self, now: float) -> None:
        self.moved_at = now

    def note_order(self, now: float) -> None:
        self.ordered_at = now
        self._resent_at = now

    def note_resend(self, now: float) -> None:
        self._resent_at = now

    def request_state(self, now: float) -> str:
        """Note that a state request goes out, and return its action id."""
        self._requested_at = now
        return self.freshness.request_id()

    @property
    def has_open_request(self) -> bool:
        """Whether a state has been requested since the last one was believed."""
        return self._requested_at > self.heard_at

    def is_resend_due(self, now: float) -> bool:
        return _is_retry_due(self._resent_at, self.ordered_at, now)

    def is_request_due(self, now: float, expects_news: bool) -> bool:
        """A vehicle may be silent for 30 s (section 6.10), so we ask if we must know sooner."""
        if self.freshness.in_doubt:
            return _is_retry_due(self._requested_at, self.heard_at, now)
        state = self.freshness.latest
        if not expects_news or state is None:
            return False
        if not state.automatic:  # in manual mode it must be sent no actions (section 6.10.6)
            return False
        last_try = max(self._requested_at, self.heard_at + RETRY_SECONDS)
        return _is_retry_due(last_try, self.heard_at, now)


def _is_retry_due(last_try: float, waiting_since: float, now: float) -> bool:
    pause = max(RETRY_SECONDS, (now - waiting_since) * _BACKOFF)
    return now >= last_try + min(pause, _LONGEST_RETRY_SECONDS)
