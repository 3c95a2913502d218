"""jazida:massbalance"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....algorithms.compositions.mass_balance import CLOSES_WITHIN, ClosureAudit, MassBalance
from ....algorithms.errors import InputError
from ...outputs.estimates import Check, Product, write_estimates
from ...outputs.rasters import Preview
from ...outputs.reports import plots
from ...outputs.reports.report import Report
from ...parameters import fractions, kinds
from ...parameters.fractions import Fractions
from ...parameters.frame import Frame
from ...parameters.targets import GridPiece, GridTargets, Targets
from ...run import Run
from ...tool import Tool
from ...translation import tr

NOTHING_ASSAYED = Check(
    lambda results: results["yield"] == 0,
    tr("{count:,} of {total:,} cells have no mass in the assayed fractions, and so no head grade (NoData)."),
    explains_blanks=True,
)


class MassBalanceTool(Tool):
    NAME = "massbalance"
    TITLE = tr("Mass balance across size fractions")
    TAGS = tr(
        "mass balance, head grade, recovery, yield, size fractions, granulochemistry, bauxite, iron ore"
    )
    HELP = (
        tr(
            "Puts size fractions and their chemistry together, cell by cell. First run ilr kriging on the fractions' "
            "masses, and again on each fraction's chemistry with its mass as the support field, all on one grid."
        ),
        tr(
            "The head grade is the mean of the fractions' grades, weighted by mass. Recovery is the percentage of a "
            "part that lies in each fraction. If a fraction has no chemistry, both describe only the assayed "
            "fractions, not the whole rock; the yield says how much of the rock those are."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        return [
            *fractions.declare(),
            kinds.raster_output(
                "OUTPUT",
                tr("Head grade"),
                tr("Of the assayed fractions together; a band for each part."),
                True,
            ),
            kinds.raster_output(
                "RECOVERY", tr("Recovery"), tr("A band for each assayed fraction and part, in %."), True
            ),
            kinds.raster_output("YIELD", tr("Yield"), tr("The assayed fractions' share of the mass, in %.")),
            kinds.report_output(tr("Closure, and the balance of the whole model.")),
            kinds.layer_output(
                "OUTPUT_POINTS",
                tr("Block model"),
                tr("The cell centres, with head grades, recoveries and yield."),
            ),
        ]

    def execute(self, run: Run) -> None:
        inputs = fractions.read(run)
        with run.journal.stage(0.0, 0.3):
            summary = _summarize(run, inputs)
        run.journal.note(_verdict(inputs, summary))
        if inputs.unassayed:
            message = tr(
                "There is no chemistry for {unassayed}. Head grade and recovery are those of {assayed} alone, not of "
                "the whole rock. For contained metal, multiply the tonnes by the yield too."
            )
            run.journal.warn(
                message.format(unassayed=", ".join(inputs.unassayed), assayed=" + ".join(inputs.assayed))
            )
        targets = Targets(_Cells(run, inputs), None)
        with run.journal.stage(0.3, 0.95), run.journal.using(None):  # too little work to send
            previews = write_estimates(run, targets, inputs.balance, _products(inputs), [NOTHING_ASSAYED])
        if run.wants("REPORT"):
            _report(run, inputs, summary, previews)


class _Cells(GridTargets):
    """The cells that can be balanced, with the rasters' values as their covariates."""

    def __init__(self, run: Run, inputs: Fractions) -> None:
        crs = inputs.masses.crs
        super().__init__(inputs.masses.grid, crs, Frame(crs, crs, run.context.transformContext()), None, None)
        self._inputs = inputs

    def pieces(self) -> Iterator[GridPiece]:
        return self._inputs.pieces()


@dataclass(frozen=True)
class _Summary:
    """The means over the balanced cells of MassBalance's amounts."""

    audits: list[ClosureAudit]
    cells: int
    shares: np.ndarray
    contents: np.ndarray


