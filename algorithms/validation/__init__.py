"""Checks of an estimator against samples that it has not seen."""
