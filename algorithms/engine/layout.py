"""What the rows of a kriging system are: one for each value that is known."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..space.tiles import Holdout


@dataclass(frozen=True)
class Layout:
    """Row i is the variable `variables[i]` at the site `sites[i]`. Rows are in order of variable."""

    coordinates: np.ndarray  # of the sites, which are distinct
    sites: np.ndarray
    variables: np.ndarray
    keeps_secondaries: bool = False  # whether cross-validation withholds the first variable alone
    errors: np.ndarray | None = None  # the variance of each row's stated error

    @classmethod
    def of(
        cls, coordinates: np.ndarray, known: np.ndarray | None = None, errors: np.ndarray | None = None
    ) -> Layout:
        """The layout for a table (sites, variables) of what is known; by default one variable everywhere.

        `errors` is such a table too, or only its first column.
        """
        variables, sites = np.nonzero(np.ones((1, len(coordinates))) if known is None else known.T)
        if errors is not None:
            errors = errors[sites] * (variables == 0) if errors.ndim == 1 else errors[sites, variables]
        return cls(coordinates, sites, variables, errors=errors)

    def __len__(self) -> int:
        return len(self.sites)

    def pick(self, table: np.ndarray) -> np.ndarray:
        """Each row's entry in a table (sites, variables)."""
        return table[self.sites, self.variables]

    def withheld(self, holdout: Holdout) -> Holdout:
        """The holdout of the rows, from that of the sites. A row that is kept is in a group of its own."""
        groups = holdout.samples[self.sites]
        if self.keeps_secondaries:
            unused = max(holdout.samples.max(), holdout.targets.max()) + 1 + self.sites
            groups = np.where(self.variables > 0, unused, groups)
        return Holdout(holdout.targets, groups)
