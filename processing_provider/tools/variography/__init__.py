"""Tools that measure and model spatial continuity."""

from ...translation import tr

GROUP = tr("3. Variography")
