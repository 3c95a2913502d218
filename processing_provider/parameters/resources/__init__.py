"""Block models, to validate or to weigh."""
