"""Tools that get to know a survey, and find what stands out in it."""

from ...translation import tr

GROUP = tr("2. Explore")
