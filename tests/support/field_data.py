"""Real surveys that are not part of the project. `JAZIDA_FIELD_DATA` names their folder."""

import os
from pathlib import Path

import pytest


def field_data(name):
    """The path of one file. Without it, the calling test is skipped."""
    folder = os.environ.get("JAZIDA_FIELD_DATA")
    if not folder or not (Path(folder) / name).exists():
        pytest.skip(f"needs {name} in the folder that JAZIDA_FIELD_DATA names")
    return Path(folder).resolve() / name
