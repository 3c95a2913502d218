"""A file's rows before any is known to be a header, and the limits on their size."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Union

from ..runtime.errors import InputError

Cell = Union[str, float, None]  # a float only where a spreadsheet stores a number

MOST_BYTES = 200_000_000
MOST_ROWS = 500_000
MOST_COLUMNS = 1000
MOST_CELLS = 20_000_000


class Merged(NamedTuple):
    """Cells that show one content, which the first of them holds. Columns count from 0."""

    lines: range
    columns: range


@dataclass
class Sheet:
    """Only the rows that hold something. `lines` are their numbers as the user sees them."""

    name: str = ""
    separator: str | None = None  # None in a spreadsheet, where a cell cannot slip into the next column
    rows: list[list[Cell]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # warnings that matter only if this sheet is imported
    is_hidden: bool = False
    is_filtered: bool = False
    hidden_lines: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[Merged] = field(default_factory=list)
    units: dict[int, str] = field(default_factory=dict)  # that a column's format shows behind its numbers
    unlike: dict[int, str] = field(default_factory=dict)  # by line, a cell that shows what it does not store

    def remark(self, text: str) -> None:
        if text not in self.remarks:
            self.remarks.append(text)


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


def listed_lines(lines: Sequence[int]) -> str:
    return (
        ("line " if len(lines) == 1 else "lines ") + ", ".join(map(str, lines[:5])) + "…" * (len(lines) > 5)
    )


def as_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell or ""
