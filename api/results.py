"""What an analysis or a fit gives, in Python's own kinds of value."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ..algorithms.results.tables import Document, Outputs, Table
from ..algorithms.runtime.errors import InputError
from .grids import Grid
from .tables import Points, from_core


class Result:
    """`tables` and `values` go by the toolbox's ids for its outputs, in lower case. `grid` has any maps.

    `points` is the main table as input to further work, if its rows have places.
    """

    def __init__(
        self, outputs: Outputs, grid: Grid | None = None, report: Callable[[], str] | None = None
    ) -> None:
        self.grid, self._report = grid, report
        main_first = sorted(outputs.items(), key=lambda item: item[0] != "OUTPUT")
        made = {id.lower(): from_core(each) for id, each in main_first if isinstance(each, Table)}
        main = next(iter(made.values()), None)
        self.points = main if isinstance(main, Points) else None
        self.tables = {name: each.table if isinstance(each, Points) else each for name, each in made.items()}
        self.values: dict[str, Any] = {
            id.lower(): each for id, each in main_first if not isinstance(each, (Table, Document))
        }
        self.model = self.values.pop("output_model_text", None)
        self._model_file = next((each.text for each in outputs.values() if isinstance(each, Document)), None)

    def __repr__(self) -> str:
        return f"Result(tables={list(self.tables)}, values={self.values}, grid={self.grid})"

    def to_pandas(self) -> pd.DataFrame:
        """The maps as a block model, or else the main table."""
        return (
            self.grid.to_pandas()
            if self.grid
            else next(iter(self.tables.values()), pd.DataFrame([self.values]))
        )

    def to_xarray(self) -> Any:
        return self.grid.to_xarray() if self.grid else self.to_pandas().to_xarray()

    def save_model(self, path: str | Path) -> None:
        """Write the file that the toolbox and `model_file` read."""
        if self._model_file is None:
            raise InputError("This result has no variogram model to save.")
        Path(path).write_text(self._model_file, encoding="utf-8")

    def report(self, path: str | Path) -> None:
        """Write the toolbox's HTML report."""
        if self._report is None:
            raise InputError("This result has no report. An estimator's is written by its own `report`.")
        Path(path).write_text(self._report(), encoding="utf-8")


@dataclass(frozen=True, eq=False)
class Validation:
    """`table` sets each sample beside its estimate from the others."""

    table: pd.DataFrame
    statistics: dict[str, float]
