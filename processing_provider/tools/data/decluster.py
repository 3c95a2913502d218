"""jazida:decluster"""

from __future__ import annotations

from enum import IntEnum

import numpy as np
from qgis.core import QgsProcessingOutputNumber

from ....algorithms.data.declustering import automatic_cell, declustering_weights, gslib_weights
from ....algorithms.data.influence import influence_weights
from ....algorithms.errors import InputError
from ... import compat
from ...outputs.layers import write_rows
from ...outputs.reports.declustering import Scan, write_report
from ...outputs.styles import Ramp
from ...parameters import kinds, samples
from ...parameters.grid import read_mask
from ...run import Run
from ...tool import Tool
from ...translation import tr

DOMINANT = 0.1  # one sample's share of all the weight


class Method(IntEnum):
    CELLS = 0
    VORONOI = 1
    LOWEST_MEAN = 2
    HIGHEST_MEAN = 3


class DeclusterTool(Tool):
    NAME = "decluster"
    TITLE = tr("Decluster")
    TAGS = tr("declustering, weights, cell, declus, Voronoi, Thiessen, polygons, mean, histogram")
    HELP = (
        tr(
            "Rich ground is usually sampled most, so the plain mean of the samples overstates the whole. This tool "
            "gives crowded samples less weight. Other tools take its 'weight' field as their declustering weights."
        ),
        tr(
            "The weights average 1: a sample of weight 2 stands for twice the usual ground. The report shows how "
            "the mean depends on the cell size. Choose the lowest or highest mean only if you know that high or "
            "low values were sampled on purpose."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        methods = [
            tr("Cells of one size"),
            tr("Voronoi areas, or in 3D nearest-sample volumes"),
            tr("Cells of the size that gives the lowest mean"),
            tr("Cells of the size that gives the highest mean"),
        ]
        cell_help = tr("About the spacing where samples are sparse. Blank: measured from the samples.")
        mask_help = tr("For Voronoi areas and volumes. Blank: half a spacing outside the outermost samples.")
        reach_help = tr("For 3D volumes: how far a sample's ground extends. Blank: the usual spacing.")
        return [
            *samples.declare(),
            kinds.choice("METHOD", tr("Method"), tr("How a sample's share of the ground is found."), methods),
            kinds.length("CELL_SIZE", tr("Cell size"), cell_help),
            kinds.layer("MASK", tr("Boundary"), mask_help, compat.POLYGON_LAYER),
            *kinds.advanced(
                kinds.length(
                    "CELL_HEIGHT", tr("Cell height"), tr("In 3D. Blank: at most a twentieth of the depth.")
                ),
                kinds.length(
                    "MIN_SIZE", tr("Smallest cell in the scan"), tr("Blank: a fifth of the cell size.")
                ),
                kinds.length(
                    "MAX_SIZE", tr("Largest cell in the scan"), tr("Blank: five times the cell size.")
                ),
                kinds.integer(
                    "SIZES",
                    tr("Sizes in the scan"),
                    tr("They are evenly spaced."),
                    25,
                    minValue=2,
                    maxValue=1000,
                ),
                kinds.integer(
                    "OFFSETS",
                    tr("Number of grid origins"),
                    tr("For a given or scanned size, the weights are averaged over this many shifted grids."),
                    5,
                    minValue=1,
                    maxValue=1000,
                ),
                kinds.length("RADIUS", tr("Reach of a sample"), reach_help),
            ),
            kinds.layer_output(
                "OUTPUT", tr("Declustered samples"), tr("Every row, with a 'weight' field."), by_default=True
            ),
            kinds.report_output(tr("The scan of cell sizes, a map of the weights, and the histograms.")),
            QgsProcessingOutputNumber("DECLUSTERED_MEAN", tr("Declustered mean")),
            QgsProcessingOutputNumber("NAIVE_MEAN", tr("Mean with equal weights")),
            QgsProcessingOutputNumber("OUTPUT_CELL_SIZE", tr("Cell size used")),
        ]

    def execute(self, run: Run) -> None:
        survey, method = samples.read(run), Method(run.choice("METHOD"))
        _warn_of_unused(run, method, survey.samples.dimension)
        cell = automatic_cell(survey.coordinates, run.journal)
        cell[:2] = run.length("CELL_SIZE") or cell[0]
        cell[2:] = run.length("CELL_HEIGHT") or cell[2:]
        scan = None
        if method >= Method.LOWEST_MEAN or run.wants("REPORT"):
            with run.journal.stage(0.0, 0.4):
                scan = _scan(run, survey, cell)
            if method >= Method.LOWEST_MEAN:
                cell[:2] = scan.sizes[(np.argmin if method is Method.LOWEST_MEAN else np.argmax)(scan.means)]
        with run.journal.stage(0.4, 0.8):
            weights = _weigh(run, survey, method, cell)
        _warn_of_dominance(run, weights)
        size = None if method is Method.VORONOI else float(cell[0])
        mean, naive = float(weights @ survey.values), float(survey.values.mean())
        run.results.update(DECLUSTERED_MEAN=mean, NAIVE_MEAN=naive, OUTPUT_CELL_SIZE=size)
        message = tr("The declustered mean of {field} is {mean:.4g}, against {naive:.4g} with equal weights.")
        verdict = message.format(field=survey.name, mean=mean, naive=naive)
        run.journal.note(verdict)
        if run.wants("OUTPUT"):
            rows_at_site = survey.samples.merged(np.ones(len(survey.rows)), "sum")
            columns = {"weight": survey.samples.spread(weights / rows_at_site) * rows_at_site.sum()}
            title = tr("{field} declustering weights").format(field=survey.name)
            write_rows(run, "OUTPUT", title, survey.rows, columns, colouring=("weight", Ramp.VALUE))
        if scan and run.wants("REPORT"):
            write_report(run, survey, weights, scan, size, verdict)


def _scan(run: Run, survey: samples.Survey, cell: np.ndarray) -> Scan:
    smallest, largest = run.length("MIN_SIZE") or cell[0] / 5, run.length("MAX_SIZE") or cell[0] * 5
    if smallest >= largest:
        message = tr("The scan would run from {smallest:g} to {largest:g}. Set MIN_SIZE below MAX_SIZE.")
        raise InputError(message.format(smallest=smallest, largest=largest))
    sizes = np.linspace(smallest, largest, run.integer("SIZES") or 2)
    means = [_declus(run, survey, np.array([size, size, *cell[2:]])) @ survey.values for size in sizes]
    return Scan(sizes, np.array(means))


def _weigh(run: Run, survey: samples.Survey, method: Method, cell: np.ndarray) -> np.ndarray:
    if method is Method.VORONOI:
        boundary = read_mask(run, survey.frame, survey.frame.crs)
        return influence_weights(survey.coordinates, boundary, run.length("RADIUS"), run.journal)
    run.journal.note(
        tr("The cells measure {sizes}.").format(sizes=" × ".join(f"{side:.4g}" for side in cell))
    )
    if method is Method.CELLS and not (run.length("CELL_SIZE") or run.length("CELL_HEIGHT")):
        return declustering_weights(survey.coordinates, run.journal)  # as in every other tool
    return _declus(run, survey, cell)


def _declus(run: Run, survey: samples.Survey, cell: np.ndarray) -> np.ndarray:
    return gslib_weights(survey.coordinates, cell, run.integer("OFFSETS") or 1, run.journal)


def _warn_of_unused(run: Run, method: Method, dimension: int) -> None:
    used = {
        "MASK": method is Method.VORONOI,
        "RADIUS": method is Method.VORONOI and dimension == 3,
        "CELL_SIZE": method is Method.CELLS,
        "CELL_HEIGHT": method is not Method.VORONOI and dimension == 3,
    }
    for name in used:
        if run.given(name) and not used[name]:
            message = tr("{name} does not set the weights under this METHOD in {dimension}D.")
            run.journal.warn(message.format(name=name, dimension=dimension))


def _warn_of_dominance(run: Run, weights: np.ndarray) -> None:
    if weights.max() > max(DOMINANT, 5 / len(weights)):
        message = tr(
            "One sample carries {share:.0%} of the weight, so the mean rests on it. Use smaller cells or a "
            "tighter boundary."
        )
        run.journal.warn(message.format(share=weights.max()))
