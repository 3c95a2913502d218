"""Experimental variograms and variogram maps: a measure of continuity over the pairs of samples."""
