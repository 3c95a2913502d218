"""Reads what people write: numbers, laboratory cells, units, columns' names and settings."""
