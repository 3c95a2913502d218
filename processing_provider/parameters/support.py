"""The Support group: the length, thickness or mass that each sample's grade stands for."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...algorithms.data.samples import Duplicates
from ...algorithms.errors import InputError
from ..inputs.point_rows import PointRows
from ..inputs.raster_format import SUPPORT_KEY
from ..run import Run
from ..translation import tr
from . import kinds, samples
from .samples import Survey


def declare() -> list[kinds.Parameter]:
    help = tr(
        "The length, thickness or mass that each grade stands for. Grade × support and support are both kriged, "
        "and then divided, so that large samples count for more. Blank: all samples count the same."
    )
    return kinds.advanced(kinds.field("SUPPORT_FIELD", tr("Support (length, thickness or mass)"), help))


def metadata(run: Run) -> dict[str, str]:
    """What a raster of estimates records, so that it is validated with the same support."""
    field = run.text("SUPPORT_FIELD") if run.algorithm.parameterDefinition("SUPPORT_FIELD") else None
    return {SUPPORT_KEY: field} if field else {}


def locate(run: Run, rows: PointRows, columns: Mapping[str, np.ndarray], field: str | None = None) -> Survey:
    """As `samples.locate`, but rows without a support are skipped, and duplicates are averaged by support."""
    field = field or run.text("SUPPORT_FIELD")
    if not field:
        return samples.locate(run, rows, columns)
    support, values = samples.read_measurements(run, rows, field), np.column_stack(list(columns.values()))
    if lacking := int((np.isnan(support) & np.isfinite(values).any(axis=1)).sum()):
        message = tr("{count:,} rows have a value but no {field}, and count as without a value.")
        run.journal.warn(message.format(count=lacking, field=field))
    values = np.where(np.isnan(support)[:, None], np.nan, values)
    survey = samples.locate(run, rows, dict(zip(columns, values.T)))
    merged = survey.samples
    if run.choice("DUPLICATES") != Duplicates.MEAN or (merged.owners >= 0).sum() == len(merged):
        return survey
    run.journal.note(tr("The mean of duplicates is weighted by {field}.").format(field=field))
    means = merged.values.copy()
    for mean, column in zip(means.T, values.T):
        total = merged.merged(support * np.isfinite(column), "sum")
        np.divide(merged.merged(support * column, "sum"), total, out=mean, where=total > 0)
    return survey.with_values(means)


def read(run: Run, survey: Survey, field: str | None = None) -> np.ndarray | None:
    """Each sample's support, 0 or more; None if there is no `field` and SUPPORT_FIELD is blank.

    The survey should come from `locate`, with SUPPORT_FIELD among its rows' fields.
    """
    field = field or run.text("SUPPORT_FIELD")
    if not field:
        return None
    column = samples.read_measurements(run, survey.rows, field)
    used = survey.samples.owners >= 0
    if (faulty := np.flatnonzero(used & ~(column >= 0))).size:
        message = tr(
            "{field} is negative or missing in {count:,} rows, the first being row {row:,}. A length or mass must "
            "be 0 or more: correct them, or set MISSING_VALUE if the number is a code."
        )
        raise InputError(message.format(field=field, count=len(faulty), row=faulty[0] + 1))
    if not column[used].any():
        raise InputError(
            tr("{field} is 0 in every sample. Choose another SUPPORT_FIELD.").format(field=field)
        )
    # Duplicates measure the same ground twice: adding their supports would double its thickness.
    support = survey.samples.merged(
        column, "first" if run.choice("DUPLICATES") == Duplicates.FIRST else "mean"
    )
    if empty := int((support == 0).sum()):
        message = tr(
            "{count:,} samples have a {field} of 0. They lower the support, and their grade has no weight."
        )
        run.journal.note(message.format(count=empty, field=field))
    return support
