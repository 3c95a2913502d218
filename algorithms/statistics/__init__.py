"""Values without their places: moments, histograms and transforms."""
