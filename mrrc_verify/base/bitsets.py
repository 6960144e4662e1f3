"""Sets of small numbers, held as the bits of one integer: bit n says whether n is a member."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

BitSet: TypeAlias = int


def singleton(number: int) -> BitSet:
    return 1 << number


def from_flags(flags: Iterable[bool]) -> BitSet:
    """The positions of the flags that are true."""
    # Going through text takes linear time. Adding one bit after another would take quadratic time.
    digits = "".join("1" if flag else "0" for flag in flags)
    if not digits:
        return 0
    return int(digits[::-1], 2)


def members(bits: BitSet) -> Iterator[int]:
    """The members, from the smallest up."""
    digits = reversed(f"{bits:b}")
    return (number for number, digit in enumerate(digits) if digit == "1")


def smallest(bits: BitSet) -> int:
    """The least member of a set that is not empty. Only its bit survives `bits & -bits`."""
    return (bits & -bits).bit_length() - 1


def with_inserted(bits: BitSet, position: int, flag: bool) -> BitSet:
    """Inserts a bit, as into a list: those from this position on move up by one."""
    above, below = divmod(bits, singleton(position))
    widened = (above << (position + 1)) | below
    if flag:
        return widened | singleton(position)
    return widened
