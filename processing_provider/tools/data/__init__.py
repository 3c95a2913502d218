"""Tools that make samples ready for estimation."""

from ...translation import tr

GROUP = tr("1. Prepare data")
