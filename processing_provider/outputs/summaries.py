"""Writes cell-by-cell summaries of a raster of realizations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from ...algorithms.data.targets import Window
from ...algorithms.errors import InputError
from ...algorithms.journal import Journal
from ...algorithms.parallel import run_jobs
from ..inputs.raster_source import WINDOW_VALUES, RasterSource
from ..inputs.stack import count_codes, warn_of_codes, warn_of_gaps
from ..run import Run
from ..translation import tr
from .classes import Classes
from .estimates import drawn_bands
from .rasters import Preview, RasterWriter
from .styles import Ramp

Statistic = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Summary:
    """An output. Its statistic takes values (cells, parts, realizations), and gives each part's bands in turn."""

    output: str
    title: str
    bands: Sequence[str]
    ramp: Ramp | Classes
    statistic: Statistic


def write_summaries(
    run: Run, source: RasterSource, positions: np.ndarray, summaries: Sequence[Summary], traits: Statistic
) -> tuple[list[Preview], np.ndarray]:
    """The previews, and each realization's mean over the map of some `traits` (traits, realizations).

    `positions` (parts, realizations) numbers the raster's names. `traits` gives (cells, traits, realizations).
    """

    def work(
        job: tuple[Window, np.ndarray],
    ) -> tuple[list[np.ndarray], np.ndarray, np.ndarray, Counter[float]]:
        values = job[1].reshape(-1, *positions.shape)
        gaps = np.isnan(job[1]).sum(axis=1)
        complete, results = values[gaps == 0] if gaps.any() else values, []
        for summary in summaries:
            results.append(np.full((len(values), len(summary.bands)), np.nan))
            if len(complete):
                results[-1][gaps == 0] = summary.statistic(complete).reshape(len(complete), -1)
        counts = np.array([len(complete), np.count_nonzero(gaps % positions.size)])
        return results, traits(complete).sum(axis=0), counts, count_codes(complete)

    windows = source.windows(positions.size, Journal())
    count = max(source.grid.window_count, source.grid.cell_count * positions.size // WINDOW_VALUES)
    jobs = ((window, source.read(window, positions.ravel().tolist())) for window in windows)
    totals, counts, codes = np.zeros(1), np.zeros(2, dtype=int), Counter[float]()
    with ExitStack() as files:
        writers = [
            files.enter_context(
                RasterWriter(
                    run,
                    each.output,
                    each.title,
                    source.grid,
                    source.crs,
                    each.bands,
                    each.ramp,
                    shown=drawn_bands(run, each.title, len(each.bands), range(len(each.bands))),
                )
            )
            for each in summaries
        ]
        for (window, _), (results, sums, found, coded) in run_jobs(work, jobs, count, run.journal):
            totals, counts, codes = totals + sums, counts + found, codes + coded
            for writer, result in zip(writers, results):
                writer.write(window, result)
    cells, partial = counts.tolist()
    if not cells:
        message = tr("No cell of {name} has a value in every realization. Choose another raster.")
        raise InputError(message.format(name=source.name))
    warn_of_codes(codes, source.name, run.journal)
    warn_of_gaps(partial, source.name, run.journal)
    message = tr("{count:,} realizations of {cells:,} cells were summarized.")
    run.journal.note(message.format(count=positions.shape[1], cells=cells))
    return [preview for writer in writers for preview in writer.previews], totals / cells
