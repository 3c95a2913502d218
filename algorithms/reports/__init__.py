"""The HTML report, its plots, and the sections that methods share."""
