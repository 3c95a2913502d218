"""What tests and benchmarks share. Importing it makes the checkout importable as `jazida`."""

import importlib.util
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "tests" / "fixtures"

# The checkout is the package, whatever its folder is called.
if "jazida" not in sys.modules:
    _spec = importlib.util.spec_from_file_location("jazida", ROOT / "__init__.py")
    sys.modules["jazida"] = importlib.util.module_from_spec(_spec)
    _spec.loader.exec_module(sys.modules["jazida"])
