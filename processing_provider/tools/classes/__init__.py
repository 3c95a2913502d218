"""Tools that map the chance of a cutoff or a class, and the classes themselves."""

GROUP = "5. Probabilities and classes"
