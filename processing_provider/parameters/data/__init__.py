"""Drillhole tables, and the contacts of a layer."""
