"""The exceedance map, which has a band for each cutoff."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...algorithms.classification.cutoffs import number_labels
from ..parameters import kinds
from ..translation import tr
from .estimates import Product
from .styles import Ramp


def declare_exceedance() -> kinds.Parameter:
    help = tr("A band for each cutoff: the chance that the value is above it.")
    return kinds.raster_output("EXCEEDANCE", tr("Probability of exceeding"), help, by_default=True)


def exceedance_product(field: str, cutoffs: np.ndarray) -> Product:
    limits = number_labels(cutoffs)
    return Product(
        "exceedance",
        "EXCEEDANCE",
        f"{field} {tr('exceedance')}",
        numbered_fields("gt_", limits),
        Ramp.PROBABILITY,
        [f"P({field} > {limit})" for limit in limits],
        shown=range(len(limits))[::-1],  # the layer opens on the highest cutoff
    )


def events(bands: Sequence[str]) -> list[str]:
    """What each band is the chance of, such as Ni > 30."""
    return [band.removeprefix("P(").removesuffix(")") for band in bands]


def numbered_fields(prefix: str, labels: Sequence[str]) -> list[str]:
    return [prefix + label.replace(".", "_").replace("-", "m").replace("+", "") for label in labels]
