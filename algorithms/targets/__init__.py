"""Where estimates are wanted: a grid's cells or a table's points, as points or blocks."""
