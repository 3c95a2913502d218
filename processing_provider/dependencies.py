"""Says which Python packages are missing, before anything tries to import them."""

from __future__ import annotations

from importlib.util import find_spec

from .translation import tr

REQUIRED = ("numpy", "scipy", "pandas", "shapely", "matplotlib")


def missing_packages_message() -> str:
    """What is missing and how to get it; empty when nothing is."""
    missing = [name for name in REQUIRED if find_spec(name) is None]
    if not missing:
        return ""
    return tr(
        "Jazida's tools need these Python packages, which this QGIS lacks: {names}. On Debian or Ubuntu, run "
        "'sudo apt install {packages}'. On Windows, tick {packages} in the OSGeo4W Setup. On macOS, use the "
        "official QGIS installer, which has them. Then restart QGIS."
    ).format(names=", ".join(missing), packages=" ".join(f"python3-{name}" for name in missing))
