"""Keeps a run's outputs from their places until all of it has succeeded."""
