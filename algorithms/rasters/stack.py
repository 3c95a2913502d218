"""Tells what a raster of realizations holds: which variables or classes, and how many times."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..notation.assays import HUGE_CODE, USUAL_CODES
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from .raster import Raster
from .raster_format import Realizations

MOST_CLASSES = 255
MOST_CODES = 5  # that a warning names


def realizations_of(source: Raster) -> Realizations:
    """Unless its names say otherwise, a raster is one variable with a realization in each band."""
    return source.realizations or Realizations([source.name], len(source.names))


def holds_classes(source: Raster) -> bool:
    """The first release kept class names in a second file, which may be lost. Only classes are whole."""
    return bool(source.categories) or (source.is_whole and source.realizations is not None)


def read_classes(source: Raster, journal: Journal) -> dict[float, str]:
    """The names of the classes by their rising codes: every named one, and any other that occurs."""
    classes: dict[float, str] = {code: name for code, name in enumerate(source.categories) if name}
    for window in source.windows(len(source.names), journal):
        values = source.read(window)
        others = np.unique(values[~np.isin(values, list(classes)) & ~np.isnan(values)])
        if (others % 1).any() or len(classes) + len(others) > max(MOST_CLASSES, len(source.categories)):
            raise InputError(
                f"{source.name} does not hold classes: they are whole numbers, and at most {MOST_CLASSES}. Untick "
                "CLASSES."
            )
        classes |= {code: f"Class {code:.0f}" for code in others.tolist()}
    if not classes:
        raise InputError(f"The raster {source.name} has no data. Choose another.")
    return dict(sorted(classes.items()))


def variable_of(name: str) -> str:
    """What a band or a field estimates: Cu, for 'Cu estimate', 'Cu mean' and 'Cu_est'."""
    for ending in (" estimate", " mean", "_est"):
        name = name.removesuffix(ending)
    return name


def find_variable(asked: str, names: Sequence[str]) -> int:
    """The place of the variable that VARIABLE gives by name, or by number from 1."""
    numbers = [str(number + 1) for number in range(len(names))]
    for spellings in (names, list(map(variable_of, names)), numbers):
        if asked.strip().casefold() in (folded := [name.casefold() for name in spellings]):
            return folded.index(asked.strip().casefold())
    raise InputError(
        f"The raster has no variable '{asked.strip()}'. Set VARIABLE to one of: {', '.join(names[:12])}."
    )


def count_codes(values: np.ndarray) -> Counter[float]:
    """How often each of the usual codes for no value occurs."""
    low = values[values <= max(USUAL_CODES)]
    return Counter(low[np.isin(low, USUAL_CODES) | (low <= HUGE_CODE)].tolist())


def warn_of_codes(codes: Counter[float], name: str, journal: Journal) -> None:
    found = [f"{code:g} {repeats:,} times" for code, repeats in codes.most_common(MOST_CODES)]
    if len(found) == 1:
        journal.warn(
            f"{name} holds {found[0]}, and it was taken as a value. If it means no value, make it NoData or NULL "
            "first."
        )
    elif found:
        journal.warn(
            f"{name} holds {len(codes):,} codes, which were taken as values: {', '.join(found)}. If they mean no "
            "value, make them NoData or NULL first."
        )


def warn_of_gaps(count: int, name: str, journal: Journal) -> None:
    if count:
        journal.warn(f"{count:,} cells of {name} have a value in only some realizations, and were left out.")
