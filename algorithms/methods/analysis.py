"""An analysis is work that needs no fitting and no targets: it turns its inputs straight into a result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ..notation.settings import Settings
from ..reports.report import Report
from ..results.maps import Maps
from ..results.tables import Outputs, Wanted
from ..runtime.journal import Journal


@dataclass
class Result:
    """The `maps` are made before `describe` writes the report, which can then show their previews."""

    title: str
    outputs: Outputs
    describe: Callable[[Report], None] = lambda report: None
    maps: Maps | None = None


@dataclass(frozen=True)
class Analysis(Settings):
    """Its inputs are among its settings."""

    def apply(self, wanted: Wanted, journal: Journal) -> Result:
        raise NotImplementedError
