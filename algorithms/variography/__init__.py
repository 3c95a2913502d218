"""Experimental variograms, variogram models, and fitting one to the other."""
