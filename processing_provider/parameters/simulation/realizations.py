"""The Realizations group: how many to make, by which method, and with which neighbours."""

from __future__ import annotations

from dataclasses import replace

from ....algorithms.kriging.search import Search
from ....algorithms.simulation.sequence import along_a_path
from ....algorithms.simulation.settings import Method, Settings
from ...run import Run
from ...translation import tr
from .. import kinds, search
from ..samples import Survey


def declare(methods: bool = True) -> list[kinds.Parameter]:
    """A tool that is always sequential has no use for `methods`."""
    method = kinds.choice(
        "METHOD",
        tr("Method"),
        tr(
            "Both honour the samples and the variogram. Sequential is quicker. Turning bands keeps long ranges "
            "and very smooth models better."
        ),
        [tr("Sequential"), tr("Turning bands")],
    )
    return [
        kinds.integer(
            "REALIZATIONS",
            tr("Number of realizations"),
            tr("How many equally likely maps to make. A few show the texture; risk needs about 100."),
            20,
            minValue=1,
        ),
        *([method] if methods else []),
        *kinds.advanced(
            kinds.integer(
                "SEED", tr("Random seed"), tr("The same seed gives the same realizations."), 1, minValue=0
            ),
            kinds.flag(
                "FRESH_PATHS",
                tr("A fresh path for each realization"),
                tr(
                    "For the sequential method. Many times slower than one shared path, but the small errors of "
                    "a limited search then differ between realizations."
                ),
            ),
        ),
    ]


def declare_search() -> list[kinds.Parameter]:
    """The Search group. Unlike an estimate, a realization needs no samples nearby."""
    parameters = {parameter.name(): parameter for parameter in search.declare()}
    parameters["MAX_NEIGHBOURS"].setDescription(tr("Most neighbours for each cell"))
    parameters["MAX_NEIGHBOURS"].setHelp(
        tr(
            "In the sequential method, cells already simulated count as well as samples. Blank: chosen for you."
        )
    )
    parameters["MIN_NEIGHBOURS"].setDefaultValue(0)
    parameters["MIN_NEIGHBOURS"].setHelp(
        tr("Cells with fewer samples within the search radius get no value. 0: every cell gets one.")
    )
    return list(parameters.values())


def read(run: Run, survey: Survey, conditional: bool = True) -> tuple[Settings, Search | None]:
    """The settings, and the search for samples that a cell must satisfy to get a value, if there is one."""
    method = Method(run.choice("METHOD") if run.algorithm.parameterDefinition("METHOD") else 0)
    asked, count = search.read_unchecked(run, survey), len(survey.samples)
    is_demanding = conditional and (bool(run.integer("MIN_NEIGHBOURS")) or asked.min_sectors > 1)
    if is_demanding:
        asked.check(count)
    used, fresh_paths = replace(asked, min_neighbours=1, min_sectors=1), run.flag("FRESH_PATHS")
    if method is Method.SEQUENTIAL:
        most = along_a_path(used, survey.samples.dimension).max_neighbours
        message = tr("Each point is simulated from up to {count:,} samples and earlier points.")
        if most:
            run.journal.note(message.format(count=most))
    else:
        if fresh_paths:
            run.journal.warn(tr("FRESH_PATHS was ignored: turning bands follow no path."))
        if conditional:
            used.check(count)
            run.journal.note(used.describe(count))
    settings = Settings(run.integer("REALIZATIONS") or 1, run.integer("SEED") or 0, used, method, fresh_paths)
    return settings, asked if is_demanding else None
