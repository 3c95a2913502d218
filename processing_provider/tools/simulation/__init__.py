"""Tools that make many equally likely maps, and summarize them."""

GROUP = "7. Simulation"
