"""Tells when Windows-1252 is the wrong reading of a file, and shows the user what else it may be.

A few short names are too little to detect a code page from, so none is chosen unasked.
"""

import re
from collections.abc import Iterator
from contextlib import suppress

_COMMON = ("cp1251", "gbk", "shift_jis", "cp949", "cp1250")
_LETTER = "A-Za-zÀ-ÖØ-öø-ÿŠšŽžŒœŸ"
_ODD = re.compile(
    "[À-ÿ]{4}"  # a whole word of accents
    "|[ƒˆ˜¤¦¨¬¯¸¶†‡]"
    f"|[{_LETTER}][¡-¬®-³µ-¹»-¿×÷]+[A-Za-zÀ-ÿ]"  # a sign inside a word
    "|[¡-¿×÷]{2}|[À-ÿ][¡-©¬-³µ-¹¼-¿×÷]|[¢-ª¬-¾×÷][À-ÿ]"
    "|[a-zß-ÿ][À-Þ][ß-ÿ]|[ß-ÿ][À-Þ]"
)
_WHOLE_WORDS = re.compile("[àåèéíóôøáÀÅÈÉÍÓÔØ]|[Þþ][áúó]|[ÉéÇç]t?[éà]")


def garbled_word(text: str) -> re.Match[str] | None:
    """The first word that no Western language would have, outside comments."""
    bare = re.sub(r"(?m)(^|[ \t])# .*", lambda comment: " " * len(comment[0]), text)
    words = re.finditer(r"[0-9A-Za-z_\xa1-\uffff]+", bare)
    return next((word for word in words if not word[0].isascii() and _is_odd(word[0])), None)


def _is_odd(word: str) -> bool:
    if _ODD.search(word):
        return True
    plain = len(re.findall("[A-Za-z]", word))
    accented = len(re.findall("[À-ÖØ-öø-ÿ]", word))
    if accented <= plain or _WHOLE_WORDS.fullmatch(word):
        return False
    return plain == 0 or re.search("[À-ÿ]{2}", word) is not None


def readings(data: bytes, line: int) -> Iterator[tuple[str, str]]:
    """Each common code page that fits the whole file, with a word of this line in it."""
    for name in _COMMON:
        with suppress(UnicodeError, IndexError):
            words = re.findall(r"\w+", data.decode(name).split("\n")[line - 1])
            if not_ascii := [word for word in words if not word.isascii()]:
                yield name, not_ascii[0][:20]
