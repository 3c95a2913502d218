"""For running the core away from the checkout and from QGIS."""

import re
import shutil

from . import ROOT


def copy_source(folder):
    return shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".*", "__pycache__", "build"))


def without_qgis(folder):
    """The folder, made to hide QGIS, Qt and GDAL from a Python that has it on its PYTHONPATH."""
    for name in "qgis", "osgeo", "PyQt5", "PyQt6":
        (folder / f"{name}.py").write_text(f"raise ModuleNotFoundError('No module named {name}')")
    return folder


def examples(page):
    """All the Python of a page of the manual, as one script."""
    return "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S))
