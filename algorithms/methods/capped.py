"""Capping, or top-cutting: any method of grades, with the highest samples lowered to a limit."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..notation import settings
from ..reports.report import Report
from ..results.maps import Maps
from ..runtime.errors import InputError
from ..runtime.journal import Journal, Silent
from ..samples.survey import Source, Survey
from .method import Fitted, Wrapper
from .wrapped import Wrapped

MANY = 0.1  # of the samples


@dataclass(frozen=True)
class CappedSource(Source):
    """Each row is capped as it is read, so before duplicates are merged. `account` says what that did."""

    cap: float = math.inf
    account: str = ""

    def values(self, field: str, journal: Journal) -> np.ndarray:
        values = super().values(field, journal)
        is_grade = field == self.only_field() and self.rows.name == "INPUT"
        return np.where(np.isfinite(values) & (values > self.cap), self.cap, values) if is_grade else values


@dataclass(frozen=True)
class Capped(Wrapper):
    """The limit is given and not learnt, so no sample bears on it."""

    cap: float | None = settings.number()

    def read(self, source: Source, journal: Journal) -> Survey:
        if self.cap is None:
            return super().read(source, journal)
        whole = super().read(source, Silent(journal))
        if self.cap <= whole.values.min():
            raise InputError(
                f"CAP is {self.cap:g}, and no sample of {whole.name} is lower, so all would be alike. They run from "
                f"{whole.values.min():.6g} to {whole.values.max():.6g}: raise CAP, or leave it blank."
            )
        capping = CappedSource(**{**vars(source), "cap": self.cap})
        survey = super().read(capping, journal)
        assays = source.values(source.only_field(), Silent(journal))[whole.samples.owners >= 0]
        count, total = int((assays > self.cap).sum()), int(np.isfinite(assays).sum())
        account = _account(whole, survey, self.cap, count, total)
        journal.note(account)
        if count > MANY * total:
            journal.warn(
                f"CAP cuts {count / total:.0%} of the samples, which is more than a few extremes, so the map is too "
                f"low. Check that it is in the units of {whole.name}."
            )
        return replace(survey, source=replace(capping, account=account))

    def fit(self, survey: Survey, journal: Journal) -> Fitted:
        fitted = super().fit(survey, journal)
        if self.cap is None:
            return fitted
        if not isinstance(survey.source, CappedSource):
            settings.ignore(journal, "there are no samples to cap.", CAP=self.cap)
            return fitted
        return CappedFit(self, fitted)


class CappedFit(Wrapped):
    def describe(self, report: Report, maps: Maps, validation: Any) -> None:
        super().describe(report, maps, validation)
        if isinstance(self.survey.source, CappedSource):
            report.verdict(self.survey.source.account)


def _account(whole: Survey, capped: Survey, cap: float, count: int, total: int) -> str:
    if not count:
        return f"No sample of {whole.name} is above {cap:g}, so none was capped (CAP)."
    support = getattr(whole, "support", None)
    before, after = (np.average(each.values, weights=support) for each in (whole, capped))
    mean = "mean" if support is None else "mean by support"
    metal = f", which removes {100 * (1 - after / before):.3g}% of their metal" if after > 0 else ""
    return (
        f"{count:,} of {total:,} samples of {whole.name} {'was' if count == 1 else 'were'} capped at {cap:g} (CAP). "
        f"The samples' {mean} falls from {before:.4g} to {after:.4g}{metal}. Every result is of the capped grade, "
        "and any validation compares with the capped samples, so its errors leave out what was cut."
    )
