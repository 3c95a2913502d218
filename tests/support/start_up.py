"""Loads the plugin as QGIS Desktop does, in a new QGIS that has started without it."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from . import ROOT


def load_in_new_qgis():
    """The seconds of each step, the modules that loading imported, and how many tools it registered."""
    with tempfile.TemporaryDirectory() as profile:
        environment = {**os.environ, "PYTHONPATH": str(ROOT / "tests"), "QGIS_CUSTOM_CONFIG_PATH": profile}
        environment.update(QT_QPA_PLATFORM="offscreen")
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        command = [sys.executable, "-m", "support.start_up"]
        done = subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE, text=True)
    return json.loads(done.stdout.splitlines()[-1])


def _load():
    from qgis.core import QgsApplication
    from qgis.PyQt.QtWidgets import QMenu

    application = QgsApplication([], True)
    application.initQgis()
    sys.path.append(str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins"))
    from processing.core.Processing import Processing

    Processing.initialize()
    menu, registry = QMenu(), application.processingRegistry()

    class Desktop:
        def pluginMenu(self):
            return menu

    before, began = set(sys.modules), time.perf_counter()
    import jazida

    plugin = jazida.classFactory(Desktop())
    imported = time.perf_counter()
    plugin.initGui()
    application.processEvents()  # so that work put off to a timer would count
    loaded, modules = time.perf_counter(), sorted(sys.modules)
    registry.createAlgorithmById("jazida:ordinarykriging")
    first_use = time.perf_counter() - loaded
    seconds = {"import": imported - began, "initGui": loaded - imported, "first use": first_use}
    count = len(registry.providerById("jazida").algorithms())
    added = [name for name in modules if name not in before]
    print(json.dumps({"seconds": seconds, "modules": added, "tools": count}), flush=True)
    plugin.unload()
    application.exitQgis()


if __name__ == "__main__":
    _load()
