"""Kriging of a grade with the help of what else was logged."""
