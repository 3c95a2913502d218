"""Everything that speaks QGIS Processing."""
