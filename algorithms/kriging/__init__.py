"""Estimates of a grade and its variance: ordinary, simple, drift and co-kriging."""
