"""Reads the sheets of an Excel workbook (ECMA-376), cell by cell, with no guessing of types."""

from __future__ import annotations

import math
import posixpath
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import reduce
from zipfile import ZipFile

from ..notation.column_names import find_typed
from ..runtime.journal import Journal
from .number_formats import adds_text, section_for, shown_text
from .sheet import MOST_COLUMNS, MOST_ROWS, Budget, Cell, Merged, Sheet, check_size
from .workbook import CLOSE, OPEN, TEXT, Event, as_shown, events

WORKBOOK = "xl/workbook.xml"
_DATES = (*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59))
_BUILT_IN = {"9": "0%", "10": "0%", **{str(code): "d" for code in _DATES}}
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_RANGE = re.compile(r"([A-Z]+)(\d+):([A-Z]+)(\d+)")
_TRUE = ("1", "true")


def read_xlsx(archive: ZipFile, wanted: str | None, journal: Journal) -> list[Sheet]:
    """Hidden sheets come last, and stay empty unless one is `wanted`."""
    book, budget, sheets = _Book(archive, journal), Budget(), []
    for entry in book.entries(WORKBOOK, "sheet"):
        sheet = Sheet(_unescaped(entry["name"]), is_hidden=entry.get("state", "visible") != "visible")
        if not sheet.is_hidden or (wanted and find_typed([sheet.name], wanted) is not None):
            book.fill(sheet, entry["id"], budget)
        sheets.append(sheet)
    return sorted(sheets, key=lambda sheet: sheet.is_hidden)


