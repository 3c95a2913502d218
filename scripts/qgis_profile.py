"""An empty QGIS profile in which to install the plugin and run it, leaving the user's own untouched."""

from __future__ import annotations

import configparser
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from package import PLUGIN

TIMEOUT_SECONDS = 600
# QGIS Desktop would fetch its news, whose setting has had two names, and look for newer plugins.
OFFLINE = {
    "core": {r"NewsFeed\httpsfeedqgisorg\disabled": "true", r"httpsfeedqgisorg\disabled": "true"},
    "plugins": {"automatically-check-for-updates": "false"},
}


class Profile:
    def __init__(self, folder: Path) -> None:
        self.plugins = folder / "profiles" / "default" / "python" / "plugins"
        self.plugins.mkdir(parents=True)
        runtime = folder / "runtime"
        runtime.mkdir(mode=0o700)
        self._folder = folder
        self._environment = {
            # Only the installed plugin may be importable, and only by the system's Python.
            **{key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "VIRTUAL_ENV")},
            "PATH": f"/usr/bin{os.pathsep}{os.environ['PATH']}",
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "QT_QPA_PLATFORM": "offscreen",
            "XDG_RUNTIME_DIR": str(runtime),
        }

    def install_zip(self, path: Path) -> None:
        with zipfile.ZipFile(path) as archive:
            archive.extractall(self.plugins)
        self.enable()

    def enable(self) -> None:
        self.qgis_process("plugins", "enable", PLUGIN)

    def run(self, algorithm: str, **parameters: object) -> str:
        """Run an algorithm and return its log. Paths must be absolute."""
        return self.qgis_process(
            "run", algorithm, "--", *(f"{key}={value}" for key, value in parameters.items())
        )

    def qgis_process(self, *arguments: str) -> str:
        # Debian 12's wrapper script passes an option that qgis_process rejects.
        return self._call(shutil.which("qgis_process.bin") or "qgis_process", *arguments)

    def draw_map(self, raster: Path, samples: object, title: str, picture: Path) -> None:
        script = Path(__file__).with_name("draw_map.py")
        self._call(sys.executable, str(script), str(raster), str(samples), title, str(picture))

    def desktop(self, script: Path, **environment: str) -> str:
        """Run a script in QGIS Desktop on a virtual screen, and return what it printed. The script must quit."""
        for path in self._folder.glob("profiles/default/QGIS/QGIS?.ini"):
            settings = configparser.RawConfigParser()
            settings.optionxform = str  # type: ignore[assignment, method-assign]
            settings.read(path, encoding="utf-8")
            settings.read_dict(OFFLINE)
            with path.open("w", encoding="utf-8") as file:
                settings.write(file, space_around_delimiters=False)
        screen = "xvfb-run", "--auto-servernum", "--server-args=-screen 0 1400x900x24"
        limit = (
            "timeout",
            "--signal=KILL",
            str(TIMEOUT_SECONDS - 20),
        )  # ours would leave QGIS and the screen running
        qgis = (
            "qgis",
            "--nologo",
            "--noversioncheck",
            "--profiles-path",
            str(self._folder),
            "--code",
            str(script),
        )
        return self._call(*screen, *limit, *qgis, QT_QPA_PLATFORM="xcb", **environment)

    def _call(self, *command: str, **environment: str) -> str:
        done = subprocess.run(
            command,
            env={**self._environment, **environment},
            cwd=self._folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            timeout=TIMEOUT_SECONDS,
        )
        if done.returncode:
            raise RuntimeError(f"{' '.join(command)} ended with status {done.returncode}:\n{done.stdout}")
        return done.stdout
