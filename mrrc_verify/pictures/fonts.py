"""Finds fonts for users' names, since matplotlib's own font lacks many scripts."""

from contextlib import suppress
from functools import cache
from typing import Any, TypeAlias

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font

from mrrc_verify.base.log import warn

CodePoint: TypeAlias = int


def text_properties(name: str) -> dict[str, Any]:
    """The properties of a matplotlib text that shows the name as it is, and never as boxes."""
    fallbacks, missing = _fallback_fonts(name)
    is_drawn_by_viewer = rcParams["svg.fonttype"] == "none"  # an SVG that keeps its text
    if missing and not is_drawn_by_viewer:
        name = _escaped(name, missing)
    properties = {
        "text": name,
        "fontfamily": [*rcParams["font.family"], *fallbacks],
        "parse_math": False,
    }
    if fallbacks:  # few such fonts have a bold face
        properties["fontweight"] = "normal"
    return properties


def _fallback_fonts(name: str) -> tuple[list[str], set[CodePoint]]:
    """The font families that the name needs besides the default, and the letters that none has."""
    default_font = font_manager.findfont(font_manager.FontProperties())
    missing = {ord(letter) for letter in name if letter != "\n"}
    missing -= _characters(default_font)
    families: list[str] = []
    if not missing:
        return families, missing
    for path in _installed():
        if missing & _characters(path):
            font_manager.fontManager.addfont(path)
            families.append(FT2Font(path).family_name)
            missing -= _characters(path)
            if not missing:
                break
    return families, missing


def _escaped(name: str, missing: set[CodePoint]) -> str:
    """The name with a code for each missing letter. It warns of that."""
    escaped = name.translate({code: f"\\u{code:04x}" for code in missing})
    warn(
        "no installed font has the letters of %r, so it is drawn as %s; draw an SVG, or "
        "install a font for them, such as Noto (Debian's fonts-noto-cjk or fonts-noto-core)",
        name,
        escaped,
    )
    return escaped


@cache
def _installed() -> list[str]:
    """The paths of all fonts, with regular sans-serif ones first.

    It asks the system, since matplotlib's own list does not know a font that was just installed.
    """
    paths = font_manager.findSystemFonts()
    return sorted(paths, key=lambda path: ("Sans" not in path, "Regular" not in path, path))


@cache
def _characters(path: str) -> frozenset[CodePoint]:
    with suppress(OSError, RuntimeError):
        font = FT2Font(path)
        draws_boxes = "Last" in font.family_name  # "Last Resort" has a box for every character
        if font.scalable and not draws_boxes:
            return frozenset(font.get_charmap())
    return frozenset()
