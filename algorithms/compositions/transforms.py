"""Adds a composition's log-ratios to its rows, or turns log-ratios back into parts."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..methods.analysis import Analysis, Result
from ..notation import settings
from ..results.colours import Ramp
from ..results.tables import Columns, Outputs, Table, Wanted
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..samples.survey import Source
from . import logratios
from .partition import find_part, parse_partition
from .parts import Closing, choose_partition, part_fields
from .units import format_units, own_wholes


class LogRatio(IntEnum):
    CLOSED = 0
    ALR = 1
    CLR = 2
    ILR = 3


@dataclass(frozen=True)
class LogRatios(Analysis):
    source: Source = Source()
    transform: LogRatio = LogRatio.ILR
    inverse: bool = False
    parts: Sequence[str] = settings.names()
    closing: Closing = Closing()
    partition: str | None = None
    divisor: str | None = None

    def apply(self, wanted: Wanted, journal: Journal) -> Result:
        columns, outputs = (self._inverse(journal), {}) if self.inverse else self._forward(journal)
        rows = self.source.rows
        if gaps := np.isnan(list(columns.values())).any(axis=0).sum():
            journal.note(
                f"{gaps:,} of {len(rows):,} rows lack a value, and the results that need it are blank."
            )
        title = "Parts" if self.inverse or self.transform == LogRatio.CLOSED else "Log-ratios"
        table = Table(title, columns, rows, colouring=(next(iter(columns)), Ramp.VALUE))
        return Result(title, {"OUTPUT": table, **outputs})

    def _forward(self, journal: Journal) -> tuple[Columns, Outputs]:
        """The new fields, and what the inverse will need."""
        parts = self.closing.of_rows(self.source, journal)
        names, values = list(parts.names), parts.grades
        outputs: Outputs = {"OUTPUT_TOTAL": parts.total}
        if self.transform == LogRatio.ALR:
            order = self._divisor_last(names)
            names, values = [names[part] for part in order], logratios.alr(parts.shares[:, order])
        elif self.transform == LogRatio.CLR:
            values = logratios.clr(parts.shares)
        elif self.transform == LogRatio.ILR:
            partition = choose_partition(self.partition, parts, journal)
            outputs["OUTPUT_PARTITION"] = partition.text
            values = logratios.ilr(parts.shares, partition.basis)
        outputs["OUTPUT_PARTS"] = listed = "; ".join(names)
        if self.transform != LogRatio.CLOSED:
            journal.note(f"For the inverse, PARTS is '{listed}' and TOTAL is {parts.total:.10g}.")
            others = {name: whole for name, whole in zip(parts.names, parts.wholes) if whole != parts.total}
            if others:
                journal.note(f"For the inverse, UNITS is '{format_units(others)}'.")
        return dict(zip(self._field_names(names), values.T)), outputs

    def _inverse(self, journal: Journal) -> Columns:
        fields = part_fields(self.source)
        if self.transform == LogRatio.CLOSED:
            raise InputError("Closure has no inverse. Set TRANSFORM to the kind of log-ratio in FIELDS.")
        names = self._part_names()
        usual = self._field_names(names)
        if len(fields) != len(usual):
            raise InputError(
                f"The parts {', '.join(names)} take {len(usual)} log-ratios, but FIELDS has {len(fields)}. Check "
                "both, and any remainder."
            )
        if set(fields) == set(usual):
            fields = usual
        else:
            journal.note(f"{', '.join(fields)} are read as {', '.join(usual)}.")
        with journal.gathering(fields):
            ratios = np.column_stack([self.source.measurements(field, journal) for field in fields])
        if self.transform == LogRatio.ILR:
            shares = logratios.ilr_inverse(ratios, parse_partition(self.partition or "", names).basis)
        else:
            invert = logratios.alr_inverse if self.transform == LogRatio.ALR else logratios.clr_inverse
            shares = invert(ratios)
        total, units = self.closing.total or 100.0, own_wholes(self.closing.units, names)
        journal.note(f"The parts are made to sum to {total:,.10g} (TOTAL).")
        return {f"{name}_back": share * units.get(name, total) for name, share in zip(names, shares.T)}

    def _part_names(self) -> list[str]:
        partition = self.partition or ""
        if self.transform == LogRatio.ILR and not partition:
            raise InputError(
                "PARTITION is blank. Give the partition that made the balances; that run's log has it."
            )
        if not self.parts and not (self.transform == LogRatio.ILR and "|" in partition):
            raise InputError(
                "PARTS is blank. Name every part in order, with semicolons between: Fe; SiO2; remainder."
            )
        names = list(
            dict.fromkeys(self.parts or filter(None, map(str.strip, re.split(r"[,;|\n]", partition))))
        )
        return (
            [names[part] for part in self._divisor_last(names)] if self.transform == LogRatio.ALR else names
        )

    def _divisor_last(self, names: list[str]) -> list[int]:
        try:
            divisor = find_part(self.divisor.strip(), names) if self.divisor else len(names) - 1
        except InputError as error:
            raise InputError(f"DIVISOR: {error}") from error
        return sorted(range(len(names)), key=lambda part: part == divisor)

    def _field_names(self, names: list[str]) -> list[str]:
        if self.transform == LogRatio.ILR:
            return [f"ilr_{number}" for number in range(1, len(names))]
        named = names[:-1] if self.transform == LogRatio.ALR else names
        return [f"{name}_{self.transform.name.lower()}" for name in named]
