"""Reads a table of samples as a person or a laboratory saved it."""
