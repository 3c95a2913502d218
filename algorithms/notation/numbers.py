"""Numbers written as text, with a point or a comma as the decimal mark."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping

from ..runtime.errors import InputError
from ..runtime.journal import Journal

POINT, COMMA = ".", ","
QUOTED_AT_MOST = 5

_LOOK_ALIKES = str.maketrans(
    {
        **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"),  # the minus sign, hyphens and dashes
        **dict.fromkeys("\u00a0\u2007\u2009\u202f", " "),  # no-break and thin spaces
        **dict.fromkeys("\u200b\u200e\u200f\ufeff", " "),  # invisible marks
        **dict.fromkeys("≤⩽＜", "<"),
        **dict.fromkeys("≥⩾＞", ">"),
        **dict(zip("０１２３４５６７８９．，－", "0123456789.,-")),  # full-width forms
        "’": "'",
    }
)


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?P<gap>[{other} '])\d{{3}}(?:(?P=gap)\d{{3}})*(?:[{mark}]\d*)?"
    plain = rf"(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{plain}|{thousands})", re.ASCII)


_GRAMMARS = {POINT: _grammar(POINT, COMMA), COMMA: _grammar(COMMA, POINT)}


def plain_characters(text: str) -> str:
    """The text with typographic signs and spaces replaced, one for one, by those on a keyboard."""
    return text if text.isascii() else text.translate(_LOOK_ALIKES)


def readings(text: str) -> dict[str, float]:
    """The number that a text is under each decimal mark that can read it. `1,234` has two readings."""
    found = {}
    for mark, grammar in _GRAMMARS.items():
        if match := grammar.fullmatch(text):
            digits = text.replace(match["gap"], "") if match["gap"] else text
            found[mark] = float(digits.replace(COMMA, POINT))
    return found


def is_ambiguous(found: Mapping[str, float]) -> bool:
    return len(found) == 2 and found[POINT] != found[COMMA]


def decimal_mark(texts: Mapping[str, Mapping[str, float]], subject: str, otherwise: str | None = None) -> str:
    """The one decimal mark of texts that belong together, given the readings of each.

    `otherwise` is the mark to use if the texts themselves need neither.
    """
    needing = {
        mark: [t for t, found in texts.items() if len(found) == 1 and mark in found] for mark in _GRAMMARS
    }
    if needing[POINT] and needing[COMMA]:
        raise InputError(
            f"{subject} mixes decimal points ({quoted(needing[POINT])}) with decimal commas "
            f"({quoted(needing[COMMA])}). Write all its numbers in one way."
        )
    if needing[COMMA]:
        return COMMA
    if otherwise and not needing[POINT]:
        return otherwise
    doubtful = [text for text, found in texts.items() if COMMA in text and is_ambiguous(found)]
    if doubtful and not needing[POINT]:
        raise InputError(
            f"{subject} is ambiguous: in {quoted(doubtful)} the comma could mark decimals or thousands. "
            "Write its numbers with a decimal point and no thousands separator."
        )
    return POINT


def read_number(text: str, name: str) -> float | None:
    """One typed number, with either decimal mark; None if the text is no number."""
    text = plain_characters(text).strip()
    found = readings(text)
    return found[decimal_mark({text: found}, name)] if found else None


def warn_of_lone_commas(text: str, name: str, journal: Journal) -> None:
    """A whole list such as '30,50' is one number by the rules, but may have been meant as two."""
    if match := re.fullmatch(r"([+-]?\d+),([1-9]\d*)", plain_characters(text).strip()):
        first, second = match.groups()
        journal.warn(
            f"{name} was read as one number, {float(f'{first}.{second}'):.15g}. For two numbers, write "
            f"'{first}; {second}'. To be rid of this warning, write a decimal point."
        )


def read_number_list(text: str, name: str) -> list[float]:
    """Numbers separated by semicolons or spaces. `name` is the setting that they were typed in."""
    text = plain_characters(text)
    words = {word: readings(word) for word in text.replace(";", " ").split()}
    mark = decimal_mark(words, name)
    # Thousands separators are refused: '100,200,300' and '1 500; 2 500' could each be read in two ways.
    separator = COMMA if mark == POINT else POINT
    unreadable = [
        word
        for word, found in words.items()
        if not math.isfinite(found.get(mark, math.nan)) or separator in word or word.endswith(COMMA)
    ]
    unreadable += re.findall(r"\d+ 0\d\d\b", text)
    if ";" in text:
        unreadable += [item for item in map(str.strip, text.split(";")) if " " in item and readings(item)]
    if unreadable:
        raise InputError(
            f"{name} cannot be read at {quoted(unreadable)}. Separate numbers by semicolons or spaces, "
            "with no thousands separator, as in '0.5; 20; 1500' or '0,5; 20; 1500'."
        )
    return [words[word][mark] for word in text.replace(";", " ").split()]


def rounded(number: float, digits: int = 4) -> float:
    """To so many significant figures, for people to read."""
    return float(f"{number:.{digits}g}")


def quoted(texts: Iterable[str]) -> str:
    """The first few distinct texts, for a message."""
    distinct = list(dict.fromkeys(texts))
    shown = ", ".join(f"'{t if len(t) <= 30 else t[:30] + '…'}'" for t in distinct[:QUOTED_AT_MOST])
    more = len(distinct) - QUOTED_AT_MOST
    return f"{shown} and {more:,} more" if more > 0 else shown


def roughly(number: float) -> str:
    """To two figures, and written out: 1,200 rather than 1.2e+03."""
    return f"{rounded(number, 2):,.10g}"
