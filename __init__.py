"""Jazida: geostatistics for QGIS Processing. The public Python names are in `jazida.api`."""

from __future__ import annotations

import configparser
from pathlib import Path
from typing import Any

_metadata = configparser.ConfigParser()
_metadata.read(Path(__file__).with_name("metadata.txt"), encoding="utf-8")
__version__ = _metadata["general"]["version"]


def classFactory(iface: Any) -> Any:
    """QGIS's entry point. The import is late so that the core can be used without QGIS."""
    from .plugin import JazidaPlugin

    return JazidaPlugin(iface)
