"""The columns of an interval table that are composited: assays, classes and domains."""

from __future__ import annotations

import numpy as np

from ....algorithms.classification.shares import shares_of_labels
from ....algorithms.data.column_names import is_position, usual_column
from ....algorithms.data.lab_cells import Flag, read_cells
from ....algorithms.data.numbers import quoted
from ....algorithms.errors import InputError
from ....algorithms.journal import Silent
from ...inputs.table_rows import TableRows
from ...run import Run
from ...translation import tr
from .. import kinds, samples

_TEXTS_TRIED = 500


def declare() -> list[kinds.Parameter]:
    category_help = tr("Such as rock type. Each class becomes a field with its share of the composite.")
    return [
        kinds.fields(
            "FIELDS", tr("Fields to average"), tr("Blank: every field that holds numbers."), "INTERVALS"
        ),
        kinds.fields("CATEGORY_FIELDS", tr("Category fields"), category_help, "INTERVALS"),
        kinds.field(
            "DOMAIN_FIELD", tr("Domain field"), tr("No composite crosses a change in it."), "INTERVALS"
        ),
    ]


def read_numbers(run: Run, rows: TableRows) -> dict[str, np.ndarray]:
    fields = run.fields("FIELDS")
    if not fields:
        taken = [
            name.casefold()
            for name in (*rows.used, *run.fields("CATEGORY_FIELDS"), run.text("DOMAIN_FIELD") or "")
        ]
        companions = set(map(rows.companion, rows.names))
        free = [name for name in rows.names if name.casefold() not in taken and name not in companions]
        if positions := [name for name in free if is_position(name, rows.names)]:
            message = tr("The fields {fields} are positions or directions, and were not averaged (FIELDS).")
            run.journal.note(message.format(fields=", ".join(positions)))
        free = [name for name in free if name not in positions]
        fields = [
            name for name in free if not usual_column("label", [name]) and _holds_numbers(run, rows, name)
        ]
        if others := [name for name in free if name not in fields]:
            message = tr("The fields {fields} were left out. To use them, set FIELDS or CATEGORY_FIELDS.")
            run.journal.note(message.format(fields=quoted(others)))
    rules = samples.read_rules(run)
    with run.journal.gathering(fields):
        assays = {field: rows.assays(field, rules) for field in fields}
    background = run.number("UNASSAYED_VALUE")
    for field, values in assays.items():
        if background is not None and (blank := np.isnan(values)).any():
            message = tr(
                "The {count:,} intervals with no value of {field} were given {value:g} (UNASSAYED_VALUE)."
            )
            run.journal.note(message.format(count=blank.sum(), field=field, value=background))
            values[blank] = background
    return assays


def read_classes(run: Run, rows: TableRows, field: str) -> tuple[list[str], np.ndarray]:
    """The classes, and each row's 0 or 1 for each; NaN where nothing was logged."""
    names, table = shares_of_labels(rows.cells(field), field, run.number("MISSING_VALUE"), run.journal)
    if not names:
        raise InputError(tr("The field {field} is empty. Choose another.").format(field=field))
    return names, table


def _holds_numbers(run: Run, rows: TableRows, field: str) -> bool:
    """Whether most of its different values are numbers. Each is read alone: a column's faults are told later."""
    cells = [cell for cell in dict.fromkeys(map(str, rows.cells(field))) if any(map(str.isalnum, cell))]
    digits = [
        "".join("1" if c.isdigit() else c for c in cell if c not in ".,") for cell in cells[:_TEXTS_TRIED]
    ]
    flags = read_cells([cell for cell in digits if cell != "None"], field, Silent(run.journal)).flags
    numbers = np.count_nonzero(flags <= Flag.ABOVE)
    return numbers > 0 and numbers >= np.count_nonzero(flags >= Flag.WORD)
