"""The Categories group: each sample's shares of some classes, from a category field, share fields or grades."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....algorithms.classification.cutoffs import given_cutoffs, grade_class_names, grade_classes
from ....algorithms.classification.shares import closed_shares, in_name_order, shares_of_labels
from ....algorithms.data.samples import Duplicates
from ....algorithms.errors import InputError
from ...run import Run
from ...translation import tr
from .. import kinds, samples
from ..samples import Survey


@dataclass(frozen=True)
class Categories:
    """The survey's variables are the classes, and its values their shares, which sum to 1 in each sample.

    `title` names the field or fields. Grade classes also have their `grades` and `cutoffs`.
    """

    survey: Survey
    title: str
    grades: np.ndarray | None = None
    cutoffs: np.ndarray | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return self.survey.samples.names

    @property
    def shares(self) -> np.ndarray:
        return self.survey.samples.values

    @property
    def most_even(self) -> np.ndarray:
        """The shares of the class that varies most, whose variogram is best known."""
        return self.shares[:, self.shares.var(axis=0).round(12).argmax()]

    @property
    def fields(self) -> list[str]:
        """What each class's probability is called in a point layer."""
        numbered = [f"class_{number}" for number in range(1, len(self.names) + 1)]
        return [f"p_{name}" for name in (self.names if self.cutoffs is None else numbered)]


def declare() -> list[kinds.Parameter]:
    """The Samples group, with the fields that classes can come from."""
    return samples.declare(
        kinds.field(
            "FIELD",
            tr("Class field"),
            tr("Names or codes, such as a rock type. With cutoffs, a grade to divide into classes."),
        ),
        kinds.fields(
            "FIELDS",
            tr("Or a share field for each class"),
            tr("A field for each class, with its fraction or percentage of the sample, such as 60 and 40."),
        ),
        kinds.text(
            "CUTOFFS",
            tr("Cutoffs, for grade classes"),
            tr("For example: 0.5; 2. A value on a cutoff belongs to the class below it."),
        ),
    )


def read(run: Run, labels: Sequence[str | None] = ()) -> Categories:
    """The `labels` fields are read too, into the survey's rows."""
    field, fields, typed = run.text("FIELD"), run.fields("FIELDS"), run.numbers("CUTOFFS")
    if fields and (field or typed):
        raise InputError(tr("FIELDS cannot be used with FIELD or CUTOFFS. Clear FIELDS, or clear those."))
    if len(fields) < 2 and not field:
        raise InputError(tr("Choose a class field as FIELD, or at least two share fields as FIELDS."))
    categories = _of_grades(run, typed, labels) if typed else _of_names(run, field, fields, labels)
    if np.ptp(categories.shares, axis=0).max() < 1e-12:
        message = tr(
            "{title} is constant: all samples have the same class or shares, so there is nothing to map. "
            "Choose another field."
        )
        raise InputError(message.format(title=categories.title))
    counts = dict(zip(categories.names, (categories.shares > 0).sum(axis=0).tolist()))
    listed = "; ".join(f"{name} ({count:,})" for name, count in counts.items())
    run.journal.note(tr("The classes, with their samples: {classes}.").format(classes=listed))
    for count, message in enumerate(
        [
            tr("No sample belongs to {names}, so the probability is 0 everywhere."),
            tr("Only one sample belongs to {names}, so its extent is a guess and cannot be cross-validated."),
        ]
    ):
        if names := [name for name in counts if counts[name] == count]:
            run.journal.warn(message.format(names="; ".join(names)))
    return categories


def _of_grades(run: Run, typed: Sequence[float], labels: Sequence[str | None]) -> Categories:
    survey = samples.read(run, labels=labels)
    cutoffs = given_cutoffs(typed, survey.values, run.journal)
    shares = np.eye(len(cutoffs) + 1)[grade_classes(survey.values, cutoffs)]
    classes = survey.with_values(shares, grade_class_names(survey.name, cutoffs))
    return Categories(classes, survey.name, survey.values, cutoffs)


def _of_names(run: Run, field: str | None, fields: list[str], labels: Sequence[str | None]) -> Categories:
    duplicates = Duplicates(run.choice("DUPLICATES"))
    if duplicates in (Duplicates.HIGHEST, Duplicates.LOWEST):
        raise InputError(tr("Classes have no highest or lowest. Set DUPLICATES to their mean, or the first."))
    rows = samples.read_input(run, [field, *fields, *labels])
    if field:
        names, table = shares_of_labels(rows.cells[field], field, run.number("MISSING_VALUE"), run.journal)
    else:
        names = in_name_order(fields)
        with run.journal.gathering(names):
            columns = np.column_stack([samples.read_measurements(run, rows, name) for name in names])
        table = closed_shares(columns, names, run.journal)
    title = field or ", ".join(names)
    survey = samples.locate(run, rows, {title: np.where(np.nansum(table, axis=1) > 0, 1.0, np.nan)})
    method = "first" if duplicates is Duplicates.FIRST else "mean"
    shares = np.column_stack([survey.samples.merged(column, method) for column in table.T])
    differing = (np.abs(survey.samples.spread(shares) - table) > 1e-9).any(axis=1)
    if count := len(np.unique(survey.samples.owners[differing])):
        fate = (
            tr("The first was kept.") if method == "first" else tr("Each class has its share of the place.")
        )
        run.journal.note(
            tr("At {count:,} locations the samples differ in class. ").format(count=count) + fate
        )
    # A name that only skipped rows carry is no class; a share field is one because it was chosen.
    kept = np.flatnonzero(shares.any(axis=0) | bool(fields))
    return Categories(survey.with_values(shares[:, kept], [names[number] for number in kept]), title)
