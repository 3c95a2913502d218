"""Tools that make samples ready for estimation."""

GROUP = "1. Prepare data"
