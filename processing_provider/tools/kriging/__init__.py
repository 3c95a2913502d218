"""Tools that estimate a variable on a grid or at points."""

from ...translation import tr

GROUP = tr("4. Kriging")
