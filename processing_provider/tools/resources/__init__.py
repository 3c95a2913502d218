"""Tools that check an estimate and turn it into tonnes."""

from ...translation import tr

GROUP = tr("Validation and resources")
