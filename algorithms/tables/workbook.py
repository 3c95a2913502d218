"""What XLSX and ODS files share: XML in a ZIP archive, and cells that store one thing and show another.

The parts are read as a stream, and within limits.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from xml.parsers import expat
from zipfile import ZipFile

from ..notation.lab_cells import Flag, read_text
from ..notation.numbers import plain_characters, readings
from ..notation.units import read_unit
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from .sheet import Cell, Sheet, as_text

MOST_UNPACKED = 1_000_000_000  # bytes
MOST_PACKING = 200  # real sheets unpack to between 5 and 50 times their size
SMALL_PART = 5_000_000  # bytes, however well they are packed
OPEN, TEXT, CLOSE = range(3)

Event = tuple[int, str, dict[str, str]]  # the kind, the tag or the text, and the attributes
_NUMBER = re.compile(r"[.,]?\d(?:[\d.,]|[ '](?=\d{3}))*(?:[eE][-+]?\d+)?")
_ORNAMENTS = re.compile(r"(?:R|US)?\$|[-+()°º€£¥]")
_FRACTION = re.compile(r"-?[\d ]+/[\d ]+")


def check_packing(archive: ZipFile) -> None:
    parts = archive.infolist()
    size, packed = sum(part.file_size for part in parts), sum(part.compress_size for part in parts)
    if size > min(MOST_UNPACKED, max(SMALL_PART, MOST_PACKING * packed)):
        raise InputError(
            f"The workbook unpacks to {size / 1e6:,.0f} MB, from {packed / 1e6:,.2f} MB. The most that can be "
            f"imported is {MOST_UNPACKED / 1e6:,.0f} MB, and {MOST_PACKING} times the file's size. Copy only the "
            "samples to a new workbook, or save them as CSV."
        )


def events(archive: ZipFile, part: str, journal: Journal) -> Iterator[Event]:
    """Tags and attributes come without their namespace prefixes."""
    found: list[Event] = []
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_doctype  # so no entity can be defined, let alone expanded
    parser.StartElementHandler = lambda tag, attributes: found.append(
        (OPEN, _local(tag), {_local(name): value for name, value in attributes.items()})
    )
    parser.CharacterDataHandler = lambda text: found.append((TEXT, text, {}))
    parser.EndElementHandler = lambda tag: found.append((CLOSE, _local(tag), {}))
    with archive.open(part) as stream:
        while chunk := stream.read(1 << 16):
            journal.progress(0.0)
            parser.Parse(chunk)
            yield from found
            found.clear()
    parser.Parse(b"", True)
    yield from found


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _refuse_doctype(*_: object) -> None:
    raise InputError("The workbook declares a document type, as no spreadsheet program does. Save it again.")


def as_shown(sheet: Sheet, line: int, column: int, value: float, shown: str, is_percentage: bool) -> Cell:
    """A format can hold part of the meaning: a laboratory's '<' or 'ND', a unit, or an id's leading zeros."""
    text = plain_characters(shown).strip()
    number = _NUMBER.search(text)
    if not number:
        if read_text(text)[1] == Flag.NOT_DETECTED:
            return text
        return _doubted(sheet, line, value, shown)
    before, after = text[: number.start()].strip(), text[number.end() :].strip()
    if (
        re.fullmatch(r"0\d+", number[0])
        and value.is_integer()
        and not re.search("[<>]", before)
        and not after
    ):
        return text
    scale = 100**is_percentage
    sizes = [size / scale for size in readings(number[0]).values()]
    size = min(sizes, key=lambda each: abs(math.log1p(each) - math.log1p(abs(value))), default=abs(value))
    if is_percentage:
        sheet.remark(
            "Cells formatted as percentages were read as the fractions that they store: 2.5% is 0.025."
        )
        after = after.replace("%", "")
    sign = before.lstrip("-( ").rstrip("= ")
    is_censored = sign in ("<", ">")
    beside = _ORNAMENTS.sub("", after if is_censored else before + after).strip()
    if unit := read_unit(beside) if beside else None:
        # The number alone will do, unless the column changes its unit.
        is_plain = read_unit(sheet.units.setdefault(column, beside)) == unit
    else:
        is_plain = not beside
    if is_censored:
        if not is_plain:
            _doubted(sheet, line, size, shown)
        return sign + _without_mark(size or abs(value))  # a limit that is rounded to 0 is the one stored
    mantissa, _, exponent = number[0].lower().partition("e")
    decimals = len(re.split("[.,]", mantissa)[-1]) if re.search("[.,]", mantissa) and size * scale % 1 else 0
    rounding = 10.0 ** min(int(exponent or 0) - decimals, 300) / scale
    is_same = math.isclose(size, abs(value), abs_tol=rounding)
    has_its_sign = not size or (value < 0) == bool(re.search("[-(]", before) or after.startswith("-"))
    if (is_plain and is_same and has_its_sign) or _FRACTION.fullmatch(text):
        return value
    return _doubted(sheet, line, value, shown)


def _without_mark(number: float) -> str:
    """As in 25e-2, which reads the same whatever decimal mark the column's texts have."""
    _, digits, exponent = Decimal(f"{number:.15g}").as_tuple()
    return f"{''.join(map(str, digits))}e{exponent}"


def _doubted(sheet: Sheet, line: int, value: float, shown: str) -> float:
    sheet.unlike.setdefault(line, f"{as_text(value)} is shown as '{shown.strip()[:30]}'")
    return value
