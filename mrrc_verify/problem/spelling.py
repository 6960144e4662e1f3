"""Tells a slip in typing a name from a name that is meant to differ."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from itertools import zip_longest
from typing import Literal, TypeAlias

Slip: TypeAlias = Literal["punctuation", "omission", "transposition", "substitution"]

# Cyrillic and Greek letters that print as Latin ones do, each before its twin.
_TWINS = "аaеeоoрpсcуyхxіiјjѕsοoАAВBЕEКKМMНHОOРPСCТTХXΑAΒBΕEΖZΗHΙIΚKΜMΝNΟOΡPΤTΧX"
_LATIN = str.maketrans(_TWINS[::2], _TWINS[1::2])
_IDLE_SPACE = re.compile(r" (?:(?!\d)|(?<!\d ))")  # `1 11` is not `11 1`
# A dash after a word is punctuation, and elsewhere a sign: `dock-3`, but `x-3`.
_WORD = re.compile(r"(?<![^\W\d_]{2})-?\d+|\d+|[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+")
_SHORTEST = 4  # shorter words, such as `ne` and `nw`, are labels
_LONGEST = 40
_SERIES = ("abcdef", "nesw", "lr", "xyz")


def folded(name: str) -> str:
    """The name without its case, spacing and Unicode form."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name)
        name = "".join(c for c in name if unicodedata.category(c) != "Cf")
    words = name.casefold().replace("_", " ").split()
    return _IDLE_SPACE.sub("", " ".join(words))


def alike(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Pairs of different names that a reader takes for one."""
    first: dict[str, str] = {}
    for name in dict.fromkeys(names):
        forms = [name] if name.isascii() else [name, name.translate(_LATIN)]
        for form in forms:
            other = first.setdefault(folded(form), name)
            if other != name:
                yield other, name
                break


def slips(names: Collection[str], others: Iterable[str]) -> Iterator[tuple[str, str, Slip]]:
    """Each name with those of the others that are one slip away. Numbers must agree."""
    index: dict[tuple[str, ...], list[str]] = {}
    for name in names:
        for key in _keys(name):
            index.setdefault(key, []).append(name)
    numbers = set(map(_digits, names))
    for other in others:
        if _digits(other) not in numbers:
            continue
        candidates = {name: None for key in _keys(other) for name in index.get(key, ())}
        for name in candidates:
            if folded(name) != folded(other) and (kind := _slip(name, other)):
                yield name, other, kind


def _digits(name: str) -> str:
    """A quick sieve, which spares nearly every name of a large run the rest."""
    return "".join(re.findall("[1-9]", unicodedata.normalize("NFKC", name)))


def _words(name: str) -> list[str]:
    """`Dock-B07` has the words dock, b and 7. A 0 inside a word stands for an o."""
    name = unicodedata.normalize("NFKC", name)
    name = re.sub(r"(?<=[a-z])0+(?=[a-z]{2})|(?<=[a-z])0(?=o)|(?<=[a-z]o)0(?=[a-z])", _as_o, name)
    return [re.sub(r"^0+(?=\d)", "", word).casefold() for word in _WORD.findall(name)]


def _as_o(zeros: re.Match[str]) -> str:
    return "o" * len(zeros[0])


def _keys(name: str) -> Iterator[tuple[str, ...]]:
    """Names that are one slip apart share a key, so that not every pair need be compared."""
    if words := _words(name):
        yield tuple(words)
    for n, word in enumerate(words):
        if word.isalpha() and _SHORTEST <= len(word) <= _LONGEST:
            for cut in range(len(word)):
                shortened = word[:cut] + word[cut + 1 :]
                yield *words[:n], shortened, *words[n + 1 :]


def _slip(name: str, other: str) -> Slip | None:
    words = zip(_words(name), _words(other), strict=True)
    differing = [(first, second) for first, second in words if first != second]
    if not differing:
        return "punctuation"
    if len(differing) > 1:
        return None
    letters = enumerate(zip_longest(*differing[0]))
    common = next(position for position, (first, second) in letters if first != second)
    short, long = sorted((word[common:] for word in differing[0]), key=len)
    if len(long) == 1 and any(short in series and long in series for series in _SERIES):
        return None  # `gatea` and `gateb`
    if short == long[1:]:
        return "omission"
    if short == long[1:2] + long[:1] + long[2:]:
        return "transposition"
    if short[1:] == long[1:]:
        return "substitution"
    return None
