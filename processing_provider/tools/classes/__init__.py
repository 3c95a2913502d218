"""Tools that map the chance of a cutoff or a class, and the classes themselves."""

from ...translation import tr

GROUP = tr("5. Probabilities and classes")
