"""How classes look, and what a probability raster records about them."""

from __future__ import annotations

import colorsys
from collections.abc import Sequence
from dataclasses import dataclass

# Paul Tol's "muted" scheme, which colour-blind readers can tell apart.
_COLOURS = ("#DDCC77", "#332288", "#CC6677", "#88CCEE", "#117733", "#882255", "#44AA99", "#999933", "#AA4499")


@dataclass(frozen=True)
class Classes:
    """The style of a raster whose values are class numbers from 1."""

    names: Sequence[str]

    @property
    def colours(self) -> list[str]:
        return class_colours(len(self.names))


def class_colours(count: int) -> list[str]:
    """Distinct colours as #RRGGBB. Beyond the scheme, hues step by the golden angle and alternate in lightness."""
    extra = (colorsys.hls_to_rgb(n * 0.381966 % 1, (0.35, 0.55, 0.75)[n % 3], 0.55) for n in range(count))
    return [*_COLOURS, *("#" + bytes(round(255 * part) for part in rgb).hex() for rgb in extra)][:count]
