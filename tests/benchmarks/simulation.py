"""A whole Processing run of sequential simulation beside gstat's `krige` call alone, on Walker Lake.

With --large, the memory that 100 realizations of 4 million cells take instead.
"""

import sys
import tempfile
from pathlib import Path

from support.benchmark import WALKER_EXTENT, compare, time_r, time_tool, walker_samples

TARGET_RATIO, TARGET_MEGABYTES = 7, 2000


def settings(folder):
    return {
        "INPUT": walker_samples(2000, folder),
        "FIELD": "V",
        "MODEL_TEXT": "0.1 nugget + 0.9 spherical(45)",
        "MAX_NEIGHBOURS": 24,
        "REALIZATIONS": 100,
        "EXTENT": WALKER_EXTENT,
        "CELL_SIZE": 1,
        "OUTPUT": folder / "realizations.tif",
    }


def speed(folder):
    parameters = settings(folder)
    gstat = time_r(
        'samples <- read.csv("samples.csv"); samples$S <- qnorm((rank(samples$V) - 0.5) / nrow(samples)); '
        "coordinates(samples) <- ~X + Y; cells <- expand.grid(X = 1:260, Y = 300:1); gridded(cells) <- ~X + Y",
        'krige(S ~ 1, samples, cells, vgm(0.9, "Sph", 45, 0.1), nmax = 24, beta = 0, nsim = 100, debug.level = 0)',
        "NULL",
        folder,
    )
    print("2,000 samples, 260 x 300 cells, 24 neighbours, 100 sequential realizations")
    print(f"{'gstat':16} {gstat:6.2f} s")
    return compare("gaussiansimulation", parameters, gstat) >= TARGET_RATIO


def memory(folder):
    large = {
        **settings(folder),
        "EXTENT": "0.5,260.5,0.5,260.5",
        "CELL_SIZE": 0.13,
        "REPORT": folder / "report.html",
    }
    ours = time_tool("gaussiansimulation", large, repeats=1)
    print(
        f"100 realizations of 2,000 x 2,000 cells, with the report: {ours.seconds:.0f} s, {ours.megabytes:.0f} MB"
    )
    return ours.megabytes < TARGET_MEGABYTES


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        sys.exit(0 if (memory if "--large" in sys.argv else speed)(Path(name)) else 1)
