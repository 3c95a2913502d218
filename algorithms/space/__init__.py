"""Places: coordinate systems, grids, tiles and masks."""
