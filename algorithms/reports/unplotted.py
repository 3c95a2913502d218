"""Takes the place of a figure when matplotlib will not load, so that a report keeps its verdicts and tables."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any


class Unplotted:
    """A figure, or any part of one. It accepts all drawing, and `Report.figure` shows the reason instead."""

    def __init__(self, reason: str) -> None:
        self.reason = reason

    def __getattr__(self, name: str) -> Unplotted:
        return self

    def __call__(self, *arguments: Any, **options: Any) -> Unplotted:
        return self

    def __getitem__(self, key: Any) -> Unplotted:
        return self

    def __iter__(self) -> Iterator[Unplotted]:
        return iter(())

    def get_ylim(self) -> tuple[float, float]:
        return 0.0, 1.0

    get_xlim = get_ylim

    def get_figheight(self) -> float:
        return 1.0
