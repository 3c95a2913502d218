"""Sums up several descriptions of the samples in a few indices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..methods.analysis import Analysis, Result
from ..notation import settings
from ..reports.report import Report
from ..results.colours import Ramp
from ..results.tables import Table, Wanted
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..samples.survey import Source
from .attribute_fields import AttributeFields
from .correspondence import Correspondence, analyse
from .correspondence_report import add_correspondence


@dataclass(frozen=True)
class CorrespondenceAnalysis(Analysis):
    source: Source = Source()
    attributes: AttributeFields = AttributeFields()
    supplementary_fields: Sequence[str] = settings.names()

    def apply(self, wanted: Wanted, journal: Journal) -> Result:
        source, attributes, apart = self.source, self.attributes, self.supplementary_fields
        active = attributes.read(source, source.names, journal, apart)
        if not active:
            raise InputError(
                "There is nothing to analyse. Choose FIELDS that are not supplementary, or SHARE_FIELDS."
            )
        supplementary = [attributes.read_one(source, field, journal) for field in apart]
        analysis = analyse(active, journal, attributes.axes, attributes.classes, supplementary)
        _check(analysis, attributes.axes, journal)
        columns = {f"axis_{n}": column for n, column in enumerate(analysis.coordinates.T, 1)}
        table = Table("Synthetic indices", columns, source.rows, colouring=("axis_1", Ramp.DIVERGING))

        def describe(report: Report) -> None:
            report.verdict(_verdict(analysis))
            add_correspondence(report, analysis)

        return Result("Correspondence analysis", {"OUTPUT": table}, describe)


def _check(analysis: Correspondence, asked: int, journal: Journal) -> None:
    total, found = analysis.coordinates.shape
    if not found:
        raise InputError(
            f"No field tells the {total:,} samples apart: each is constant or blank, or has no two classes with two "
            "samples each. Choose other fields."
        )
    if found < asked:
        journal.note(
            f"The classes give only {found} of the {asked} axes asked for, and those hold all the inertia."
        )
    if blank := np.isnan(analysis.coordinates[:, 0]).sum():
        journal.note(f"{blank:,} of {total:,} rows have no value in any of the fields, and get no indices.")


def _verdict(analysis: Correspondence) -> str:
    """Names the class that pulls hardest at each end of the first axis."""
    pulls = {
        point.label: point.contributions[0] * np.sign(point.coordinates[0])
        for point in analysis.classes
        if point.contributions is not None
    }
    ranked, kept = sorted(pulls, key=pulls.__getitem__), analysis.inertias[: analysis.coordinates.shape[1]]
    return (
        f"The axes kept hold {kept.sum() / analysis.inertias.sum():.0%} of the inertia. The first runs from "
        f"{ranked[0]} to {ranked[-1]}."
    )
