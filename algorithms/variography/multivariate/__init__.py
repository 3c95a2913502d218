"""How several variables vary together, and a coregionalization from their samples alone."""
