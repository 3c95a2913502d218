"""Grids of values as input, and what Jazida records in its own."""
