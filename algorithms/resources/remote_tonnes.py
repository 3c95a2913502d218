"""Warns of tonnes that come from cells far from any sample, or in the air."""

from __future__ import annotations

import numpy as np

from ..notation.numbers import roughly
from ..rasters.remoteness import RemoteCells, Remoteness
from ..runtime.journal import Journal
from .tonnage_curves import CutoffSums

WORRYING_SHARE = 0.05
FEWEST_BLOCKS = 20  # to give a share at a higher cutoff


class RemoteTonnes:
    """Sums the recorded cells by their Remoteness. In a large raster they are an even sample of all the cells."""

    def __init__(self, record: RemoteCells, cutoffs: np.ndarray, columns: int) -> None:
        self._record, self._cutoffs = record, cutoffs
        self._sums = [CutoffSums(cutoffs, columns) for _ in Remoteness]

    def add(self, centres: np.ndarray, grades: np.ndarray, volumes: np.ndarray, tonnes: np.ndarray) -> None:
        codes = self._record.at(centres)
        for code, sums in zip(Remoteness, self._sums):
            chosen = codes == code
            sums.add(grades[chosen], volumes[chosen], tonnes[chosen])

    def account(self, journal: Journal) -> None:
        tables = [sums.table(1.0) for sums in self._sums]
        tonnes, blocks = (
            np.array([table[key].mean(axis=1) for table in tables]) for key in ("tonnes", "blocks")
        )
        shares = tonnes / np.maximum(tonnes.sum(axis=0), np.finfo(float).tiny)
        remote = shares[Remoteness.FAR] + shares[Remoteness.AIR]
        remote[1:] *= blocks.sum(axis=0)[1:] >= FEWEST_BLOCKS
        # The lowest cutoff is the report's headline. Another is named if it fares much worse.
        rows = [0] if remote[0] >= WORRYING_SHARE else []
        if remote.max() >= (2 * remote[0] if rows else WORRYING_SHARE):
            rows.append(int(remote.argmax()))
        if rows:
            said = " ".join(self._sentence(self._cutoffs[row], shares[:, row]) for row in rows)
            journal.warn(
                f"{said} Those tonnes are guesses. Make the estimate again, with FOOTPRINT set to the sampled "
                "ground in the tool that made it."
            )

    def _sentence(self, cutoff: float, shares: np.ndarray) -> str:
        _, far, air = shares
        distance = roughly(self._record.far)
        if air < 0.005:
            return (
                f"At a cutoff of {cutoff:.4g}, about {far:.0%} of the tonnes are in cells more than {distance} "
                "from any sample."
            )
        return (
            f"At a cutoff of {cutoff:.4g}, about {air:.0%} of the tonnes are above the tops of the holes, perhaps "
            f"in the air, and another {far:.0%} are in cells more than {distance} from any sample."
        )
