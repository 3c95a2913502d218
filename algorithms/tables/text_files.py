"""Turns a text file's bytes into text, and that into cells: delimited tables, and GSLIB's format."""

from __future__ import annotations

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice

from ..notation.numbers import quoted, readings
from ..runtime.errors import InputError
from ..runtime.journal import Journal, paced
from .sheet import MOST_COLUMNS, MOST_ROWS, Budget, Sheet, check_size

_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",  # begins like UTF-16's, so it goes first
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}
_CODE_PAGES = ("windows-1252", "macintosh", "cp850")  # Excel's CSV, CSV (Macintosh) and CSV (MS-DOS)
_USUAL = re.compile(r"[áàâãéêíóôõúüçñäöå°ºªµ±²³–—’”≤≥\xa0]|(?<![a-z])[ÁÂÃÉÊÍÓÔÕÚÇÑ](?![a-z])|\b[ÁÉÍÓÚ]")
_WORD = re.compile(r'[^\s,;|"]+')
_LOST = "\ufffd"
_SAMPLE = 1_000_000  # bytes that are enough to judge by
SPACES = " "
SEPARATORS = {";": "semicolons", "\t": "tabs", ",": "commas", "|": "vertical bars", SPACES: "spaces"}


def decode(data: bytes, encoding: str | None, journal: Journal) -> str:
    """The text, with plain line ends. A byte-order mark outranks `encoding`."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_unicode(data)
    name = known or _code_page(data)
    try:
        text = data.decode(name, "replace")
    except (LookupError, UnicodeError):
        raise InputError(f"ENCODING '{name}' is unknown. Use a name such as UTF-8 or windows-1252.") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"The file is no XLSX or ODS workbook, and line {line:,} is not text: it has a NUL character. Save it "
            "as XLSX or CSV."
        )
    if known:
        journal.note(f"The text is in {name}.")
    else:
        words = (word for word in _WORD.findall(text[:_SAMPLE]) if not word.isascii())
        journal.warn(
            f"The file does not state its encoding, and was read as {name}. If {quoted(words)} look wrong, "
            "set ENCODING."
        )
    if _LOST in text:
        words = (word for word in _WORD.findall(text) if _LOST in word)
        journal.warn(f"Some characters are not {name}, and were lost: {quoted(words)}. Check ENCODING.")
    text = unicodedata.normalize("NFC", text.replace("\ufeff", "").rstrip("\x1a"))
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_unicode(data: bytes) -> str | None:
    head = data[:2000]
    for name, high_bytes in (("UTF-16-LE", head[1::2]), ("UTF-16-BE", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return name
    # A few stray bytes among valid accents do not make a code page.
    valid = data.decode(errors="ignore")
    size = len(valid.encode())
    return "UTF-8" if b"\0" in head or len(data) - size <= (size - len(valid)) / 2 else None


def _code_page(data: bytes) -> str:
    """The Western code page that gives the most of the letters usual in Western languages."""
    runs = re.findall(rb"[\x80-\xff]+", data[:_SAMPLE])
    if sum(len(run) for run in runs if len(run) > 3) > sum(map(len, runs)) / 2:
        raise InputError(
            "The file is not in Unicode, nor in a Western code page. Set ENCODING (windows-1251 for Cyrillic, "
            "GBK for Chinese, Shift_JIS for Japanese), or save it as UTF-8."
        )
    return max(_CODE_PAGES, key=lambda name: len(_USUAL.findall(data[:_SAMPLE].decode(name, "replace"))))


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
