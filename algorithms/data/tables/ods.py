"""Reads the sheets of an OpenDocument spreadsheet, cell by cell, with no guessing of types."""

from __future__ import annotations

import re
from collections.abc import Iterator
from zipfile import ZipFile

from ...journal import Journal
from .sheet import MOST_COLUMNS, Budget, Cell, Sheet, check_size
from .workbook import CLOSE, OPEN, TEXT, Event, events

CONTENT = "content.xml"


def read_ods(archive: ZipFile, journal: Journal) -> list[Sheet]:
    """Empty rows and cells are only counted: LibreOffice ends a formatted sheet with a million of them."""
    stream, budget = events(archive, CONTENT, journal), Budget()
    sheets: list[Sheet] = []
    row: list[Cell] = []
    line = column = repeats = 0
    for kind, tag, attributes in stream:
        if (kind, tag) == (OPEN, "table"):
            sheets.append(Sheet(attributes.get("name", "")))
            line = 1
        elif (kind, tag) == (OPEN, "table-row"):
            row, column, repeats = [], 0, int(attributes.get("number-rows-repeated", 1))
        elif (kind, tag) == (CLOSE, "table-row"):
            budget.add(sheets[-1], line, row, repeats)
            line += repeats
        elif kind == OPEN and tag in ("table-cell", "covered-table-cell"):
            width = int(attributes.get("number-columns-repeated", 1))
            if (cell := _cell(sheets[-1], attributes, _shown(stream))) is not None:
                check_size(column + width, MOST_COLUMNS, "columns")
                row += [None] * (column - len(row))
                row += [cell] * width
            column += width
    return sheets


def _cell(sheet: Sheet, attributes: dict[str, str], shown: str) -> Cell:
    """What is shown can hold part of the meaning: an id's leading zeros, or a laboratory's '<'."""
    if "date-value" in attributes:
        return attributes["date-value"].removesuffix("T00:00:00")
    kind = attributes.get("value-type")
    if kind not in ("float", "percentage", "currency"):
        return shown or attributes.get("string-value")
    value = float(attributes["value"])
    if kind == "percentage":
        sheet.remark_on_percentages()
    if shown.startswith(("<", ">")):
        return sheet.censored(shown[0], value)
    return shown if re.fullmatch(r"0\d+", shown) and value.is_integer() else value


def _shown(stream: Iterator[Event]) -> str:
    """The text up to the end of the cell, less any comment."""
    pieces: list[str] = []
    path: list[str] = []
    for kind, tag, _ in stream:
        if kind == OPEN:
            path.append(tag)
            pieces.append(
                {"p": "\n", "line-break": "\n", "s": " ", "tab": " "}.get(tag, "") * (path[0] == "p")
            )
        elif kind == TEXT:
            pieces.append(tag if path[:1] == ["p"] else "")
        elif path:
            path.pop()
        else:
            break
    return "".join(pieces).strip()
