"""The talk with one vehicle: when it was heard, and when to try again."""

import math

from mrrc_verify.dispatching.freshness import Freshness

RETRY = 0.5
"""Seconds after which an order or a request is sent again. Later tries come up to 4 s apart."""


class Line:
    def __init__(self, token: str, now: float) -> None:
        self.freshness = Freshness(token, now)
        self.is_offline = False
        self.heard = now
        """When a state was last believed."""
        self.moved = now
        """When the vehicle last drove, or had nowhere to go."""
        self.ordered = -math.inf
        """When its latest order was first sent."""
        self.resent = self.asked = -math.inf

    def is_resend_due(self, now: float) -> bool:
        return _is_due(self.resent, self.ordered, now)

    def is_request_due(self, now: float, owes_news: bool) -> bool:
        """A vehicle need repeat its state only every 30 s. In manual mode it is left alone."""
        if self.freshness.in_doubt:
            return _is_due(self.asked, self.heard, now)
        may_ask = owes_news and self.freshness.latest and self.freshness.latest.automatic
        return bool(may_ask) and _is_due(max(self.asked, self.heard + RETRY), self.heard, now)


def _is_due(last: float, since: float, now: float) -> bool:
    return now >= last + min(max(RETRY, (now - since) / 8), 8 * RETRY)
