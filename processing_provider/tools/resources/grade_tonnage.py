"""jazida:gradetonnage"""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from ....algorithms.errors import InputError
from ....algorithms.validation.grade_tonnage import GradeTonnage, grade_range, round_cutoffs
from ... import compat
from ...outputs.layers import write_table
from ...outputs.plots import COLOURS, label, panels
from ...outputs.report import Report
from ...parameters import block_model, kinds, tonnage
from ...parameters.block_model import BlockModel, PointBlocks, RasterBlocks
from ...run import Run
from ...tool import Tool
from ...translation import tr

Table = dict[str, np.ndarray]

UNITS = {"%": 100.0, tr("ppm or g/t"): 1e6, tr("fraction"): 1.0, "ppb": 1e9}  # the grade of pure metal
CURVE_POINTS = 200


class GradeTonnageTool(Tool):
    NAME = "gradetonnage"
    TITLE = tr("Grade and tonnage")
    TAGS = tr("grade-tonnage curve, cutoff, resources, reserves, tonnes, metal, density, block model")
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
    )

    def declare(self) -> list[kinds.Declaration]:
        variable = tr("For a raster of several variables: the name or number of one. Blank: the first.")
        cutoffs = tr(
            "Grades separated by spaces or semicolons. Blank: a round series over the model's grades."
        )
        table = tr("Blocks, volume, tonnes, grade and metal at or above each cutoff.")
        return [
            kinds.raster("INPUT", tr("Estimate"), tr("A 2D raster of grades, or a 3D one made by Jazida.")),
            kinds.text("VARIABLE", tr("Variable of the raster"), variable),
            *block_model.declare_layer(
                kinds.field("FIELD", tr("Grade field"), tr("The blocks' grade."), parent="BLOCKS")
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
        model, variable = _read_model(run)
        name, (unit, whole) = model.names[variable], list(UNITS.items())[run.choice("GRADE_UNIT")]
        cutoffs = np.unique(run.numbers("CUTOFFS"))
        drawn = np.empty(0)
        if run.wants("REPORT") or not len(cutoffs):
            with run.journal.stage(0.0, 0.4):
                low, high = grade_range(grades for _, grades in model.batches([variable], run.journal))
            cutoffs = cutoffs if len(cutoffs) else round_cutoffs(low, high)
            drawn = np.linspace(min(low, cutoffs[0]), max(high, cutoffs[-1]), CURVE_POINTS)
        sums, richest = GradeTonnage(np.append(cutoffs, drawn)), -np.inf
        with run.journal.stage(0.4, 0.95):
            for grades, volumes, tonnes in tonnage.weighed(run, model, [variable]):
                sums.add(grades, volumes, tonnes)
                richest = grades.max(initial=richest)
        run.journal.note(tr("Grades of {name} are in {unit} (GRADE_UNIT).").format(name=name, unit=unit))
        if richest > whole:
            message = tr(
                "Grades reach {grade:.4g}, which is impossible in {unit}, so metal is wrong. Set GRADE_UNIT."
            )
            run.journal.warn(message.format(grade=richest, unit=unit))
        if richest < cutoffs[0]:
            message = tr("No block reaches a cutoff: the highest grade is {grade:.4g}. Check CUTOFFS.")
            run.journal.warn(message.format(grade=richest))
        curves = {"cutoff": sums.cutoffs, **{key: stack[:, 0] for key, stack in sums.table(whole).items()}}
        table = {key: column[np.isin(sums.cutoffs, cutoffs)] for key, column in curves.items()}
        title = tr("Grade and tonnage of {name}").format(name=name)
        if run.wants("OUTPUT"):
            write_table(run, "OUTPUT", title, table)
        if run.wants("REPORT"):
            _report(Report(run, title), table, curves, unit)


def _read_model(run: Run) -> tuple[BlockModel, int]:
    raster = run.raster("INPUT")
    if (raster is not None) == run.given("BLOCKS"):
        raise InputError(tr("Give either a raster in INPUT or a point layer in BLOCKS, and not both."))
    if raster is None:
        return PointBlocks(run, [run.required_text("FIELD"), *tonnage.fields(run)]), 0
    if tonnage.fields(run):
        raise InputError(tr("A raster has no fields. Give density and thickness as numbers or rasters."))
    model, asked = RasterBlocks(raster), (run.text("VARIABLE") or "").strip()
    listed = ", ".join(model.names[:12])
    if not asked and len(model.names) > 1:
        message = tr("The raster has several variables ({names}), and the first was used. Set VARIABLE.")
        run.journal.warn(message.format(names=listed))
    numbers = [str(number + 1) for number in range(len(model.names))]
    for names in (model.names, list(map(block_model.variable_of, model.names)), numbers):
        if (asked or "1").casefold() in (folded := [name.casefold() for name in names]):
            return model, folded.index((asked or "1").casefold())
    raise InputError(
        tr("The raster has no variable '{name}'. Set VARIABLE to one of: {names}.").format(
            name=asked, names=listed
        )
    )


def _report(report: Report, table: Table, curves: Table, unit: str) -> None:
    if table["tonnes"][0]:
        verdict = tr(
            "At or above a cutoff of {cutoff:.4g}, {blocks:,} blocks hold {tonnes:,.0f} t at a mean grade of "
            "{grade:.4g} ({unit}), with {amount} t of metal."
        )
        first = {key: column[0] for key, column in table.items()}
        amount = f"{first['metal']:,.0f}" if first["metal"] >= 1000 else f"{first['metal']:.4g}"
        report.verdict(verdict.format(**first, unit=unit, amount=amount))
    report.figure(
        _curves(table, curves, unit),
        tr("Dots are the table's cutoffs. A block whose grade equals the cutoff counts as above it."),
    )
    grade = tr("Mean grade ({unit})").format(unit=unit)
    header = [tr("Cutoff"), tr("Blocks"), tr("Volume (m³)"), tr("Tonnes"), grade, tr("Metal (t)")]
    report.table(header, zip(*table.values()))
    report.save()


def _curves(table: Table, curves: Table, unit: str) -> Figure:
    figure, plots = panels(3, columns=3, height=3.4)
    titles = {"tonnes": tr("Tonnes"), "grade": tr("Mean grade"), "metal": tr("Metal")}
    for axes, (key, title), colour in zip(plots, titles.items(), COLOURS):
        scale, name = (
            (1e6, "Mt") if curves[key][0] >= 2e6 else (1e3, "kt") if curves[key][0] >= 2e3 else (1, "t")
        )
        scale, name = (1, unit) if key == "grade" else (scale, name)
        axes.plot(curves["cutoff"], curves[key] / scale, color=colour)
        axes.plot(table["cutoff"], table[key] / scale, "o", color=colour, ms=4)
        axes.grid(alpha=0.25)
        label(axes, title, tr("Cutoff ({unit})").format(unit=unit), name)
    return figure
