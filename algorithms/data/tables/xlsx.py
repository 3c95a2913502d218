"""Reads the visible sheets of an Excel workbook (ECMA-376), cell by cell, with no guessing of types."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import reduce
from zipfile import ZipFile

from ...journal import Journal
from .sheet import MOST_COLUMNS, MOST_ROWS, Budget, Cell, Sheet, as_text, check_size
from .workbook import CLOSE, OPEN, TEXT, Event, events

WORKBOOK = "xl/workbook.xml"
_BUILT_IN = {"9": "0%", "10": "0%", **{str(code): "d" for code in (*range(14, 23), 45, 46, 47)}}
_LITERALS = re.compile(r'"[^"]*"|\[[^]]*]|[\\_*].')


def read_xlsx(archive: ZipFile, journal: Journal) -> list[Sheet]:
    book, budget, sheets = _Book(archive, journal), Budget(), []
    for entry in book.entries(WORKBOOK, "sheet"):
        if entry.get("state", "visible") == "visible":
            sheets.append(Sheet(entry["name"]))
            book.fill(sheets[-1], entry["id"], budget)
    return sheets


class _Book:
    def __init__(self, archive: ZipFile, journal: Journal) -> None:
        self._archive, self._journal = archive, journal
        links = self.entries("xl/_rels/workbook.xml.rels", "Relationship")
        self._parts = {link["Id"]: posixpath.join("/xl", link["Target"])[1:] for link in links}
        kinds = {posixpath.basename(link["Type"]): self._parts[link["Id"]] for link in links}
        stream = self._events(kinds.get("sharedStrings"))
        self._strings = [_content(stream, "si")[0] for kind, tag, _ in stream if (kind, tag) == (OPEN, "si")]
        self._formats = self._read_formats(kinds.get("styles"))
        from_1904 = any(
            each.get("date1904") in ("1", "true") for each in self.entries(WORKBOOK, "workbookPr")
        )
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
            elif (kind, tag) == (CLOSE, "row"):
                budget.add(sheet, line, row)
            elif (kind, tag) == (OPEN, "c"):
                letters = attributes.get("r", "").rstrip("0123456789")
                column = reduce(lambda total, letter: 26 * total + ord(letter) - 64, letters, 0) or column + 1
                if (cell := self._cell(sheet, attributes, *_content(stream, "c"))) is not None:
                    check_size(column, MOST_COLUMNS, "columns")
                    row += [None] * (column - len(row))
                    row[column - 1] = cell

    def _cell(self, sheet: Sheet, attributes: dict[str, str], text: str, is_formula: bool) -> Cell:
        kind = attributes.get("t", "n")
        if not text:
            if is_formula and kind != "str":
                sheet.remark(
                    "Some formulas have no stored result, and are empty. Open and save the workbook."
                )
            return None
        if kind == "n":
            return self._number(sheet, float(text), self._formats.get(int(attributes.get("s", 0)), ""))
        if kind == "b":
            return "TRUE" if text == "1" else "FALSE"
        return self._strings[int(text)] if kind == "s" else text

    def _number(self, sheet: Sheet, value: float, code: str) -> Cell:
        """A format can hold part of the meaning: a date, an id's leading zeros, or a laboratory's '<'."""
        if not code:
            return value
        sections = code.split(";")
        section = sections[1] if value < 0 and len(sections) > 1 else sections[0]
        bare = _LITERALS.sub("", section)
        if re.search("[dmyhs]", bare.lower()) and 0 <= value < 2e6:
            moment = self._epoch + timedelta(seconds=round(value * 86400))
            return moment.isoformat().removesuffix("T00:00:00")
        if sign := re.match(r'["\\ ]*([<>])', section):
            return sheet.censored(sign[1], value)
        if "%" in bare:
            sheet.remark_on_percentages()
        return as_text(value).zfill(len(bare)) if re.fullmatch("00+", bare) and value.is_integer() else value

    def _read_formats(self, part: str | None) -> dict[int, str]:
        codes, inside = dict(_BUILT_IN), False
        used: list[str] = []
        for kind, tag, attributes in self._events(part):
            if kind != TEXT and tag == "cellXfs":
                inside = kind == OPEN
            elif (kind, tag) == (OPEN, "numFmt") and not used:
                codes[attributes["numFmtId"]] = attributes.get("formatCode", "")
            elif (kind, tag) == (OPEN, "xf") and inside:
                used.append(codes.get(attributes.get("numFmtId", ""), ""))
        return dict(enumerate(used))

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
    return "".join(pieces), is_formula
