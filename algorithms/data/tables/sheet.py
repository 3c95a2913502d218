"""A file's rows before any is known to be a header, and the limits on their size."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Union

from ...errors import InputError

Cell = Union[str, float, None]  # a float only where a spreadsheet stores a number

MOST_BYTES = 200_000_000
MOST_ROWS = 500_000
MOST_COLUMNS = 1000
MOST_CELLS = 20_000_000


@dataclass
class Sheet:
    """Only the rows that hold something. `lines` are their numbers as the user sees them."""

    name: str = ""
    separator: str | None = None  # None in a spreadsheet, where a cell cannot slip into the next column
    rows: list[list[Cell]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # warnings that matter only if this sheet is imported

    def remark(self, text: str) -> None:
        if text not in self.remarks:
            self.remarks.append(text)

    def remark_on_percentages(self) -> None:
        self.remark(
            "Cells formatted as percentages were read as the fractions that they store: 2.5% is 0.025."
        )

    @staticmethod
    def censored(sign: str, limit: float) -> str:
        """A number that its format shows behind '<' or '>'. The exponent rules out a thousands separator."""
        return f"{sign}{abs(limit):.14e}"


class Budget:
    """Fills a file's sheets, and stops as soon as they pass a limit."""

    def __init__(self) -> None:
        self._cells = 0

    def add(self, sheet: Sheet, line: int, cells: Sequence[Cell], repeats: int = 1) -> None:
        row = [cell.strip() or None if isinstance(cell, str) else cell for cell in cells]
        if row.count(None) == len(row):
            return
        self._cells += len(row) * repeats
        check_size(len(row), MOST_COLUMNS, "columns")
        check_size(line + repeats - 1, MOST_ROWS, "rows")
        check_size(self._cells, MOST_CELLS, "cells")
        sheet.rows += [row] * repeats
        sheet.lines += range(line, line + repeats)


def check_size(count: int, most: int, things: str) -> None:
    if count > most:
        raise InputError(
            f"The file has more than {most:,} {things}, the most that can be imported. Copy only the samples' "
            "rows and columns to a new file, or split it."
        )


def as_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell or ""
