"""The columns of an interval table that are composited: assays, classes and domains."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..notation import settings
from ..notation.assays import AssayRules, read_assays
from ..notation.censoring import companion_of
from ..notation.column_names import is_position, usual_column
from ..notation.lab_cells import Flag, read_cells
from ..notation.numbers import quoted
from ..notation.settings import Settings
from ..runtime.errors import InputError
from ..runtime.journal import Journal, Silent
from ..samples.rows import Rows
from ..samples.shares import shares_of_labels
from .compositing import NO_DOMAIN
from .drill_tables import Drilling

_TEXTS_TRIED = 500


class Log(NamedTuple):
    """A field's classes, and each row's 0 or 1 for each; NaN where nothing was logged."""

    names: list[str]
    shares: np.ndarray

    @property
    def codes(self) -> np.ndarray:
        return np.where(np.isnan(self.shares[:, 0]), NO_DOMAIN, self.shares.argmax(axis=1))


@dataclass(frozen=True)
class IntervalFields(Settings):
    fields: Sequence[str] = settings.names()
    category_fields: Sequence[str] = settings.names()
    domain_field: str | None = None
    unassayed_value: float | None = settings.number()
    rules: AssayRules = AssayRules()

    @property
    def logged(self) -> list[str]:
        return list(dict.fromkeys(filter(None, [*self.category_fields, self.domain_field])))

    def assays(self, drilling: Drilling, journal: Journal) -> dict[str, np.ndarray]:
        rows = drilling.intervals
        fields = self.fields or _assay_fields(rows, [*drilling.placing, *self.logged], journal)
        assays = {}
        with journal.gathering(fields):
            for field in fields:
                journal.progress(0.0)
                assays[field] = read_assays(rows.cells(field), field, self.rules, journal)
        for field, values in assays.items():
            if self.unassayed_value is not None and (blank := np.isnan(values)).any():
                journal.note(
                    f"The {blank.sum():,} intervals with no value of {field} were given {self.unassayed_value:g} "
                    "(UNASSAYED_VALUE)."
                )
                values[blank] = self.unassayed_value
        return assays

    def logs(self, rows: Rows, journal: Journal) -> dict[str, Log]:
        logs = {}
        for field in self.logged:
            journal.progress(0.0)
            cells = rows.stored(rows.index(field))
            logs[field] = Log(*shares_of_labels(cells, field, self.rules.missing_value, journal))
            if not logs[field].names:
                raise InputError(f"The field {field} is empty. Choose another.")
        return logs


def _assay_fields(rows: Rows, taken: Sequence[str], journal: Journal) -> list[str]:
    """Those that hold numbers, and have no other part to play."""
    others = {*map(rows.index, taken), *(companion_of(index, rows.names) for index in range(len(rows.names)))}
    free = [name for index, name in enumerate(rows.names) if index not in others]
    if positions := [name for name in free if is_position(name, rows.names)]:
        journal.note(
            f"The fields {', '.join(positions)} are positions or directions, and were not averaged (FIELDS)."
        )
    free = [name for name in free if name not in positions]
    fields = [
        name for name in free if not usual_column("label", [name]) and _holds_numbers(rows, name, journal)
    ]
    if left := [name for name in free if name not in fields]:
        journal.note(f"The fields {quoted(left)} were left out. To use them, set FIELDS or CATEGORY_FIELDS.")
    return fields


def _holds_numbers(rows: Rows, field: str, journal: Journal) -> bool:
    """Whether most of its different values are numbers. Each is read alone: a column's faults are told later."""
    journal.progress(0.0)
    texts = dict.fromkeys(map(str, rows.stored(rows.index(field))))
    cells = [text for text in texts if any(map(str.isalnum, text))]
    digits = [
        "".join("1" if c.isdigit() else c for c in cell if c not in ".,") for cell in cells[:_TEXTS_TRIED]
    ]
    flags = read_cells([cell for cell in digits if cell != "None"], field, Silent(journal)).flags
    numbers = np.count_nonzero(flags <= Flag.ABOVE)
    return numbers > 0 and numbers >= np.count_nonzero(flags >= Flag.WORD)
