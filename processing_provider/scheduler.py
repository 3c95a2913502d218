"""The provider's setting that names a Dask scheduler. It is blank by default, and then Dask is never imported."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from qgis.core import QgsProcessingProvider, QgsSettings

if TYPE_CHECKING:
    from ..algorithms.runtime.journal import Workers

NAME = "JAZIDA_DASK_SCHEDULER"
KEY = f"Processing/Configuration/{NAME}"  # where Processing's options page saves it


def add_setting(provider: QgsProcessingProvider) -> None:
    """Show the setting in Processing's options. Runs read what is saved, so they need no such page."""
    from processing.core.ProcessingConfig import ProcessingConfig, Setting

    setting = Setting(provider.name(), NAME, "Dask scheduler, as tcp://host:port (blank: none)", "")
    setting.read()
    ProcessingConfig.settingIcons[provider.name()] = provider.icon()
    ProcessingConfig.addSetting(setting)


def remove_setting() -> None:
    from processing.core.ProcessingConfig import ProcessingConfig

    ProcessingConfig.settings.pop(NAME, None)


@contextmanager
def chosen_workers() -> Iterator[Workers | None]:
    """The cluster that the setting names, for the length of a run."""
    address = QgsSettings().value(KEY, "", type=str).strip()
    if not address:
        yield None
        return
    from ..algorithms.runtime.cluster import Cluster, connect

    way_out = (
        "To work on this computer alone, clear the Dask scheduler in Settings > Options > Processing > "
        "Providers > Jazida."
    )
    cluster = Cluster(partial(connect, address), way_out)
    try:
        yield cluster
    finally:
        if cluster.client is not None:
            cluster.client.close()
