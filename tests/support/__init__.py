"""What tests and benchmarks share. Importing it makes the checkout importable as `jazida`."""

import importlib.util
import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "tests" / "fixtures"

# In a virtual environment, Debian's pyproj does not find the system's database.
if Path("/usr/share/proj/proj.db").exists():
    os.environ.setdefault("PROJ_DATA", "/usr/share/proj")

# The checkout is the package, whatever its folder is called.
if "jazida" not in sys.modules:
    _spec = importlib.util.spec_from_file_location("jazida", ROOT / "__init__.py")
    sys.modules["jazida"] = importlib.util.module_from_spec(_spec)
    _spec.loader.exec_module(sys.modules["jazida"])
