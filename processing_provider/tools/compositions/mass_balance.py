"""jazida:massbalance"""

from __future__ import annotations

from ....algorithms.compositions.mass_balance import MassBalance
from ...driver import AnalysisTool
from ...parameters import kinds


class MassBalanceTool(AnalysisTool):
    NAME = "massbalance"
    TITLE = "Mass balance across size fractions"
    TAGS = "mass balance, head grade, recovery, yield, size fractions, granulochemistry, bauxite, iron ore"
    HELP = (
        "Puts size fractions and their chemistry together, cell by cell. First run ilr kriging on the fractions' "
        "masses, and again on each fraction's chemistry with its mass as the support field, all on one grid.",
        "The head grade is the mean of the fractions' grades, weighted by mass. Recovery is the percentage of a "
        "part that lies in each fraction. If a fraction has no chemistry, both describe only the assayed "
        "fractions, not the whole rock; the yield says how much of the rock those are.",
    )
    ANALYSIS = MassBalance

    def declare(self) -> list[kinds.Declaration]:
        return [
            kinds.raster(
                "INPUT",
                "Size fractions",
                "The estimated mass of each fraction, with a band for each: a result of ilr kriging.",
                required=True,
            ),
            kinds.rasters(
                "CHEMISTRY",
                "Chemistry of the fractions",
                "A result of ilr kriging for each assayed fraction, on the same grid, with its mass as support.",
                required=True,
            ),
            kinds.text(
                "FRACTIONS",
                "Fraction of each chemistry raster",
                "Band names of the size fractions, in the order of the chemistry rasters, such as coarse; medium. "
                "Blank: each raster's own support field, or the fraction that its bands are named after.",
            ),
            *kinds.advanced(
                kinds.text("UNITS", "Parts in other units", "As in ilr kriging, such as: Ga, V = ppm."),
                kinds.text(
                    "PARTS",
                    "Names of the parts",
                    "Such as Al2O3; SiO2; remainder. The bands of every chemistry raster are then taken in this order. "
                    "Blank: they are matched by name.",
                ),
            ),
            kinds.raster_output(
                "OUTPUT", "Head grade", "Of the assayed fractions together; a band for each part.", True
            ),
            kinds.raster_output(
                "RECOVERY", "Recovery", "A band for each assayed fraction and part, in %.", True
            ),
            kinds.raster_output("YIELD", "Yield", "The assayed fractions' share of the mass, in %."),
            kinds.report_output("Closure, and the balance of the whole model."),
            kinds.layer_output(
                "OUTPUT_POINTS", "Block model", "The cell centres, with head grades, recoveries and yield."
            ),
        ]
