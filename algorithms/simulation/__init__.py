"""Realizations that honour the samples, the histogram and the variogram."""
