"""Tools that check an estimate and turn it into tonnes."""

from ...translation import tr

GROUP = tr("8. Validation and resources")
