"""Whole Processing runs of nine cutoffs under one model, beside ordinary kriging on the same job."""

import sys
import tempfile
from pathlib import Path

from support.benchmark import time_tool, walker_job

TARGET_RATIO = 2


def main(folder):
    job = walker_job(10_000, 0.5, 24, folder)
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
