"""A variogram model from the samples alone. docs/automatic-model.md explains the method."""

from .modelling import automatic_model

__all__ = ["automatic_model"]
