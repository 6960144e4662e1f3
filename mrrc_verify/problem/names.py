"""Checks of the names that a problem refers to."""

from collections.abc import Collection, Iterable, Sequence

from mrrc_verify.base.errors import ProblemError, did_you_mean


def check_known(name: str, known: Collection[str], what: str, place: Sequence[str | int]) -> None:
    if name not in known:
        raise ProblemError(f"unknown {what} {name!r}{did_you_mean(name, known)}", place)


def check_distinct(names: Iterable[str], what: str, place: Sequence[str | int]) -> None:
    seen = set()
    for number, name in enumerate(names):
        if name in seen:
            raise ProblemError(f"{what} {name!r} is listed twice", (*place, number))
        seen.add(name)
