"""Finds a survey's variogram models, or checks the user's."""
