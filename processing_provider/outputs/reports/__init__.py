"""The HTML report, its plots, and the sections that tools put in it."""
