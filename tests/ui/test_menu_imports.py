import subprocess
import sys

from support import ROOT


def test_the_menu_imports_neither_the_studio_nor_a_scientific_package():
    script = (
        "import sys, support, jazida.plugin, jazida.ui.menu; "
        "print(sorted({'jazida.ui.studio', 'scipy', 'pandas', 'shapely', 'matplotlib'} & set(sys.modules)))"
    )
    printed = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT / "tests", capture_output=True, text=True, check=True
    )
    assert printed.stdout.strip() == "[]"
