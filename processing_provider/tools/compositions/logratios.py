"""jazida:logratios"""

from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber, QgsProcessingOutputString

from ....algorithms.compositions.transforms import LogRatio, LogRatios
from ...driver import AnalysisTool
from ...parameters import kinds, samples
from . import composition


class LogRatiosTool(AnalysisTool):
    NAME = "logratios"
    TITLE = "Log-ratios"
    TAGS = "composition, compositional, CoDa, closure, log-ratio, alr, clr, ilr, balances, zeros, inverse"
    HELP = (
        "Turns the parts of a whole, such as oxides, into log-ratios that any method can work on, and turns "
        "log-ratios back into parts that close. The parts are first closed, and their zeros replaced.",
        "The inverse needs the parts' names, the total and for ilr the partition, which the forward run gives in "
        "its log and as outputs. Turning kriged log-ratios straight back understates minor parts: for maps of "
        "grades, use ilr kriging, which keeps the mean.",
    )
    ANALYSIS = LogRatios

    def declare(self) -> list[kinds.Declaration]:
        shared = samples.declare_rows(
            kinds.fields(
                "FIELDS", "Fields", "The parts; or for the inverse, the log-ratios in order.", required=True
            ),
            kinds.choice(
                "TRANSFORM",
                "Transform",
                "The new fields are <part>_closed, <part>_alr, <part>_clr, or ilr_1, ilr_2 and so on.",
                [
                    "Closure and zero replacement only",
                    "alr: over one part",
                    "clr: over the geometric mean",
                    "ilr: balances",
                ],
                LogRatio.ILR.value,
            ),
            kinds.flag(
                "INVERSE",
                "Inverse: from log-ratios back to parts",
                "Turn log-ratios back into parts, named <part>_back.",
            ),
            kinds.text(
                "PARTS",
                "Names of the parts, for the inverse",
                "As the forward run gives them, such as Fe; SiO2; remainder. For ilr, blank takes the partition's.",
            ),
        )
        return [
            *shared,
            *composition.declare_closure(),
            composition.declare_partition(),
            *kinds.advanced(kinds.text("DIVISOR", "Divisor of alr", "A part's name. Blank: the last part.")),
            kinds.layer_output(
                "OUTPUT", "Transformed samples", "The points, with the new fields.", by_default=True
            ),
            QgsProcessingOutputString("OUTPUT_PARTS", "Names of the parts"),
            QgsProcessingOutputNumber("OUTPUT_TOTAL", "Total"),
            QgsProcessingOutputString("OUTPUT_PARTITION", "Partition"),
        ]
