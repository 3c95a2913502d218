"""Rasters, layers and their styles, and how they reach their destinations."""
