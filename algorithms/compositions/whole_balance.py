"""The arithmetic of a mass balance: head grade, recovery, and whether each composition closes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..space.tiles import Tile

CLOSES_WITHIN = 1e-5  # of the total; rasters keep seven digits


@dataclass(frozen=True)
class BalanceEstimator:
    """A tile's covariates are the masses of all fractions, and then the grades of each assayed one in turn.

    `assayed` numbers those fractions among all.
    """

    fraction_count: int
    assayed: Sequence[int]

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        return self.results(*self.amounts(np.asarray(tile.covariates)))

    def amounts(self, table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each assayed fraction's share of the mass (cells, assayed), and share × grade (cells, assayed, parts)."""
        masses, grades = np.hsplit(table, [self.fraction_count])
        total = masses.sum(axis=1, keepdims=True)
        shares = masses[:, self.assayed] / np.where(total > 0, total, np.nan)
        grades = grades.reshape(len(table), len(self.assayed), -1)
        return shares, np.where(shares[..., None] > 0, shares[..., None] * grades, 0.0)

    def is_known(self, table: np.ndarray) -> np.ndarray:
        """The cells that can be balanced. A fraction without mass needs no grades."""
        shares, contents = self.amounts(table)
        return np.isfinite(shares).all(axis=1) & np.isfinite(contents).all(axis=(1, 2))

    @staticmethod
    def results(shares: np.ndarray, contents: np.ndarray) -> dict[str, np.ndarray]:
        """The `head` grade of the assayed fractions together, their `yield` and each one's `recovery`, in %."""
        mass, content = shares.sum(axis=1, keepdims=True), contents.sum(axis=1)
        recovery = 100 * contents / np.where(content > 0, content, np.nan)[:, None]
        return {
            "head": content / np.where(mass > 0, mass, np.nan),
            "recovery": recovery.reshape(len(shares), -1),
            "yield": 100 * mass[:, 0],
        }


class ClosureAudit:
    """Follows the sum of a composition's parts over the cells of a raster, piece by piece.

    `wholes` has the total in each part's own unit, or infinity for the parts that share the usual unit.
    """

    def __init__(self, name: str, wholes: Sequence[float] = (np.inf,)) -> None:
        self._wholes = np.array(wholes)
        self.name, self.cells, self._low, self._high = name, 0, np.inf, -np.inf

    @property
    def total(self) -> float:
        return (self._low + self._high) / 2

    @property
    def gap(self) -> float:
        """The farthest that a cell's sum lies from the total, as a share of it."""
        return (self._high - self.total) / self.total

    def add(self, parts: np.ndarray) -> None:
        if (parts < 0).any():
            raise InputError(
                f"{self.name} has negative parts, such as {np.nanmin(parts):g}. Estimate it by ilr kriging, which "
                "keeps every part positive."
            )
        usual, others = np.isinf(self._wholes), (parts / self._wholes).sum(axis=1)
        # The total at which the parts in the usual unit would fill what the others leave.
        sums = (parts * usual).sum(axis=1) / (1 - others) if usual.any() else others
        sums = sums[~np.isnan(sums)]
        self.cells += len(sums)
        self._low, self._high = sums.min(initial=self._low), sums.max(initial=self._high)

    def check(self) -> None:
        if not self.cells or self._low == self._high == 0:
            raise InputError(f"The raster {self.name} has no data. Choose another.")
        if not 0 <= self.gap <= CLOSES_WITHIN:
            raise InputError(
                f"{self.name} does not close: its bands add up to anything from {self._low:.7g} to {self._high:.7g}. "
                "Use the whole result of ilr kriging, with any remainder, and set UNITS if it had parts in other units."
            )


class WholeBalance:
    """A model's balance, gathered piece by piece. The `audits` are of the masses, and then of each chemistry."""

    def __init__(self, balance: BalanceEstimator, audits: Sequence[ClosureAudit]) -> None:
        self._balance, self.audits = balance, audits
        self._shares, self._contents = np.zeros(1), np.zeros(1)
        self.cells = self._incomplete = 0

    @property
    def amounts(self) -> tuple[np.ndarray, np.ndarray]:
        """The means of BalanceEstimator's amounts over the balanced cells."""
        return self._shares / self.cells, self._contents / self.cells

    def add(self, tables: Sequence[np.ndarray]) -> None:
        """A table (cells, parts) for each audit."""
        for audit, parts in zip(self.audits, tables):
            audit.add(parts)
        table = np.hstack(tables)
        known = self._balance.is_known(table)
        shares, contents = (amount[known].sum(axis=0) for amount in self._balance.amounts(table))
        self._shares, self._contents = self._shares + shares, self._contents + contents
        self.cells += int(known.sum())
        self._incomplete += int((~known & np.isfinite(table).any(axis=1)).sum())

    def check(self, journal: Journal) -> None:
        for audit in self.audits:
            audit.check()
        totals = [audit.total for audit in self.audits[1:]]
        if np.ptp(totals) > CLOSES_WITHIN * max(totals):
            listed = ", ".join(f"{audit.name} to {audit.total:.6g}" for audit in self.audits[1:])
            raise InputError(
                f"The chemistry rasters add up to different totals: {listed}. Estimate them with one TOTAL "
                "in the tool that made them."
            )
        if not self._shares.any():
            raise InputError(
                "No cell has both masses and chemistry. Check that the rasters cover the same ground."
            )
        if self._incomplete:
            journal.warn(
                f"{self._incomplete:,} cells have data in only some of the rasters, and get no balance (NoData)."
            )
