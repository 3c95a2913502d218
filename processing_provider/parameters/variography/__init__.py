"""The settings of experimental variograms, and of fitting them."""
