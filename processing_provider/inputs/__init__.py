"""Reads layers and rasters into arrays, in a CRS where distances are true. It declares no parameters."""
