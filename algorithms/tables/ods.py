"""Reads the sheets of an OpenDocument spreadsheet, cell by cell, with no guessing of types."""

from __future__ import annotations

import math
from collections.abc import Iterator
from zipfile import ZipFile

from ..runtime.journal import Journal
from .sheet import MOST_COLUMNS, Budget, Cell, Merged, Sheet, check_size
from .workbook import CLOSE, OPEN, TEXT, Event, as_shown, events

CONTENT = "content.xml"


def read_ods(archive: ZipFile, journal: Journal) -> list[Sheet]:
    """Empty rows and cells are only counted: LibreOffice ends a formatted sheet with a million of them."""
    stream, budget = events(archive, CONTENT, journal), Budget()
    sheets: list[Sheet] = []
    row: list[Cell] = []
    style, hiding_styles = "", set()
    line = column = repeats = 0
    for kind, tag, attributes in stream:
        is_hidden = attributes.get("visibility", "visible") != "visible"
        if (kind, tag) == (OPEN, "style"):
            style = attributes.get("name", "")
        elif (kind, tag) == (OPEN, "table-properties") and attributes.get("display") == "false":
            hiding_styles.add(style)
        elif (kind, tag) == (OPEN, "table"):
            sheets.append(Sheet(attributes.get("name", "")))
            sheets[-1].is_hidden = attributes.get("style-name") in hiding_styles
            line, column = 1, 0
        elif (kind, tag) == (OPEN, "table-column"):
            width = int(attributes.get("number-columns-repeated", 1))
            sheets[-1].hidden_columns += [range(column, column + width)] * is_hidden
            column += width
        elif (kind, tag) == (OPEN, "table-row"):
            row, column, repeats = [], 0, int(attributes.get("number-rows-repeated", 1))
            sheets[-1].hidden_lines += [range(line, line + repeats)] * is_hidden
            sheets[-1].is_filtered |= attributes.get("visibility") == "filter"
        elif (kind, tag) == (CLOSE, "table-row"):
            budget.add(sheets[-1], line, row, repeats)
            line += repeats
        elif kind == OPEN and tag in ("table-cell", "covered-table-cell"):
            width = int(attributes.get("number-columns-repeated", 1))
            if (cell := _cell(sheets[-1], line, column, attributes, _shown(stream))) is not None:
                check_size(column + width, MOST_COLUMNS, "columns")
                row += [None] * (column - len(row))
                row += [cell] * width
            column += width
    return sheets


def _cell(sheet: Sheet, line: int, column: int, attributes: dict[str, str], shown: str | None) -> Cell:
    height, width = (int(attributes.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
    if height * width > 1:
        sheet.merged.append(Merged(range(line, line + height), range(column, column + width)))
    if "date-value" in attributes:
        return attributes["date-value"].removesuffix("T00:00:00")
    kind = attributes.get("value-type")
    if kind not in ("float", "percentage", "currency"):
        return shown or attributes.get("string-value")
    value = float(attributes["value"])
    if shown is None or not math.isfinite(value) or (kind == "float" and shown == attributes["value"]):
        return value
    return as_shown(sheet, line, column, value, shown, kind == "percentage")


def _shown(stream: Iterator[Event]) -> str | None:
    """The text up to the end of the cell, less any comment. None if the program wrote none."""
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
    return "".join(pieces).strip() if any(pieces) else None
