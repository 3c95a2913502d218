"""jazida:gradetonnage"""

from __future__ import annotations

import numpy as np

from ....algorithms.data.units import unit_in_name
from ....algorithms.errors import InputError
from ....algorithms.validation.grade_tonnage import (
    GradeTonnage,
    grade_range,
    mean_curves,
    percentile_curves,
    round_cutoffs,
)
from ... import compat
from ...inputs.raster_format import Realizations
from ...inputs.stack import find_variable
from ...outputs.layers import write_table
from ...outputs.reports.report import Report
from ...outputs.reports.tonnage_curves import add_curves, add_risk_curves
from ...parameters import kinds
from ...parameters.resources import block_model, tonnage
from ...parameters.resources.block_model import BlockModel, PointBlocks, RasterBlocks
from ...run import Run
from ...tool import Tool
from ...translation import tr

UNITS = {"%": 100.0, tr("ppm or g/t"): 1e6, tr("fraction"): 1.0, "ppb": 1e9}  # the grade of pure metal
CURVE_POINTS = 200


class GradeTonnageTool(Tool):
    NAME = "gradetonnage"
    TITLE = tr("Grade and tonnage")
    TAGS = tr(
        "grade-tonnage curve, cutoff, resources, reserves, tonnes, metal, density, block model, risk, P10, P90"
    )
    HELP = (
        tr(
            "Adds up the blocks, volume, tonnes and metal at or above each cutoff, and their mean grade. Give "
            "an estimate as a raster or as block centres, the grade's unit, a density, and in 2D a thickness."
        ),
        tr(
            "A block whose grade equals the cutoff counts. Volume is in cubic metres; tonnes and metal are in "
            "metric tonnes. Kriging smooths, so with wide drilling expect fewer tonnes at high cutoffs, and "
            "more at low ones, than mining will find."
        ),
        tr(
            "Realizations are not smoothed, if they were averaged into blocks of the size that is mined. They "
            "give P10, P50 and P90 curves, where P10 is the low case: 10% of the realizations give less."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        variable = tr("For a raster of several variables: the name or number of one. Blank: the first.")
        cutoffs = tr(
            "Grades separated by spaces or semicolons. Blank: a round series over the model's grades."
        )
        source = tr("A 2D raster of grades or of their realizations, or a 3D one made by Jazida.")
        bands = tr(
            "For a raster from another program, with a realization in each band. Jazida's own are recognized."
        )
        fields = tr("Instead of a grade field: a field for each realization of the grade.")
        table = tr("Blocks, volume, tonnes, grade and metal at or above each cutoff.")
        return [
            kinds.raster("INPUT", tr("Estimate or realizations"), source),
            *kinds.advanced(kinds.flag("BANDS_ARE_REALIZATIONS", tr("The bands are realizations"), bands)),
            kinds.text("VARIABLE", tr("Variable, if the raster has several"), variable),
            *block_model.declare_layer(
                kinds.field("FIELD", tr("Grade field"), tr("The blocks' grade."), parent="BLOCKS"),
                kinds.fields("REALIZATION_FIELDS", tr("Realization fields"), fields, parent="BLOCKS"),
            ),
            kinds.choice("GRADE_UNIT", tr("Unit of grade"), tr("It sets the tonnes of metal."), list(UNITS)),
            kinds.text("CUTOFFS", tr("Cutoffs"), cutoffs),
            *tonnage.declare(),
            kinds.layer_output(
                "OUTPUT", tr("Grade-tonnage table"), table, compat.TABLE_LAYER, by_default=True
            ),
            kinds.report_output(tr("The curves and their table.")),
        ]

    def execute(self, run: Run) -> None:
        model, name, variables = _read_model(run)
        unit, whole = list(UNITS.items())[run.choice("GRADE_UNIT")]
        cutoffs = np.unique(run.numbers("CUTOFFS"))
        drawn = np.empty(0)
        if run.wants("REPORT") or not len(cutoffs):
            with run.journal.stage(0.0, 0.4):
                low, high = grade_range(grades for _, grades in model.batches(variables, run.journal))
            cutoffs = cutoffs if len(cutoffs) else round_cutoffs(low, high)
            drawn = np.linspace(min(low, cutoffs[0]), max(high, cutoffs[-1]), CURVE_POINTS)
        sums, richest = GradeTonnage(np.append(cutoffs, drawn), len(variables)), -np.inf
        with run.journal.stage(0.4, 0.95):
            for grades, volumes, tonnes in tonnage.weighed(run, model, variables):
                sums.add(grades, volumes, tonnes)
                richest = np.fmax.reduce(grades, axis=None, initial=richest)
        run.journal.note(tr("Grades of {name} are in {unit} (GRADE_UNIT).").format(name=name, unit=unit))
        if richest > whole:
            message = tr(
                "Grades reach {grade:.4g}, which is impossible in {unit}, so metal is wrong. Set GRADE_UNIT."
            )
            run.journal.warn(message.format(grade=richest, unit=unit))
        elif (named := unit_in_name(name)) and named.whole not in (None, whole):
            message = tr(
                "By its name, {name} is in {named}, but it was taken to be in {unit}, so metal may be wrong. "
                "Set GRADE_UNIT."
            )
            run.journal.warn(message.format(name=name, named=named.symbol, unit=unit))
        if richest < cutoffs[0]:
            message = tr("No block reaches a cutoff: the highest grade is {grade:.4g}. Check CUTOFFS.")
            run.journal.warn(message.format(grade=richest))
        stacks = sums.table(whole)
        curves = {"cutoff": sums.cutoffs, **{key: stack[:, 0] for key, stack in stacks.items()}}
        if model.realizations:
            curves |= mean_curves(stacks) | percentile_curves(stacks)
            message = tr("Each of {count:,} realizations was added up by itself. P10 is the low case.")
            run.journal.note(message.format(count=len(variables)))
        table = {key: column[np.isin(sums.cutoffs, cutoffs)] for key, column in curves.items()}
        title = tr("Grade and tonnage of {name}").format(name=name)
        if run.wants("OUTPUT"):
            write_table(run, "OUTPUT", title, table)
        if run.wants("REPORT"):
            report = Report(run, title)
            if model.realizations:
                add_risk_curves(report, table, curves, unit, len(variables))
            else:
                add_curves(report, table, curves, unit)
            report.save()


def _read_model(run: Run) -> tuple[BlockModel, str, list[int]]:
    """The model, the name of its grade, and the numbers of that variable or of its realizations."""
    raster, fields = run.raster("INPUT"), run.fields("REALIZATION_FIELDS")
    if (raster is not None) == run.given("BLOCKS"):
        raise InputError(tr("Give either a raster in INPUT or a point layer in BLOCKS, and not both."))
    if raster is None:
        if fields and run.text("FIELD"):
            raise InputError(tr("Both FIELD and REALIZATION_FIELDS are given. Clear one."))
        grades = fields or [run.required_text("FIELD")]
        blocks = PointBlocks(run, [*grades, *tonnage.fields(run)])
        if fields:
            blocks.realizations = Realizations([blocks.name], len(fields))
        return blocks, blocks.name if fields else grades[0], list(range(len(grades)))
    if tonnage.fields(run):
        raise InputError(tr("A raster has no fields. Give density and thickness as numbers or rasters."))
    model, asked = RasterBlocks(raster, run.flag("BANDS_ARE_REALIZATIONS")), run.text("VARIABLE")
    held = model.realizations or Realizations(model.names, 1)
    if not asked and len(held.parts) > 1:
        message = tr("The raster has several variables ({names}), and the first was used. Set VARIABLE.")
        run.journal.warn(message.format(names=", ".join(held.parts[:12])))
    part = find_variable(asked, held.parts) if asked else 0
    return model, held.parts[part], list(held.positions(part))
