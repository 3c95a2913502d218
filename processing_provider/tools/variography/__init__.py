"""Tools that measure and model spatial continuity."""

GROUP = "3. Variography"
