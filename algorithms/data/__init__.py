"""Samples, the values read into them, and the targets to estimate."""
