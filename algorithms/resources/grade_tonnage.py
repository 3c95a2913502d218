"""Grade and tonnage: what a block model, or each of its realizations, holds at or above each cutoff."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import partial

import numpy as np

from ..methods.analysis import Analysis, Result
from ..notation import settings
from ..notation.units import unit_in_name
from ..rasters.raster import Raster
from ..rasters.raster_format import Realizations
from ..rasters.stack import find_variable
from ..results.tables import Table, Wanted
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..samples.rows import Rows
from .block_model import BlockModel, PointBlocks, RasterBlocks
from .remote_tonnes import RemoteTonnes
from .tonnage import Tonnage
from .tonnage_curves import CutoffSums, grade_range, mean_curves, percentile_curves, round_cutoffs
from .tonnage_report import add_curves, add_risk_curves

UNITS = {"%": 100.0, "ppm or g/t": 1e6, "fraction": 1.0, "ppb": 1e9}  # each GradeUnit's grade of pure metal
CURVE_POINTS = 200


class GradeUnit(IntEnum):
    PERCENT = 0
    PPM = 1
    FRACTION = 2
    PPB = 3


@dataclass(frozen=True)
class GradeTonnage(Analysis):
    raster: Raster | None = settings.setting(id="INPUT")
    bands_are_realizations: bool = False
    variable: str | int | None = None
    blocks: Rows | None = None
    field: str | None = None
    realization_fields: Sequence[str] = settings.names()
    block_z_field: str | None = None
    grade_unit: GradeUnit = GradeUnit.PERCENT
    cutoffs: Sequence[float] = settings.numbers()
    tonnage: Tonnage = Tonnage()

    def apply(self, wanted: Wanted, journal: Journal) -> Result:
        model, name, variables = self._model(journal)
        unit, whole = list(UNITS.items())[self.grade_unit]
        cutoffs, drawn = np.unique(self.cutoffs), np.empty(0)
        if "REPORT" in wanted or wanted.all or not len(cutoffs):  # Python may ask for the report later
            with journal.stage(0.0, 0.4):
                low, high = grade_range(grades for _, grades in model.batches(variables, journal))
            cutoffs = cutoffs if len(cutoffs) else round_cutoffs(low, high)
            drawn = np.linspace(min(low, cutoffs[0]), max(high, cutoffs[-1]), CURVE_POINTS)
        sums, richest = CutoffSums(np.append(cutoffs, drawn), len(variables)), -np.inf
        remote = RemoteTonnes(model.remote_cells, cutoffs, len(variables)) if model.remote_cells else None
        with journal.stage(0.4, 1.0):
            for centres, grades, volumes, tonnes in self.tonnage.weighed(model, variables, journal):
                sums.add(grades, volumes, tonnes)
                if remote:
                    remote.add(centres, grades, volumes, tonnes)
                richest = np.fmax.reduce(grades, axis=None, initial=richest)
        if remote:
            remote.account(journal)
        _check_unit(name, unit, richest, journal)
        if richest < cutoffs[0]:
            journal.warn(f"No block reaches a cutoff: the highest grade is {richest:.4g}. Check CUTOFFS.")
        stacks, add = sums.table(whole), add_curves
        curves = {"cutoff": sums.cutoffs, **{key: stack[:, 0] for key, stack in stacks.items()}}
        if model.realizations:
            curves |= mean_curves(stacks) | percentile_curves(stacks)
            add = partial(add_risk_curves, count=len(variables))
            journal.note(
                f"Each of {len(variables):,} realizations was added up by itself. P10 is the low case."
            )
        table = {key: column[np.isin(sums.cutoffs, cutoffs)] for key, column in curves.items()}
        title = f"Grade and tonnage of {name}"
        return Result(title, {"OUTPUT": Table(title, table)}, lambda report: add(report, table, curves, unit))

    def _model(self, journal: Journal) -> tuple[BlockModel, str, list[int]]:
        """The model, the name of its grade, and the numbers of that variable or of its realizations."""
        if self.blocks and not self.raster:
            return self._points(self.blocks, journal)
        if self.blocks or not self.raster:
            raise InputError("Give either a raster in INPUT or a point layer in BLOCKS, and not both.")
        if self.tonnage.fields:
            raise InputError("A raster has no fields. Give density and thickness as numbers or rasters.")
        model = RasterBlocks(self.raster, self.bands_are_realizations)
        held = model.realizations or Realizations(model.names, 1)
        if self.variable is None and len(held.parts) > 1:
            journal.warn(
                f"The raster has several variables ({', '.join(held.parts[:12])}), and the first was used. Set "
                "VARIABLE."
            )
        part = 0 if self.variable is None else find_variable(str(self.variable), held.parts)
        return model, held.parts[part], list(held.positions(part))

    def _points(self, rows: Rows, journal: Journal) -> tuple[BlockModel, str, list[int]]:
        if self.field and self.realization_fields:
            raise InputError("Both FIELD and REALIZATION_FIELDS are given. Clear one.")
        if not (grades := [self.field] if self.field else self.realization_fields):
            raise InputError("FIELD is blank. Give it a value.")
        held = None if self.field else Realizations([rows.title], len(grades))
        model = PointBlocks(rows, [*grades, *self.tonnage.fields], self.block_z_field, journal, held)
        return model, self.field or rows.title, list(range(len(grades)))


def _check_unit(name: str, unit: str, richest: float, journal: Journal) -> None:
    journal.note(f"Grades of {name} are in {unit} (GRADE_UNIT).")
    if richest > UNITS[unit]:
        journal.warn(
            f"Grades reach {richest:.4g}, which is impossible in {unit}, so metal is wrong. Set GRADE_UNIT."
        )
    elif (named := unit_in_name(name)) and named.whole not in (None, UNITS[unit]):
        journal.warn(
            f"By its name, {name} is in {named.symbol}, but it was taken to be in {unit}, so metal may be wrong. "
            "Set GRADE_UNIT."
        )
