"""Variogram models. The subpackages measure variograms, fit models, and read and write them."""
