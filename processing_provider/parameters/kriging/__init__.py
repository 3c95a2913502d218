"""Further variables that help to krige, and their models."""
