"""Fitting a model to experimental variograms by least squares."""
