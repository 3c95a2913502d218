"""Each sample's shares of some classes, from a category field, share fields or grades."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..samples.advice import advise_on_count
from ..samples.samples import Duplicates
from ..samples.shares import closed_shares, in_name_order, shares_of_labels
from ..samples.survey import Source, Survey
from .cutoffs import given_cutoffs, grade_class_names, grade_classes


@dataclass(frozen=True)
class Categories(Survey):
    """A survey whose variables are classes. Its values are their shares, which sum to 1 in each sample.

    `title` names the field or fields. Grade classes also have their `grades` and `cutoffs`.
    """

    title: str = ""
    grades: np.ndarray | None = None
    cutoffs: np.ndarray | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return self.samples.names

    @property
    def shares(self) -> np.ndarray:
        return self.samples.values

    @property
    def most_even(self) -> np.ndarray:
        """The shares of the class that varies most, whose variogram is best known."""
        return self.shares[:, self.shares.var(axis=0).round(12).argmax()]

    @property
    def fields(self) -> list[str]:
        """What each class's probability is called in a point layer."""
        numbered = [f"class_{number}" for number in range(1, len(self.names) + 1)]
        return [f"p_{name}" for name in (self.names if self.cutoffs is None else numbered)]

    def take(self, keep: np.ndarray) -> Categories:
        return replace(super().take(keep), grades=None if self.grades is None else self.grades[keep])


def read_categories(source: Source, cutoffs: Sequence[float], journal: Journal) -> Categories:
    if source.fields and (source.field or cutoffs):
        raise InputError("FIELDS cannot be used with FIELD or CUTOFFS. Clear FIELDS, or clear those.")
    if len(source.fields) < 2 and not source.field:
        raise InputError("Choose a class field as FIELD, or at least two share fields as FIELDS.")
    categories = _of_grades(source, cutoffs, journal) if cutoffs else _of_names(source, journal)
    if np.ptp(categories.shares, axis=0).max() < 1e-12:
        raise InputError(
            f"{categories.title} is constant: all samples have the same class or shares, so there is nothing to map. "
            "Choose another field."
        )
    counts = dict(zip(categories.names, (categories.shares > 0).sum(axis=0).tolist()))
    listed = "; ".join(f"{name} ({count:,})" for name, count in counts.items())
    journal.note(f"The classes, with their samples: {listed}.")
    if absent := "; ".join(name for name in counts if counts[name] == 0):
        journal.warn(f"No sample belongs to {absent}, so the probability is 0 everywhere.")
    if single := "; ".join(name for name in counts if counts[name] == 1):
        journal.warn(
            f"Only one sample belongs to {single}, so its extent is a guess and cannot be cross-validated."
        )
    advise_on_count(categories.title, len(categories.samples), journal)
    return categories


def _of_grades(source: Source, typed: Sequence[float], journal: Journal) -> Categories:
    survey = source.survey(journal)
    cutoffs = given_cutoffs(typed, survey.values, journal)
    shares = np.eye(len(cutoffs) + 1)[grade_classes(survey.values, cutoffs)]
    classes = Categories(
        survey.samples, survey.frame, source, title=survey.name, grades=survey.values, cutoffs=cutoffs
    )
    return classes.with_values(shares, grade_class_names(survey.name, cutoffs))


def _of_names(source: Source, journal: Journal) -> Categories:
    if source.duplicates in (Duplicates.HIGHEST, Duplicates.LOWEST):
        raise InputError("Classes have no highest or lowest. Set DUPLICATES to their mean, or the first.")
    if field := source.field:
        names, table = shares_of_labels(source.rows.cells(field), field, source.rules.missing_value, journal)
    else:
        names = in_name_order(source.fields)
        with journal.gathering(names):
            columns = np.column_stack([source.measurements(name, journal) for name in names])
        table = closed_shares(columns, names, journal)
    title = field or ", ".join(names)
    survey = source.locate({title: np.where(np.nansum(table, axis=1) > 0, 1.0, np.nan)}, journal)
    method = "first" if source.duplicates == Duplicates.FIRST else "mean"
    shares = np.column_stack([survey.samples.merged(column, method) for column in table.T])
    differing = (np.abs(survey.samples.spread(shares) - table) > 1e-9).any(axis=1)
    if count := len(np.unique(survey.samples.owners[differing])):
        fate = "The first was kept." if method == "first" else "Each class has its share of the place."
        journal.note(f"At {count:,} locations the samples differ in class. {fate}")
    # A name that only skipped rows carry is no class; a share field is one because it was chosen.
    kept = np.flatnonzero(shares.any(axis=0) | bool(source.fields))
    classes = Categories(survey.samples, survey.frame, source, title=title)
    return classes.with_values(shares[:, kept], [names[number] for number in kept])
