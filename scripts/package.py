"""Builds the ZIP that QGIS installs. Usage: package.py FOLDER"""

from __future__ import annotations

import configparser
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PLUGIN = "jazida"
CONTENTS = [
    "__init__.py",
    "plugin.py",
    "metadata.txt",
    "LICENSE",
    "README.md",
    "algorithms/**/*.py",
    "processing_provider/**/*",
    "ui/**/*",
    "resources/**/*",
    "docs/**/*",
]
# What Python, QGIS and SQLite leave beside the files that they open.
LITTER = (".pyc", ".aux.xml", "-wal", "-shm", "~")


def build_zip(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    # The plugin manager names the plugin after the folder inside, so the file's own name is free.
    path = folder / f"{PLUGIN}-{metadata['general']['version']}.zip"
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in sorted(file for pattern in CONTENTS for file in ROOT.glob(pattern)):
            if file.is_file() and not file.name.startswith(".") and not file.name.endswith(LITTER):
                archive.write(file, PLUGIN / file.relative_to(ROOT))
    return path


if __name__ == "__main__":
    print(build_zip(Path(sys.argv[1])))
