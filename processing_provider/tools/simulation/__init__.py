"""Tools that make many equally likely maps, and summarize them."""

from ...translation import tr

GROUP = tr("7. Simulation")
