"""Times a drag in the variogram studio: from the mouse event until the window has been painted again.

Usage: PYTHONPATH=tests python tests/benchmarks/studio_redraw.py
"""

import time

import numpy as np

from support import studio as hands
from support.desktop import dispose

MOVES = 100


def clocks():
    return np.array([time.perf_counter(), time.thread_time()])


def milliseconds(count):
    studio = hands.opened(hands.survey(count), "0.1 nugget + 0.5 spherical(200) + 0.5 exponential(450)")
    plot, window = studio.variograms.plots[0], studio.windowHandle()
    at, times = plot.mapTo(studio, plot.handles()[0].toPoint()), []
    hands.QTest.mousePress(window, hands.LEFT, hands.NO_KEY, at)
    for _ in range(MOVES):
        at.setX(at.x() + 1)
        before, start = studio.bench.model, clocks()
        hands.QTest.mouseMove(window, at)
        hands.QApplication.processEvents()
        times.append(1000 * (clocks() - start))
        assert studio.bench.model != before
    hands.QTest.mouseRelease(window, hands.LEFT, hands.NO_KEY, at)
    dispose(studio)
    return np.median(times, axis=0)


if __name__ == "__main__":
    few, many = milliseconds(200), milliseconds(10_000)
    for count, (elapsed, working) in (200, few), (10_000, many):
        print(f"{count:>6,} samples: median {elapsed:.1f} ms elapsed, {working:.1f} ms of CPU")
    print(f"Ratio of the CPU times: {many[1] / few[1]:.2f}. A frame at 60 Hz lasts 16.7 ms.")
