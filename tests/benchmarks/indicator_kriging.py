"""Whole Processing runs of nine cutoffs under one model, beside ordinary kriging on local_kriging.py's job."""

import sys
import tempfile
from pathlib import Path

from support.benchmark import WALKER_EXTENT, WALKER_MODEL, time_tool, walker_samples

TARGET_RATIO = 2


def main(folder):
    job = {
        "INPUT": walker_samples(10_000, folder),
        "FIELD": "V",
        "MODEL_TEXT": WALKER_MODEL,
        "MAX_NEIGHBOURS": 24,
        "EXTENT": WALKER_EXTENT,
        "CELL_SIZE": 0.5,
        "OUTPUT": folder / "estimate.tif",
    }
    ordinary = time_tool("ordinarykriging", {**job, "VARIANCE": folder / "variance.tif"})
    indicator = time_tool("indicatorkriging", {**job, "CUTOFF_COUNT": 9, "EXCEEDANCE": folder / "above.tif"})
    ratio = indicator.seconds / ordinary.seconds
    print("10,000 samples, 520 x 600 cells, 24 neighbours")
    print(f"Ordinary: estimate and variance           {ordinary.seconds:6.2f} s  {ordinary.megabytes:.0f} MB")
    print(
        f"Indicator: mean and nine exceedance maps  {indicator.seconds:6.2f} s  {indicator.megabytes:.0f} MB"
    )
    print(f"{ratio:.2f} times the cost")
    return ratio < TARGET_RATIO


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(not main(Path(temporary)))
