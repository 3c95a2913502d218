import subprocess
import sys

from support import ROOT


def test_the_menu_imports_neither_the_studio_nor_a_scientific_package():
    script = (
        "import sys, qgis.core; before = set(sys.modules); "  # QGIS 3.40 itself imports shapely
        "import support, jazida.plugin, jazida.ui.menu; added = set(sys.modules) - before; "
        "print(sorted({'jazida.ui.studio', 'scipy', 'pandas', 'shapely', 'matplotlib'} & added))"
    )
    printed = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT / "tests", capture_output=True, text=True, check=True
    )
    assert printed.stdout.strip() == "[]"
