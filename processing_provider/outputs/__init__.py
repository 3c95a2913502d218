"""Rasters, point layers, styles and reports."""
