"""Says which Python package is missing or will not load, and how to get one that works."""

from __future__ import annotations

import sys
import textwrap
import traceback
from importlib.util import find_spec

REQUIRED = ("numpy", "scipy")
# Only masks and Voronoi weights need shapely, and only plots matplotlib. Import them where they are used.
OPTIONAL = ("shapely", "matplotlib")


def missing_packages_message() -> str:
    """Of those that nearly every tool needs; empty when all are there. It imports none, so QGIS starts quickly."""
    return " ".join(_absent(name) for name in REQUIRED if find_spec(name) is None)


def package_failure(error: BaseException) -> str:
    """The cause and the remedy, if the error came of loading a package; otherwise empty.

    A broken package raises all kinds of errors, so the place tells more than the kind does.
    """
    loading = [
        frame.f_globals.get("__name__")
        for frame, _ in traceback.walk_tb(error.__traceback__)
        if frame.f_code.co_name == "<module>"
    ]
    if isinstance(error, ImportError):
        loading.append(error.name)
    # The innermost is at fault: SciPy fails if numpy does.
    names = (str(module).partition(".")[0] for module in reversed(loading))
    name = next((name for name in names if name in REQUIRED + OPTIONAL), None)
    if name is None:
        return ""
    return _absent(name) if find_spec(name) is None else _broken(name, error)


def _absent(name: str) -> str:
    return f"Jazida needs the Python package {name}, which this QGIS lacks. {_remedy(name, 'install')}"


def _broken(name: str, error: BaseException) -> str:
    cause = textwrap.shorten(f"{type(error).__name__}: {error}", 500, placeholder="…")
    return (
        f"Jazida needs the Python package {name}, which is there but will not load ({cause}). If {name} or numpy "
        "was added with pip, uninstall that copy, which hides the one that came with QGIS. "
        f"{_remedy(name, 'reinstall')}"
    )


def _remedy(name: str, verb: str) -> str:
    if sys.platform == "darwin":
        # Its packages are sealed in the application, and recent ones come without pip.
        return (
            f"To get {name}, install another release of QGIS than this one, such as the newest or the long-term "
            "release: the installers for macOS differ in their packages."
        )
    if sys.platform == "win32":
        return (
            f"To get {name}, open OSGeo4W Setup from the Start menu, choose Advanced Install, {verb} "
            f"python3-{name}, and restart QGIS."
        )
    return (
        f"To get {name}, run 'sudo apt {verb} python3-{name}' on Debian or Ubuntu, or else use the package "
        "manager that installed QGIS. Then restart QGIS."
    )
