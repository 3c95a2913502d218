"""Probabilities of cutoffs and classes, and maps of classes."""
