"""The Attributes group: fields of categories, numbers or shares, for a correspondence analysis."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....algorithms.classification.attributes import DEFAULT_CLASSES, Attribute
from ....algorithms.classification.correspondence import DEFAULT_AXES
from ....algorithms.classification.shares import closed_shares
from ....algorithms.data.lab_cells import Flag, is_doubtful_mark, read_cells
from ....algorithms.journal import Silent
from ...inputs.point_rows import PointRows
from ...run import Run
from ...translation import tr
from .. import kinds, samples

_NUMERIC = (Flag.MEASURED, Flag.BELOW, Flag.ABOVE, Flag.NOT_DETECTED)


def declare(name: str, label: str) -> list[kinds.Parameter]:
    """`name` is the tool's own for the main list of fields."""
    return [
        kinds.fields(
            name,
            label,
            tr("Categories, such as rock type or colour, and numbers, which are cut into classes."),
        ),
        kinds.fields(
            "SHARE_FIELDS",
            tr("Share fields, one for each class"),
            tr(
                "The parts of one whole, a field for each class: an interval can be 60% granite and 40% schist."
            ),
        ),
        *kinds.advanced(
            kinds.fields(
                "CODE_FIELDS",
                tr("Fields whose numbers are class codes"),
                tr("Each number is a class. A field with only a few whole numbers is read so anyway."),
            ),
            kinds.integer(
                "CLASSES",
                tr("Classes for each numeric field"),
                tr("Numbers are cut into this many classes, with about as many samples in each."),
                DEFAULT_CLASSES,
                minValue=2,
                maxValue=20,
            ),
            kinds.integer(
                "AXES",
                tr("Number of axes"),
                tr("Each axis is one synthetic index. The first ones hold the main contrasts."),
                DEFAULT_AXES,
                minValue=1,
            ),
        ),
    ]


def fields(run: Run, name: str) -> list[str]:
    """Every field that `read` needs."""
    return [*run.fields(name), *run.fields("CODE_FIELDS"), *run.fields("SHARE_FIELDS")]


def read(run: Run, rows: PointRows, name: str, apart: Sequence[str] = ()) -> list[Attribute]:
    """The attributes, with a value for each row. The `apart` fields are left out."""
    names = dict.fromkeys([*run.fields(name), *run.fields("CODE_FIELDS")])
    parts = run.fields("SHARE_FIELDS")
    with run.journal.gathering([*names, *parts]):
        attributes = [read_field(run, rows, field) for field in names if field not in (*apart, *parts)]
        columns = [samples.read_measurements(run, rows, field) for field in parts]
    if parts:
        shares = closed_shares(np.column_stack(columns), parts, run.journal)
        attributes.append(Attribute("SHARE_FIELDS", shares, tuple(parts)))
    return attributes


def read_field(run: Run, rows: PointRows, field: str) -> Attribute:
    """Numbers if most of the different cells hold one, and otherwise categories."""
    cells = rows.cells[field]
    if field not in run.fields("CODE_FIELDS"):
        telling = [cell for cell in dict.fromkeys(cells) if not is_doubtful_mark(str(cell))]
        flags = read_cells(telling, field, Silent(run.journal)).flags
        if np.isin(flags, _NUMERIC).sum() > np.isin(flags, (Flag.WORD, Flag.UNREADABLE)).sum():
            return Attribute.of_numbers(field, samples.read_values(run, rows, field))
    return Attribute.of_labels(field, cells, run.journal, run.number("MISSING_VALUE"))
