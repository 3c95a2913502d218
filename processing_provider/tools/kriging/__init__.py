"""Tools that estimate a variable on a grid or at points."""

GROUP = "4. Kriging"
