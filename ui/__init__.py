"""The menu, the manual and the variogram studio. Only this folder needs a screen."""
