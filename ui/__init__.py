"""The menus, the manual and the variogram studio. Only this folder needs a screen."""
