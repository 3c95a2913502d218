"""Jazida: geostatistics for QGIS Processing."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    """QGIS's entry point. The import is late so that the core can be used without QGIS."""
    from .plugin import JazidaPlugin

    return JazidaPlugin(iface)
