"""Tools for parts that must sum to a whole."""

GROUP = "6. Compositions"
