"""The length, thickness or mass that each sample's grade stands for."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..runtime.errors import InputError
from ..runtime.journal import Journal
from .samples import Duplicates
from .survey import Source, Survey
from .suspects import name_wild_values


def locate_supported(
    source: Source, columns: Mapping[str, np.ndarray], field: str | None, journal: Journal
) -> Survey:
    """As `Source.locate`, but rows without a support are skipped, and duplicates are averaged by support."""
    if not field:
        return source.locate(columns, journal)
    support, values = source.measurements(field, journal), np.column_stack(list(columns.values()))
    if lacking := int((np.isnan(support) & np.isfinite(values).any(axis=1)).sum()):
        journal.warn(f"{lacking:,} rows have a value but no {field}, and count as without a value.")
    values = np.where(np.isnan(support)[:, None], np.nan, values)
    survey = source.locate(dict(zip(columns, values.T)), journal)
    merged = survey.samples
    if source.duplicates != Duplicates.MEAN or (merged.owners >= 0).sum() == len(merged):
        return survey
    journal.note(f"The mean of duplicates is weighted by {field}.")
    means = merged.values.copy()
    for mean, column in zip(means.T, values.T):
        total = merged.merged(support * np.isfinite(column), "sum")
        np.divide(merged.merged(support * column, "sum"), total, out=mean, where=total > 0)
    return survey.with_values(means).with_errors(values[:, 0], journal, support)


def read_support(survey: Survey, field: str | None, journal: Journal) -> np.ndarray | None:
    """Each sample's support, 0 or more; None without a field. The survey should come from `locate_supported`."""
    if not field:
        return None
    column = survey.source.measurements(field, journal)
    used = survey.samples.owners >= 0
    if (faulty := np.flatnonzero(used & ~(column >= 0))).size:
        raise InputError(
            f"{field} is negative or missing in {len(faulty):,} rows, the first being row {faulty[0] + 1:,}. A "
            "length or mass must be 0 or more: correct them, or set MISSING_VALUE if the number is a code."
        )
    if not column[used].any():
        raise InputError(f"{field} is 0 in every sample. Choose another SUPPORT_FIELD.")
    name_wild_values({field: np.where(used, column, np.nan)}, journal)
    # Duplicates measure the same ground twice: adding their supports would double its thickness.
    support = survey.samples.merged(
        column, "first" if survey.source.duplicates == Duplicates.FIRST else "mean"
    )
    if empty := int((support == 0).sum()):
        journal.note(
            f"{empty:,} samples have a {field} of 0. They lower the support, and their grade has no weight."
        )
    return support
