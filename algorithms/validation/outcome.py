"""What cross-validation found, and the outputs that are made of it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..results.colours import Ramp
from ..results.maps import Results
from ..results.tables import Columns, Outputs, Table
from ..runtime.journal import Journal
from ..samples.survey import Survey
from .advice import advise_on_validation
from .scheme import Scheme
from .statistics import Comparison

Advise = Callable[[str, dict[str, float], int, Journal], None]


class Trial(NamedTuple):
    """An estimator's results at the samples, each made without its group."""

    found: Results
    groups: np.ndarray
    scheme: Scheme


@dataclass
class Validation:
    """`comparison` sets the results beside the samples. `statistics` are its figures, and any that a method adds."""

    trial: Trial
    comparison: Any
    statistics: dict[str, float]
    table: Table

    @classmethod
    def of_values(
        cls,
        trial: Trial,
        survey: Survey,
        comparison: Comparison,
        journal: Journal,
        extra: Columns | None = None,
        advise: Advise = advise_on_validation,
        excused: int = 0,
    ) -> Validation:
        """So many samples are `excused` from having an estimate. Any other that has none lacked neighbours."""
        advise(survey.name, comparison.judged(), len(survey.samples) - excused, journal)
        names = "observed", "estimate", "variance", "error", "z_score"
        columns = {**{name: getattr(comparison, name) for name in names}, **(extra or {})}
        title, colouring = f"{survey.name} cross-validation", ("error", Ramp.DIVERGING)
        table = Table(title, columns, survey.rows, survey.samples.rows, colouring=colouring)
        return cls(trial, comparison, comparison.statistics(), table)

    @property
    def outputs(self) -> Outputs:
        return {
            "CROSS_VALIDATION": self.table,
            **{name.upper(): value for name, value in self.statistics.items()},
        }