def _summarize(run: Run, inputs: Fractions) -> _Summary:
    grid, wholes = inputs.masses.grid, fractions.read_wholes(run, inputs.parts)
    audits = [
        ClosureAudit(inputs.masses.name),
        *(ClosureAudit(each.name, wholes) for each in inputs.chemistry),
    ]
    shares, contents = np.zeros(len(inputs.chemistry)), np.zeros((len(inputs.chemistry), len(inputs.parts)))
    cells = partial = 0
    for done, window in enumerate(grid.windows()):
        run.journal.progress(min(done / grid.window_count, 1))
        tables = inputs.read(window)
        for audit, parts in zip(audits, tables):
            audit.add(parts)
        table = np.hstack(tables)
        known = inputs.balance.is_known(table)
        cells, partial = cells + known.sum(), partial + (~known & np.isfinite(table).any(axis=1)).sum()
        for total, amount in zip((shares, contents), inputs.balance.amounts(table)):
            total += amount[known].sum(axis=0)
    for audit in audits:
        audit.check()
    totals = [audit.total for audit in audits[1:]]
    if np.ptp(totals) > CLOSES_WITHIN * max(totals):
        listed = ", ".join(f"{audit.name} to {audit.total:.6g}" for audit in audits[1:])
        message = tr(
            "The chemistry rasters add up to different totals: {listed}. Estimate them with one TOTAL."
        )
        raise InputError(message.format(listed=listed))
    if not shares.any():
        raise InputError(
            tr("No cell has both masses and chemistry. Check that the rasters cover the same ground.")
        )
    if partial:
        message = tr("{count:,} cells have data in only some of the rasters, and get no balance (NoData).")
        run.journal.warn(message.format(count=partial))
    return _Summary(audits, int(cells), shares / cells, contents / cells)


def _products(inputs: Fractions) -> list[Product]:
    pairs = [(part, fraction) for fraction in inputs.assayed for part in inputs.parts]
    assayed = " + ".join(inputs.assayed)
    return [
        Product(
            "head",
            "OUTPUT",
            tr("Grade of {assayed}").format(assayed=assayed) if inputs.unassayed else tr("Head grade"),
            [f"{part}_head" for part in inputs.parts],
            bands=inputs.parts,
        ),
        Product(
            "recovery",
            "RECOVERY",
            tr("Recovery"),
            [f"{part}_rec_{fraction}" for part, fraction in pairs],
            bands=[
                tr("% of {part} in {fraction}").format(part=part, fraction=fraction)
                for part, fraction in pairs
            ],
        ),
        Product("yield", "YIELD", tr("Yield of {assayed}, %").format(assayed=assayed), ["yield"]),
    ]


def _verdict(inputs: Fractions, summary: _Summary) -> str:
    message = tr(
        "All {count} balances close, in {cells:,} cells. The head grade is that of {assayed}: {share:.1%} of the mass."
    )
    return message.format(
        count=len(summary.audits),
        cells=summary.cells,
        assayed=" + ".join(inputs.assayed),
        share=summary.shares.sum(),
    )


def _report(run: Run, inputs: Fractions, summary: _Summary, previews: list[Preview]) -> None:
    report, whole = (
        Report(run, MassBalanceTool.TITLE),
        MassBalance.results(summary.shares[None], summary.contents[None]),
    )
    report.verdict(_verdict(inputs, summary))
    if previews:
        report.heading(tr("Maps"))
        report.figure(plots.raster_panels(previews), tr("The first part; in 3D, on the middle level."))
    report.heading(tr("Grades of the whole model"))
    report.paragraph(tr("Every cell counts as the same mass of rock."))
    grades = summary.contents / np.where(summary.shares > 0, summary.shares, np.nan)[:, None]
    rows = [[name, 100 * share, *row] for name, share, row in zip(inputs.assayed, summary.shares, grades)]
    rows.append([tr("Together (head grade)"), whole["yield"][0], *whole["head"][0]])
    if inputs.unassayed:
        name = tr("{names} (no chemistry)").format(names=" + ".join(inputs.unassayed))
        rows.append([name, 100 - whole["yield"][0], *[np.nan] * len(inputs.parts)])
    report.table([tr("Fraction"), tr("Mass, %"), *inputs.parts], rows)
    report.heading(tr("Recovery, % of what the assayed fractions hold"))
    recovery = whole["recovery"].reshape(summary.contents.shape)
    report.table(
        [tr("Fraction"), *inputs.parts], [[name, *row] for name, row in zip(inputs.assayed, recovery)]
    )
    report.heading(tr("Closure"))
    labels = [tr("Size fractions"), *(tr("Chemistry of {name}").format(name=name) for name in inputs.assayed)]
    report.table(
        [tr("Balance"), tr("Cells"), tr("Total"), tr("Largest gap, as a share of the total")],
        [[label, audit.cells, audit.total, audit.gap] for label, audit in zip(labels, summary.audits)],
    )
    report.paragraph(tr("Rasters keep seven digits, so gaps of about 1e-07 are rounding."))
    report.save()
