"""The kriging engine, its neighbour search, and the estimators built on it."""
