"""Finds fonts for users' names, of which matplotlib's own font lacks many scripts."""

from contextlib import suppress
from functools import cache
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font

from mrrc_verify.base.log import warn


def lettered(name: str) -> dict[str, Any]:
    """The properties of a matplotlib text that shows the name as it is, and never as boxes."""
    families, missing = list(rcParams["font.family"]), {ord(c) for c in name if c != "\n"}
    missing -= _characters(font_manager.findfont(font_manager.FontProperties()))
    for path in _installed() if missing else ():
        if missing & _characters(path):
            font_manager.fontManager.addfont(path)
            families.append(FT2Font(path).family_name)
            if not (missing := missing - _characters(path)):
                break
    # An SVG that keeps its text is drawn with the viewer's fonts.
    if missing and rcParams["svg.fonttype"] != "none":
        shown = "".join(f"\\u{ord(c):04x}" if ord(c) in missing else c for c in name)
        warn(
            "no installed font has the letters of %r, so it is drawn as %s; draw an SVG, or "
            "install a font for them, such as Noto (Debian's fonts-noto-cjk or fonts-noto-core)",
            name,
            shown,
        )
        name = shown
    # Few such fonts have a bold face.
    weight = {"fontweight": "normal"} if len(families) > len(rcParams["font.family"]) else {}
    return {"text": name, "fontfamily": families, "parse_math": False, **weight}


@cache
def _installed() -> list[str]:
    """Asks the system: matplotlib's own list does not know a font that was just installed."""
    paths = font_manager.findSystemFonts()
    return sorted(paths, key=lambda path: ("Sans" not in path, "Regular" not in path, path))


@cache
def _characters(path: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):
        if (font := FT2Font(path)).scalable and "Last" not in font.family_name:  # a font of boxes
            return frozenset(font.get_charmap())
    return frozenset()
