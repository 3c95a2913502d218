"""What a wrapper gives when it is fitted."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..reports.report import Report
from ..results.maps import Maps, Results
from ..results.tables import Wanted
from ..runtime.journal import Journal
from ..space.tiles import Estimator
from ..targets.targets import Targets
from ..validation.outcome import Trial, Validation
from .method import Fitted, Method, Wrapper


class Wrapped(Fitted):
    """It passes on to the `inner` fit whatever it does not change."""

    def __init__(self, wrapper: Wrapper, inner: Fitted, estimator: Estimator | None = None) -> None:
        method = replace(wrapper, method=inner.method)
        super().__init__(method, inner.survey, inner.title, estimator or inner.estimator, inner.outputs)
        self.inner, self.MUST_REFIT, self.PREPARATION = inner, inner.MUST_REFIT, inner.PREPARATION

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "inner"), name)

    def maps(self, targets: Targets, wanted: Wanted, journal: Journal) -> Maps:
        return self.inner.maps(targets, wanted, journal)

    @property
    def checker(self) -> Estimator:
        return self.inner.checker

    def left_out(self, *arguments: Any) -> Results:
        """A wrapper with a checker of its own is validated by that."""
        if type(self).checker is Wrapped.checker:
            return self.inner.left_out(*arguments)
        return super().left_out(*arguments)

    def judge(self, trial: Trial, journal: Journal) -> Validation:
        return self.inner.judge(trial, journal)

    def describe(self, report: Report, maps: Maps, validation: Any) -> None:
        self.inner.describe(report, maps, validation)


def unwrapped(method: Method) -> Method:
    return unwrapped(method.method) if isinstance(method, Wrapper) else method
