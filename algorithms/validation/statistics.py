"""How well estimates match the values that they did not see. Error is observed minus estimated."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

# Each statistic's name, what it is called for people, and the value that a good map comes close to.
STATISTICS = {
    "validated": ("Samples validated", ""),
    "mean_error": ("Mean error", "near 0"),
    "mean_absolute_error": ("Mean absolute error", "small"),
    "mean_squared_error": ("Mean squared error", "small"),
    "rmse": ("Root mean squared error", "below the standard deviation"),
    "mean_relative_error": ("Mean relative error, over each value", "small"),
    "relative_mean_error": ("Mean relative error, over the mean value", "small"),
    "correlation": ("Correlation of observed and estimated", "near 1"),
    "variance_explained": ("Share of the variance explained", "near 1"),
    "mean_z_score": ("Mean z-score", "near 0"),
    "z_score_variance": ("Variance of the z-scores", "near 1"),
    "coverage_80": ("Share of samples in their 80% interval", "near 0.80"),
    "coverage_95": ("Share of samples in their 95% interval", "near 0.95"),
}


@dataclass(frozen=True)
class Comparison:
    """Observed values beside their estimates and variances, which are NaN where there is no estimate."""

    observed: np.ndarray
    estimate: np.ndarray
    variance: np.ndarray

    @property
    def error(self) -> np.ndarray:
        return self.observed - self.estimate

    @property
    def z_score(self) -> np.ndarray:
        return self.error / np.sqrt(np.where(self.variance > 0, self.variance, np.nan))

    def statistics(self) -> dict[str, float]:
        """A value for each of STATISTICS; NaN where it is undefined."""
        known = ~np.isnan(self.error)
        observed, estimate, error = self.observed[known], self.estimate[known], self.error[known]
        z = self.z_score[~np.isnan(self.z_score)]
        squared, absolute = _mean(error**2), _mean(np.abs(error))
        covariance = _mean((observed - _mean(observed)) * (estimate - _mean(estimate)))
        return {
            "validated": int(known.sum()),
            "mean_error": _mean(error),
            "mean_absolute_error": absolute,
            "mean_squared_error": squared,
            "rmse": squared**0.5,
            "mean_relative_error": _mean(np.abs(error[observed != 0] / observed[observed != 0])),
            "relative_mean_error": _ratio(absolute, abs(_mean(observed))),
            "correlation": _ratio(covariance, (_variance(observed) * _variance(estimate)) ** 0.5),
            "variance_explained": 1 - _ratio(squared, _variance(observed)),
            "mean_z_score": _mean(z),
            "z_score_variance": _variance(z),
            "coverage_80": _mean(np.abs(z) <= special.ndtri(0.9)),
            "coverage_95": _mean(np.abs(z) <= special.ndtri(0.975)),
        }


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else np.nan


def _variance(values: np.ndarray) -> float:
    return _mean((values - _mean(values)) ** 2)


def _ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom > 0 else np.nan
