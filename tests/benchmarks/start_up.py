"""What loading the plugin adds to the start of QGIS, and what is left for the first tool that is opened.

Run from the repository's root: python tests/benchmarks/start_up.py
"""

import sys
from pathlib import Path
from statistics import median

sys.path.insert(0, str(Path(__file__).parents[1]))

from support.start_up import load_in_new_qgis

REPEATS, TARGET = 5, 0.2


def main():
    load_in_new_qgis()  # leaves the compiled files that every start but the first finds
    runs = [load_in_new_qgis()["seconds"] for _ in range(REPEATS)]
    importing, gui, first_use = (median(run[step] for run in runs) for step in runs[0])
    print(f"Import and classFactory {importing:.3f} s, initGui {gui:.3f} s (medians of {REPEATS})")
    print(f"Loading adds {importing + gui:.3f} s (target: under {TARGET})")
    print(f"Opening the first tool then takes {first_use:.2f} s")
    return importing + gui >= TARGET


if __name__ == "__main__":
    sys.exit(main())
