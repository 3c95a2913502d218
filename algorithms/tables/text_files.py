"""Splits text into cells: delimited tables, and GSLIB's format."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from ..notation.numbers import readings
from ..runtime.errors import InputError
from ..runtime.journal import Journal, paced
from .sheet import MOST_COLUMNS, MOST_ROWS, Budget, Sheet, check_size

SPACES = " "
SEPARATORS = {";": "semicolons", "\t": "tabs", ",": "commas", "|": "vertical bars", SPACES: "spaces"}


def read_delimited(text: str, separator: str, journal: Journal, most_rows: int | None = None) -> Sheet:
    sheet, budget = Sheet(separator=separator), Budget()
    for line, cells in paced(_records(text, separator), journal):
        if most_rows is None:
            _check_quotes(line, cells, separator)
        elif len(sheet.rows) == most_rows:
            break
        budget.add(sheet, line, cells if most_rows is None else cells[:MOST_COLUMNS])
    return sheet


def read_gslib(text: str, journal: Journal) -> Sheet | None:
    """A title, the number of variables, a line for each one's name, and then numbers. None for other text."""
    lines = io.StringIO(text)
    declared = re.fullmatch(r"\s*(\d{1,3})(\s[^,;]*)?", "".join(islice(lines, 1, 2)))
    if not declared:
        return None
    names = [line.strip() for line in islice(lines, int(declared[1]))]
    if not names or not all(names) or any(all(map(readings, name.split())) for name in names):
        return None
    sheet, budget = Sheet(separator=SPACES), Budget()
    budget.add(sheet, 3, names)
    for number, line in enumerate(paced(lines, journal), len(names) + 3):
        # Fortran separates by spaces or commas, and may write its exponents with a D.
        cells = re.sub(r"(?<=[\d.])[dD](?=[+-]?\d)", "e", line).split()
        budget.add(
            sheet, number, cells if len(cells) == len(names) else " ".join(cells).replace(",", " ").split()
        )
    return sheet if len(sheet.rows) > 1 and any(readings(str(cell)) for cell in sheet.rows[1]) else None


def check_length(text: str) -> None:
    check_size(text.rstrip().count("\n") + 1, MOST_ROWS, "rows")


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    lines: Iterator[str] = io.StringIO(text)
    if separator == SPACES:
        lines = (line.replace("\t", SPACES).strip() for line in lines)
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"Line {line:,} has a cell of over {csv.field_size_limit():,} characters. If it opens a quotation "
            "mark that is never closed, remove the mark."
        ) from None


def _check_quotes(line: int, cells: list[str], separator: str) -> None:
    """A remark may run over several lines, but a stray quotation mark swallows whole rows."""
    for cell in cells:
        if "\n" in cell and cell.partition("\n")[2].count(separator) >= max(2, len(cells) - 1):
            raise InputError(
                f"Line {line:,} opens a quotation mark that takes in the rows after it. Close or remove it."
            )
