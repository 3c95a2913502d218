"""jazida:massbalance"""

from __future__ import annotations

from collections.abc import Iterator

from ....algorithms.compositions.mass_balance import ClosureAudit, WholeBalance
from ...inputs.frame import Frame
from ...inputs.raster_format import SUPPORT_KEY
from ...outputs.estimates import Check, Product, write_estimates
from ...outputs.reports.mass_balance import verdict, write_report
from ...parameters import kinds
from ...parameters.compositions import fractions
from ...parameters.compositions.fractions import Fractions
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
        run.journal.note(verdict(inputs, summary))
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
            write_report(run, self.TITLE, inputs, summary, previews)


class _Cells(GridTargets):
    """The cells that can be balanced, with the rasters' values as their covariates."""

    def __init__(self, run: Run, inputs: Fractions) -> None:
        crs = inputs.masses.crs
        super().__init__(inputs.masses.grid, crs, Frame(crs, crs, run.context.transformContext()), None, None)
        self._inputs = inputs

    def pieces(self) -> Iterator[GridPiece]:
        return self._inputs.pieces()


def _summarize(run: Run, inputs: Fractions) -> WholeBalance:
    grid, wholes = inputs.masses.grid, fractions.read_wholes(run, inputs.parts)
    audits = [
        ClosureAudit(inputs.masses.name),
        *(ClosureAudit(each.name, wholes) for each in inputs.chemistry),
    ]
    summary = WholeBalance(inputs.balance, audits)
    for done, window in enumerate(grid.windows()):
        run.journal.progress(min(done / grid.window_count, 1))
        summary.add(inputs.read(window))
    summary.check(run.journal)
    return summary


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
            metadata={SUPPORT_KEY: assayed} if inputs.unassayed else None,
            shown=range(len(inputs.parts)),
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
