"""Block models: their validation, grade and tonnage."""
