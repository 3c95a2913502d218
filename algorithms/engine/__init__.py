"""The kriging system: its search, covariances, drift and solver. It knows no method."""
