"""Shrinks a set that has some property to one that needs all of its items."""

from collections.abc import Callable, Sequence
from typing import TypeVar

_Item = TypeVar("_Item")


def irreducible(items: Sequence[_Item], suffices: Callable[[list[_Item]], bool]) -> list[_Item]:
    """Drop items while the rest suffices, the last ones first, and many at once where it can."""
    kept = list(range(len(items)))
    batches = [kept]
    for batch in batches:
        dropped = set(batch)
        rest = [index for index in kept if index not in dropped]
        if batch and suffices([items[index] for index in rest]):
            kept = rest
        elif len(batch) > 1:
            middle = len(batch) // 2
            batches += [batch[middle:], batch[:middle]]
    return [items[index] for index in kept]