class _Book:
    def __init__(self, archive: ZipFile, journal: Journal) -> None:
        self._archive, self._journal = archive, journal
        links = self.entries("xl/_rels/workbook.xml.rels", "Relationship")
        self._parts = {link["Id"]: posixpath.join("/xl", link["Target"])[1:] for link in links}
        kinds = {posixpath.basename(link["Type"]): self._parts[link["Id"]] for link in links}
        stream = self._events(kinds.get("sharedStrings"))
        self._strings = [_content(stream, "si")[0] for kind, tag, _ in stream if (kind, tag) == (OPEN, "si")]
        self._formats, self._conditional = self._read_formats(kinds.get("styles"))
        from_1904 = any(each.get("date1904") in _TRUE for each in self.entries(WORKBOOK, "workbookPr"))
        self._epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)

    def entries(self, part: str, name: str) -> list[dict[str, str]]:
        return [attributes for kind, tag, attributes in self._events(part) if (kind, tag) == (OPEN, name)]

    def fill(self, sheet: Sheet, link: str, budget: Budget) -> None:
        stream, line, column, count = self._events(self._parts[link]), 0, 0, 0
        row: list[Cell] = []
        for kind, tag, attributes in stream:
            if (kind, tag) == (OPEN, "row"):
                row, line, column, count = [], int(attributes.get("r", line + 1)), 0, count + 1
                check_size(count, MOST_ROWS, "rows")
                if _is_hidden(attributes, "ht"):
                    sheet.hidden_lines.append(range(line, line + 1))
            elif (kind, tag) == (CLOSE, "row"):
                budget.add(sheet, line, row)
            elif (kind, tag) == (OPEN, "c"):
                column = _column_number(attributes.get("r", "")) or column + 1
                cell = self._cell(sheet, (line, column - 1), attributes, *_content(stream, "c"))
                if cell is not None:
                    check_size(column, MOST_COLUMNS, "columns")
                    row += [None] * (column - len(row))
                    row[column - 1] = cell
            elif kind == OPEN:
                self._read_layout(sheet, tag, attributes)

    def _read_layout(self, sheet: Sheet, tag: str, attributes: dict[str, str]) -> None:
        if tag == "col" and _is_hidden(attributes, "width"):
            sheet.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif tag == "filterColumn":
            sheet.is_filtered = True
        elif tag == "mergeCell" and (match := _RANGE.fullmatch(attributes.get("ref", ""))):
            columns = range(_column_number(match[1]) - 1, _column_number(match[3]))
            sheet.merged.append(Merged(range(int(match[2]), int(match[4]) + 1), columns))
        elif tag in ("cfRule", "numFmt"):  # a newer rule holds its own format
            code = attributes.get("formatCode") or self._conditional.get(attributes.get("dxfId", ""), "")
            if adds_text(code):
                sheet.remark(
                    f"Conditional formatting shows some cells as {code}, but they were read without it. If it "
                    "marks detection limits, save the sheet as CSV, which keeps what is shown, and import that."
                )

    def _cell(
        self, sheet: Sheet, place: tuple[int, int], attributes: dict[str, str], text: str, is_formula: bool
    ) -> Cell:
        kind, code = attributes.get("t", "n"), self._formats.get(int(attributes.get("s", 0)), "")
        if not text:
            if is_formula and kind != "str":
                sheet.remark(
                    "Some formulas have no stored result, and are empty. Open and save the workbook."
                )
            return None
        if kind == "n":
            return self._number(sheet, place, float(text), code)
        if kind == "b":
            return "TRUE" if text == "1" else "FALSE"
        text = self._strings[int(text)] if kind == "s" else text
        return shown_text(text, code) if code and text.strip() else text

    def _number(self, sheet: Sheet, place: tuple[int, int], value: float, code: str) -> Cell:
        if not code or not math.isfinite(value):
            return value
        section, given = section_for(value, code)
        if section.is_date and 0 <= value < 2e6:
            moment = self._epoch + timedelta(seconds=round(value * 86400))
            return moment.isoformat().removesuffix("T00:00:00")
        if section.is_plain and given == value:
            return value
        return as_shown(sheet, *place, value, section.show(given), section.is_percentage)

    def _read_formats(self, part: str | None) -> tuple[dict[int, str], dict[str, str]]:
        """The format of each cell style, and of each style that a condition can lay over it."""
        codes, group, overlays = dict(_BUILT_IN), "", 0
        used: list[str] = []
        conditional = {}
        for kind, tag, attributes in self._events(part):
            if kind != TEXT and tag in ("numFmts", "cellXfs", "dxfs"):
                group = tag if kind == OPEN else ""
            elif (kind, tag, group) == (OPEN, "numFmt", "numFmts"):
                codes[attributes["numFmtId"]] = _unescaped(attributes.get("formatCode", ""))
            elif (kind, tag, group) == (OPEN, "xf", "cellXfs"):
                used.append(codes.get(attributes.get("numFmtId", ""), ""))
            elif (kind, tag, group) == (OPEN, "numFmt", "dxfs"):
                conditional[str(overlays)] = attributes.get("formatCode", "")
            elif (kind, tag) == (CLOSE, "dxf"):
                overlays += 1
        return dict(enumerate(used)), conditional

    def _events(self, part: str | None) -> Iterator[Event]:
        return events(self._archive, part, self._journal) if part else iter(())


def _content(stream: Iterator[Event], element: str) -> tuple[str, bool]:
    """The value or text up to the element's end, less any phonetic guide, and whether it has a formula."""
    pieces, path, is_formula = [], [element], False
    for kind, tag, _ in stream:
        if kind == OPEN:
            path.append(tag)
            is_formula |= tag == "f"
        elif kind == CLOSE:
            path.pop()
            if not path:
                break
        elif path[-1] in ("v", "t") and "rPh" not in path:
            pieces.append(tag)
    return _unescaped("".join(pieces)), is_formula


def _unescaped(text: str) -> str:
    """Excel writes a character that XML cannot hold as _x000D_, and one beyond those four digits as two."""
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return re.sub("[\0-\x08\x0b-\x1f]", "", re.sub("\r\n?", "\n", text))


def _column_number(reference: str) -> int:
    return reduce(lambda total, letter: 26 * total + ord(letter) - 64, reference.rstrip("0123456789"), 0)


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in _TRUE or attributes.get(size) in ("0", "0.0")
