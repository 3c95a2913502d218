"""The Search group: which samples each estimate uses."""

from __future__ import annotations

from collections.abc import Sequence

from ...algorithms.kriging.search import Search
from ..run import Run
from ..translation import tr
from . import kinds
from .samples import NEEDS_3D, Survey


def declare() -> list[kinds.Parameter]:
    return kinds.advanced(
        kinds.integer(
            "MAX_NEIGHBOURS",
            tr("Most samples for each estimate"),
            tr("Blank: chosen for the data. 0: all. Nearness follows the model's anisotropy."),
            minValue=0,
        ),
        kinds.integer(
            "MIN_NEIGHBOURS",
            tr("Fewest samples for each estimate"),
            tr("Cells with fewer get no value."),
            1,
            minValue=0,
        ),
        kinds.length(
            "RADIUS",
            tr("Search radius"),
            tr(
                "Along the model's main direction; across it, the radius shrinks as the range does. Blank: unlimited."
            ),
        ),
        kinds.length(
            "VERTICAL_RADIUS",
            tr("Vertical search radius"),
            tr("In 3D, along the model's third axis. Blank: unlimited."),
        ),
        kinds.integer(
            "SECTORS",
            tr("Sectors (1, 4 or 8)"),
            tr("Sectors spread the neighbours around each cell. In 3D, 8 sectors are octants."),
            1,
        ),
        kinds.integer(
            "MAX_PER_SECTOR",
            tr("Most samples in each sector"),
            tr("Blank: an equal share of the samples."),
            minValue=0,
        ),
        kinds.integer(
            "MIN_SECTORS",
            tr("Fewest sectors with samples"),
            tr("Cells with fewer get no value."),
            1,
            minValue=0,
        ),
    )


def read(run: Run, survey: Survey, counts: Sequence[int] = ()) -> Search:
    """`counts` are the samples of each variable, when several enter one system."""
    search = read_unchecked(run, survey)
    search.check(len(survey.samples))
    counts = counts or [len(survey.samples)]
    each = " " + tr("Each variable is searched on its own.") if len(counts) > 1 else ""
    run.journal.note(search.for_variables(counts).describe(max(counts)) + each)
    return search


def read_unchecked(run: Run, survey: Survey) -> Search:
    """For a method whose neighbours are not only the samples."""
    vertical_radius = run.length("VERTICAL_RADIUS")
    if vertical_radius and survey.samples.dimension == 2:
        run.ignore(["VERTICAL_RADIUS"], NEEDS_3D)
        vertical_radius = None
    return Search(
        max_neighbours=run.integer("MAX_NEIGHBOURS"),
        min_neighbours=run.integer("MIN_NEIGHBOURS") or 1,
        radius=run.length("RADIUS"),
        vertical_radius=vertical_radius,
        sectors=run.integer("SECTORS") or 1,
        max_per_sector=run.integer("MAX_PER_SECTOR") or None,
        min_sectors=run.integer("MIN_SECTORS") or 1,
    )
