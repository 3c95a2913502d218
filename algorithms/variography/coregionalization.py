"""The linear model of coregionalization: several variables built from the same few structures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..runtime.errors import InputError
from .ellipsoid import Ellipsoid
from .model import Model, Structure

# How negative an eigenvalue of a sill matrix may be, on the scale of correlations, and still be rounding.
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Coregionalization:
    """`sills` (1 + structures, variables, variables) has the nugget's matrix first. Each structure's sill is 1."""

    structures: tuple[Structure, ...]
    sills: np.ndarray

    def __post_init__(self) -> None:
        deviations = np.sqrt(np.abs(self.covariance.diagonal()))
        if not (np.isfinite(self.sills).all() and deviations.all()):
            raise InputError("Every variable of the model needs finite sills, and at least one above 0.")
        names = ["the nugget", *(f"structure {n} ({s.shape})" for n, s in enumerate(self.structures, 1))]
        for name, matrix in zip(names, self.sills / np.outer(deviations, deviations)):
            if np.abs(matrix - matrix.T).max() > ROUNDING or np.linalg.eigvalsh(matrix)[0] < -ROUNDING:
                raise InputError(
                    f"The sills of {name} are not a valid covariance matrix (symmetric and positive semidefinite), "
                    "so variances could be negative. Make its cross sills smaller, or have the model fitted."
                )

    @classmethod
    def intrinsic(cls, model: Model, matrix: np.ndarray) -> Coregionalization:
        """One shape for all variables: each of the model's sills times the matrix."""
        sills = np.array([model.nugget, *(structure.sill for structure in model.structures)])
        return cls(tuple(replace(s, sill=1.0) for s in model.structures), sills[:, None, None] * matrix)

    @classmethod
    def of(cls, model: Model) -> Coregionalization:
        return cls.intrinsic(model, np.ones((1, 1)))

    @property
    def variable_count(self) -> int:
        return self.sills.shape[1]

    @property
    def covariance(self) -> np.ndarray:
        """The total sills: the variables' covariance matrix at one place."""
        return self.sills.sum(axis=0)

    @property
    def correlations(self) -> np.ndarray:
        deviations = np.sqrt(self.covariance.diagonal())
        return self.covariance / np.outer(deviations, deviations)

    @property
    def anisotropy(self) -> Ellipsoid:
        """The ellipsoid that a search follows: the first variable's."""
        return self.direct(0).anisotropy

    def direct(self, variable: int) -> Model:
        """One variable's own model."""
        nugget, *sills = np.maximum(self.sills[:, variable, variable], 0.0).tolist()
        return Model(nugget, tuple(replace(s, sill=sill) for s, sill in zip(self.structures, sills)))

    def take(self, variables: Sequence[int]) -> Coregionalization:
        """The model of some of the variables, in the order given."""
        return Coregionalization(self.structures, self.sills[:, list(variables)][:, :, list(variables)])

    def scaled(self, factors: np.ndarray) -> Coregionalization:
        """The model of the variables after each is multiplied by its factor."""
        return Coregionalization(self.structures, self.sills * np.outer(factors, factors))

    def loosened(self, share: float) -> Coregionalization:
        """The model with its cross sills lowered by a share, so that no variable is a copy of the others."""
        factors = np.where(np.eye(self.variable_count, dtype=bool), 1.0, 1.0 - share)
        return Coregionalization(self.structures, self.sills * factors)

    def variogram(self, lags: np.ndarray) -> np.ndarray:
        """Direct and cross variograms (..., variables, variables) at lag vectors (..., 2 or 3)."""
        shapes = [lags.any(axis=-1), *(s.variogram(lags, np.zeros(lags.shape[-1])) for s in self.structures)]
        return np.einsum("s...,sij->...ij", np.array(shapes, dtype=float), self.sills)
