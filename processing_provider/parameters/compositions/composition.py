"""The Composition group: fields that are parts of a whole, their closure and their partition."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....algorithms.compositions.closure import ZERO_SHARE, Closure, Composition, compose
from ....algorithms.compositions.missing_parts import is_informative
from ....algorithms.compositions.partition import Partition, automatic_partition, parse_partition
from ....algorithms.compositions.units import parse_units
from ....algorithms.data.samples import MIN_SAMPLES, refuse_constant
from ....algorithms.errors import InputError
from ...inputs.point_rows import PointRows
from ...run import Run
from ...translation import tr
from .. import kinds, samples, support
from ..samples import Survey


def declare() -> list[kinds.Parameter]:
    """The Samples group with the parts as its fields, and then this group's own parameters."""
    return [*samples.declare(declare_fields()), *declare_closure(), declare_partition()]


def declare_fields() -> kinds.Parameter:
    help = tr("The parts of the whole, such as oxides and loss on ignition, or size fractions.")
    return kinds.fields("FIELDS", tr("Parts"), help, required=True)


def declare_closure() -> list[kinds.Parameter]:
    return [
        kinds.number(
            "TOTAL",
            tr("Total of the parts"),
            tr("The whole, in the parts' unit. Blank: 1, 100 or a million, found from the data."),
            minValue=0,
        ),
        kinds.choice(
            "CLOSURE",
            tr("Closure"),
            tr(
                "A remainder stands for all that was not analysed, and leaves the grades as they are. Parts that "
                "already sum to about the total have no room for one, and are rescaled."
            ),
            [tr("Add a remainder"), tr("Rescale to the total")],
        ),
        kinds.text(
            "UNITS",
            tr("Parts in other units"),
            tr(
                "For parts whose names give no unit, or a wrong one: Cu, Zn = ppm; Au = ppb. "
                "Results come back in each part's own unit."
            ),
        ),
        *kinds.advanced(
            kinds.number(
                "ZERO_SHARE",
                tr("Share of the detection limit for zeros"),
                tr("A zero has no logarithm. It becomes this share of the part's lowest positive value."),
                ZERO_SHARE,
                minValue=0.001,
                maxValue=1,
            )
        ),
    ]


def declare_partition() -> kinds.Parameter:
    help = tr(
        "Splits the parts in two, again and again, until each stands alone: Fe, SiO2 | remainder; Fe | SiO2. "
        "Rows of signs in the parts' order also work: + + -; + - 0. Blank: chosen from the data."
    )
    return kinds.advanced(kinds.text("PARTITION", tr("Partition into balances"), help))[0]


def read(run: Run, labels: Sequence[str | None] = ()) -> tuple[Survey, Composition]:
    """The samples, and their composition. The survey's values are the closed parts in their own units."""
    fields = read_fields(run)
    rows = samples.read_input(run, [*fields, *labels, run.text("SUPPORT_FIELD")])
    located = np.isfinite(rows.points[:, :2]).all(axis=1)
    parts = read_rows(run, rows, fields, located & ~_lacks_mass(run, rows))
    survey = support.locate(run, rows, dict(zip(fields, parts.values.T)))
    refuse_constant(survey.samples)
    # Merged duplicates may have filled one another's gaps, so the remainder is taken afresh.
    values = survey.samples.values
    if len(parts.names) > len(fields):
        left = 1 - (values / parts.wholes[:-1]).sum(axis=1)
        least = np.nanmin(np.append(parts.shares[:, -1], 1.0))
        values = np.column_stack([values, np.where(left > 0, left, least + 0 * left) * parts.total])
    parts = parts.with_values(values)
    return _with_ratios(run, survey.with_values(parts.grades, parts.names), parts)


def title(parts: Composition) -> str:
    """The parts' names, few enough for a layer's name."""
    return ", ".join(parts.names if len(parts.names) <= 3 else [*parts.names[:2], "…"])


def read_fields(run: Run) -> list[str]:
    fields = run.fields("FIELDS")
    if not fields:
        raise InputError(tr("FIELDS is blank. Choose the parts of the composition."))
    return fields


def read_rows(
    run: Run, rows: PointRows, fields: Sequence[str], used: np.ndarray | bool = True
) -> Composition:
    """A composition for each of the layer's rows, none merged. Those not `used` are left blank."""
    with run.journal.gathering(fields):
        columns = {field: np.where(used, samples.read_values(run, rows, field), np.nan) for field in fields}
        return compose(
            columns,
            run.journal,
            run.number("TOTAL") or None,
            Closure(run.choice("CLOSURE")),
            parse_units(run.text("UNITS") or "", fields),
            run.number("ZERO_SHARE") or ZERO_SHARE,
            {field: whole for field in fields if (whole := rows.declared_whole(field))},
        )


def read_partition(run: Run, parts: Composition) -> Partition:
    text = run.text("PARTITION")
    partition = parse_partition(text, parts.names) if text else automatic_partition(parts.names, parts.shares)
    message = tr("Partition: {text}") if text else tr("Partition chosen from the data (PARTITION): {text}")
    run.journal.note(message.format(text=partition.text))
    return partition


def _lacks_mass(run: Run, rows: PointRows) -> np.ndarray:
    """The rows whose support is 0, unless all are: the Support group refuses that."""
    field = run.text("SUPPORT_FIELD")
    sizes = samples.read_measurements(run, rows, field) if field else np.ones(len(rows))
    empty = (sizes == 0) & (sizes > 0).any()
    if empty.any():
        message = tr(
            "{count:,} rows have a {field} of 0, so they hold no parts, and count as without a value."
        )
        run.journal.note(message.format(count=empty.sum(), field=field))
    return empty


def _with_ratios(run: Run, survey: Survey, parts: Composition) -> tuple[Survey, Composition]:
    keep = is_informative(parts)
    if not keep.all():
        message = tr("{count:,} samples have only one part, and so no ratio. They were skipped.")
        run.journal.note(message.format(count=(~keep).sum()))
    if keep.sum() < MIN_SAMPLES:
        raise InputError(tr("Too few samples have two or more of the parts. Check FIELDS and CLOSURE."))
    if incomplete := (keep & ~parts.complete).sum():
        message = tr(
            "{count:,} of {total:,} samples lack some parts. They keep the ratios that they have, and the rest "
            "is predicted from those and from their neighbours."
        )
        run.journal.note(message.format(count=incomplete, total=keep.sum()))
    return survey.take(keep), parts.take(keep)
