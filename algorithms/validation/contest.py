"""Which of two methods predicted the same held-out samples better, and whether chance could explain it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..runtime.checks import Finding, judge
from .advice import FEWEST_VALIDATED
from .statistics import Comparison

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Contest:
    """Both methods on the samples that both estimated."""

    challenger: Comparison
    baseline: Comparison
    gain: float  # the share of the baseline's mean squared error that the challenger saves
    p_value: float
    groups: int

    @classmethod
    def of(cls, challenger: Comparison, baseline: Comparison, groups: np.ndarray) -> Contest:
        """A paired t-test of squared errors. Those of one group are alike, so each group counts once."""
        both = np.isfinite(challenger.error) & np.isfinite(baseline.error)
        new, old = (
            Comparison(c.observed[both], c.estimate[both], c.variance[both]) for c in (challenger, baseline)
        )
        savings = np.bincount(np.unique(groups[both], return_inverse=True)[1], old.error**2 - new.error**2)
        total = np.sum(old.error**2)
        gain, p_value = savings.sum() / total if total > 0 else np.nan, 1.0
        if len(savings) > 1 and savings.std() > 1e-9 * total / len(savings):  # any less is rounding error
            t = savings.mean() / savings.std(ddof=1) * np.sqrt(len(savings))
            p_value = 2 * special.stdtr(len(savings) - 1, -abs(t))
        return cls(new, old, float(gain), float(p_value), len(savings))

    @property
    def is_decisive(self) -> bool:
        return self.p_value < SIGNIFICANCE

    def finding(self, challenger: str) -> Finding:
        """It fails if the challenger is clearly worse."""
        count = len(self.baseline.observed)
        enough = count >= FEWEST_VALIDATED and self.groups > 1
        loss = -self.gain * self.is_decisive
        why_not = f"both methods estimated only {count:,} samples, in {self.groups:,} groups"
        return judge("gain", challenger, loss, why_not, high=0, enough=enough)
