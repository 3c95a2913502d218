"""Reads some fields as the parts of a whole: row by row, or as a survey."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..notation import settings
from ..notation.settings import Settings
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..samples.advice import advise_on_count
from ..samples.samples import MIN_SAMPLES, refuse_constant
from ..samples.support import locate_supported, read_support
from ..samples.survey import Source, Survey
from .closure import ZERO_SHARE, Closure, Composition, compose
from .missing_parts import is_informative
from .partition import Partition, automatic_partition, parse_partition
from .units import parse_units


@dataclass(frozen=True)
class PartsSurvey(Survey):
    """Its values are the closed `parts` in their own units. `support` is each sample's length or mass, if any."""

    parts: Any = None
    support: np.ndarray | None = None

    @property
    def title(self) -> str:
        return ", ".join(self.parts.names)

    @property
    def short_title(self) -> str:
        """The parts' names, few enough for a layer's name."""
        return self.title if len(self.parts.names) <= 3 else ", ".join([*self.parts.names[:2], "…"])

    def take(self, keep: np.ndarray) -> PartsSurvey:
        support = None if self.support is None else self.support[keep]
        return replace(super().take(keep), parts=self.parts.take(keep), support=support)


@dataclass(frozen=True)
class Closing(Settings):
    """How fields become a composition."""

    total: float | None = settings.length()
    closure: Closure = Closure.REMAINDER
    units: str | None = None
    zero_share: float = settings.number(ZERO_SHARE, 0.001, 1)

    def of_rows(self, source: Source, journal: Journal, used: np.ndarray | bool = True) -> Composition:
        """A composition for each row, none merged. Those not `used` are left blank."""
        fields = part_fields(source)
        with journal.gathering(fields):
            columns = {field: np.where(used, source.values(field, journal), np.nan) for field in fields}
            units = parse_units(self.units or "", fields)
            declared = {field: whole for field in fields if (whole := source.rows.declared_whole(field))}
            return compose(columns, journal, self.total, self.closure, units, self.zero_share, declared)

    def survey(self, source: Source, support_field: str | None, journal: Journal) -> PartsSurvey:
        fields, located = part_fields(source), np.isfinite(source.rows.points[:, :2]).all(axis=1)
        parts = self.of_rows(source, journal, located & ~_lacks_mass(source, support_field, journal))
        survey = locate_supported(source, dict(zip(fields, parts.values.T)), support_field, journal)
        refuse_constant(survey.samples)
        # Merged duplicates may have filled one another's gaps, so the remainder is taken afresh.
        values = survey.samples.values
        if len(parts.names) > len(fields):
            left = 1 - (values / parts.wholes[:-1]).sum(axis=1)
            least = np.nanmin(np.append(parts.shares[:, -1], 1.0))
            values = np.column_stack([values, np.where(left > 0, left, least + 0 * left) * parts.total])
        parts = parts.with_values(values)
        closed = PartsSurvey(**vars(survey.with_values(parts.grades, parts.names)), parts=parts)
        closed = closed.take(_have_ratios(parts, journal))
        closed = replace(closed, support=read_support(closed, support_field, journal))
        advise_on_count(closed.title, len(closed.samples), journal)
        return closed


def part_fields(source: Source) -> list[str]:
    if not source.names:
        raise InputError("FIELDS is blank. Choose the parts of the composition.")
    return source.names


def choose_partition(text: str | None, parts: Composition, journal: Journal) -> Partition:
    partition = parse_partition(text, parts.names) if text else automatic_partition(parts.names, parts.shares)
    if text:
        journal.note(f"Partition: {partition.text}")
    else:
        journal.note(f"Partition chosen from the data (PARTITION): {partition.text}")
    return partition


def _lacks_mass(source: Source, field: str | None, journal: Journal) -> np.ndarray:
    """The rows whose support is 0, unless all are: `read_support` refuses that."""
    sizes = source.measurements(field, journal) if field else np.ones(len(source.rows))
    empty = (sizes == 0) & (sizes > 0).any()
    if empty.any():
        journal.note(
            f"{empty.sum():,} rows have a {field} of 0, so they hold no parts, and count as without a value."
        )
    return empty


def _have_ratios(parts: Composition, journal: Journal) -> np.ndarray:
    keep = is_informative(parts)
    if not keep.all():
        journal.note(f"{(~keep).sum():,} samples have only one part, and so no ratio. They were skipped.")
    if keep.sum() < MIN_SAMPLES:
        raise InputError("Too few samples have two or more of the parts. Check FIELDS and CLOSURE.")
    if incomplete := (keep & ~parts.complete).sum():
        journal.note(
            f"{incomplete:,} of {keep.sum():,} samples lack some parts. They keep the ratios that they have, and the "
            "rest is predicted from those and from their neighbours."
        )
    return keep
