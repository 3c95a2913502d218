"""Tells what a raster of realizations holds: which variables or classes, and how many times."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...algorithms.data.assays import HUGE_CODE, USUAL_CODES
from ...algorithms.errors import InputError
from ...algorithms.journal import Journal
from ..translation import tr
from .raster_format import Realizations
from .raster_source import RasterSource

MOST_CLASSES = 255


def realizations_of(source: RasterSource) -> Realizations:
    """Unless its names say otherwise, a raster is one variable with a realization in each band."""
    return source.realizations or Realizations([source.name], len(source.names))


def holds_classes(source: RasterSource) -> bool:
    """The first release kept class names in a second file, which may be lost. Only classes are whole."""
    return bool(source.categories) or (source.is_whole and source.realizations is not None)


def read_classes(source: RasterSource, journal: Journal) -> dict[float, str]:
    """The names of the classes by their rising codes: every named one, and any other that occurs."""
    classes: dict[float, str] = {code: name for code, name in enumerate(source.categories) if name}
    for window in source.windows(len(source.names), journal):
        values = source.read(window)
        others = np.unique(values[~np.isin(values, list(classes)) & ~np.isnan(values)])
        if (others % 1).any() or len(classes) + len(others) > max(MOST_CLASSES, len(source.categories)):
            message = tr(
                "{name} does not hold classes: they are whole numbers, and at most {most}. Untick CLASSES."
            )
            raise InputError(message.format(name=source.name, most=MOST_CLASSES))
        classes |= {code: tr("Class {code:.0f}").format(code=code) for code in others.tolist()}
    if not classes:
        raise InputError(tr("The raster {name} has no data. Choose another.").format(name=source.name))
    return dict(sorted(classes.items()))


def variable_of(name: str) -> str:
    """What a band or a field estimates: Cu, for 'Cu estimate', 'Cu mean' and 'Cu_est'."""
    for ending in (tr("{field} estimate").format(field=""), " " + tr("mean"), "_est"):
        name = name.removesuffix(ending)
    return name


def find_variable(asked: str, names: Sequence[str]) -> int:
    """The place of the variable that VARIABLE gives by name, or by number from 1."""
    numbers = [str(number + 1) for number in range(len(names))]
    for spellings in (names, list(map(variable_of, names)), numbers):
        if asked.strip().casefold() in (folded := [name.casefold() for name in spellings]):
            return folded.index(asked.strip().casefold())
    message = tr("The raster has no variable '{name}'. Set VARIABLE to one of: {names}.")
    raise InputError(message.format(name=asked.strip(), names=", ".join(names[:12])))


def count_codes(values: np.ndarray) -> Counter[float]:
    """How often each of the usual codes for no value occurs."""
    low = values[values <= max(USUAL_CODES)]
    return Counter(low[np.isin(low, USUAL_CODES) | (low <= HUGE_CODE)].tolist())


def warn_of_codes(codes: Counter[float], name: str, journal: Journal) -> None:
    for code, repeats in codes.items():
        message = tr(
            "{name} holds {code:g} {count:,} times, and it was taken as a value. If it means no value, "
            "make it NoData or NULL first."
        )
        journal.warn(message.format(name=name, code=code, count=repeats))


def warn_of_gaps(count: int, name: str, journal: Journal) -> None:
    if count:
        message = tr("{count:,} cells of {name} have a value in only some realizations, and were left out.")
        journal.warn(message.format(count=count, name=name))
