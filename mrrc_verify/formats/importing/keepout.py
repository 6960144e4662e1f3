"""Nav2 keep-out masks. A mask has the form of a map, and nothing in it says that it is one."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn, warn_of
from mrrc_verify.formats.importing.raster import Raster

_KEEPOUT = re.compile(r"keep.?out|(?<![a-z])no.?go(?![a-z])")
_FILTER = re.compile(r"mask|filter|speed")


class Mask(NamedTuple):
    raster: Raster
    guessed: bool = False
    """Whether only its shorter walls tell it from the map."""


def map_and_masks(rasters: Sequence[Raster], given: Raster | None) -> tuple[Raster, list[Mask]]:
    """The names tell which is the map. Between two that they do not, the longer walls do.

    `given` is the mask that the user has named as one.
    """
    least = min(map(_mask_likeness, rasters))
    candidates = [raster for raster in rasters if _mask_likeness(raster) == least]
    most_candidates = 1 if given else 2
    if len(candidates) > most_candidates:
        cause = "these all look like maps; give one map, and its mask with --keepout"
        raise ProblemError(cause, source=", ".join(str(raster.path) for raster in candidates))
    chosen = candidates[0]
    if len(candidates) > 1:
        chosen = max(candidates, key=lambda raster: (_wall_length(raster), raster.frame.area))

    masks = []
    for raster in rasters:
        if raster is chosen:
            continue
        if "speed" in _names(raster) and not _KEEPOUT.search(_names(raster)):
            raise ProblemError(
                "by its name this mask limits speeds, which no plan heeds; leave it out, or give "
                "it with --keepout if it marks keep-out zones",
                source=str(raster.path),
            )
        guessed = raster in candidates
        if guessed:
            warn(
                "%s: took this for the keep-out mask of %s, which has the longer walls; "
                "--keepout FILE says which is the mask",
                raster.path,
                chosen.path,
            )
        masks.append(Mask(raster, guessed))
    if given:
        masks.append(Mask(given))
    return chosen, masks


def _names(raster: Raster) -> str:
    return f"{raster.path.name} {raster.image.name}".lower()


def _mask_likeness(raster: Raster) -> int:
    """How much the names sound like a mask's."""
    if _KEEPOUT.search(_names(raster)):
        return 2
    if _FILTER.search(_names(raster)):
        return 1
    return 0


def _wall_length(raster: Raster) -> float:
    """The metres of border between free pixels and others."""
    borders = sum(int(np.diff(raster.free, axis=axis).sum()) for axis in (0, 1))
    return raster.resolution * borders


def keepout_zone(mask: Mask, floor: Raster, free: Any) -> Any:
    """What the mask keeps out. That, and `free`, are in the pixels of the map `floor`."""
    raster = mask.raster

    def on_map(pixels: Any) -> Any:
        return floor.to_pixels(raster.to_metres(raster.outline(pixels)))

    if not raster.frame.intersection(floor.frame).area:
        raise ProblemError(
            f"this mask covers {_extent(raster)}, and so none of the map {floor.path}, which "
            f"covers {_extent(floor)}; check the mask's `origin` and `resolution`",
            source=str(raster.path),
        )
    warnings = raster.ambiguities(as_mask=True)
    if abs(math.remainder(raster.yaw - floor.yaw, math.tau)) > 1e-9:
        warnings.append(
            "the mask's yaw differs from the map's, and is honoured here; Nav2's keep-out filter "
            "ignores a yaw, and would put the zones elsewhere"
        )
    if mask.guessed:
        # If the guess is wrong, this is the map, whose unknown space must not become free.
        zone = on_map(~raster.free | raster.occupied())
    else:
        zone = on_map(raster.occupied())
        if area := on_map(raster.intermediate()).intersection(free).area:
            warnings.append(
                f"{area * floor.resolution**2:.3g} m² of the floor are neither free nor occupied "
                "in the mask; as in Nav2 robots may go there, and any cost of that is ignored"
            )
    if not zone.intersection(free).area:
        warnings.append("the mask keeps out none of the map's free space")
    warn_of(raster.path, warnings)
    return zone


def _extent(raster: Raster) -> str:
    left, low, right, high = raster.frame.bounds
    return f"x {left:g} to {right:g} and y {low:g} to {high:g}"
