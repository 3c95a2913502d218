"""Writes rasters, layers, styles and reports."""
