"""Tools for parts that must sum to a whole."""

from ...translation import tr

GROUP = tr("6. Compositions")
