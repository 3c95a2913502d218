"""Settles between the number that a spreadsheet's cell stores and the text that it shows."""

from __future__ import annotations

import math
import re
from decimal import Decimal

from ..notation.lab_cells import Flag, read_text
from ..notation.numbers import plain_characters, readings
from ..notation.units import read_unit
from .sheet import Cell, Sheet, as_text

_NUMBER = re.compile(r"[.,]?\d(?:[\d.,]|[ '](?=\d{3}))*(?:[eE][-+]?\d+)?")
_ORNAMENTS = re.compile(r"(?:R|US)?\$|[-+()°º€£¥]")
_FRACTION = re.compile(r"-?[\d ]+/[\d ]+")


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
