"""What the cells of one laboratory column say: a number and a flag each, with nothing yet replaced."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..runtime.errors import InputError
from ..runtime.journal import Journal
from .numbers import COMMA, POINT, decimal_mark, is_ambiguous, plain_characters, quoted, readings

# Ways of saying "not detected", without their points and spaces. LD and LQ are Portuguese and Spanish.
_NOT_DETECTED = re.compile(r"nd|bdl?|bld|notdetected|<(?:nd|m?dl|ll?d|lo[dqr]|lq)?")
# Marks that mostly say the same, but that some laboratories use for other things.
_LIKELY_NOT_DETECTED = re.compile(
    r"x|<?(?:[bu]?l?lo[dqr]|b?[mi]?dl|b?m?rl|p?ql|b[lq][lq]|l[dq][mi]?|li[dq])|n/d|nn|nil|neg|tr|tra[cçz][aeo]s?|"
    r"(?:below|under|lessthan)(?:the)?(?:det.*|limit.*|lo[dqr]|m?dl)|(?:un|non-?|n[aã]o|no)detect.*|"
    r"(?:abaixodo|(?:de)?bajo(?:d?el)?|menorque)(?:l[dq]|l[ií]mite.*)"
)
_WITH_LIMIT = re.compile(r"(.+) \(<(\d+(?:\.\d+)?(?:e[-+]\d+)?)\)")  # as in 'ND (<0.5)'
_NUMBER_TYPES = (int, float, np.integer, np.floating, type(None))
_TEXTS_PER_PROGRESS = 20_000


class Flag(IntEnum):
    MEASURED = 0
    BELOW = 1  # the number is a lower detection limit
    ABOVE = 2  # the number is an upper limit
    NOT_DETECTED = 3  # below a limit that is not stated
    EMPTY = 4  # NULL, blank, NaN or infinite
    WORD = 5
    UNREADABLE = 6  # has digits, so it probably was a measurement


@dataclass(frozen=True)
class LabCells:
    """`numbers` is NaN where a cell states none. `texts` holds the distinct texts behind each flag."""

    numbers: np.ndarray
    flags: np.ndarray
    texts: Mapping[Flag, list[str]]


def read_cells(cells: Sequence[object], name: str, journal: Journal, mark: str | None = None) -> LabCells:
    """Read a column of numbers, texts and Nones, by one decimal rule: `mark`, if the cells leave it open."""
    if all(issubclass(kind, _NUMBER_TYPES) for kind in set(map(type, cells))):
        numbers, rows, texts = np.array(cells, dtype=float), [], []
    else:
        numbers = np.array([cell if isinstance(cell, _NUMBER_TYPES) else None for cell in cells], dtype=float)
        rows = [row for row, cell in enumerate(cells) if not isinstance(cell, _NUMBER_TYPES)]
        texts = [str(cell) for cell in cells if not isinstance(cell, _NUMBER_TYPES)]
    numbers[~np.isfinite(numbers)] = np.nan
    flags = np.where(np.isnan(numbers), Flag.EMPTY, Flag.MEASURED).astype(np.int8)

    meanings = _read_texts(list(dict.fromkeys(texts)), name, journal, mark)
    numbers[rows] = [meanings[text][0] for text in texts]
    flags[rows] = [meanings[text][1] for text in texts]
    by_flag: dict[Flag, list[str]] = {flag: [] for flag in Flag}
    for text, (_, flag) in meanings.items():
        by_flag[flag].append(text.strip())
    return LabCells(numbers, flags, by_flag)


def _read_texts(
    texts: list[str], name: str, journal: Journal, given: str | None
) -> dict[str, tuple[float, Flag]]:
    found, flags = {}, {}
    for index, text in enumerate(texts):
        if index % _TEXTS_PER_PROGRESS == 0:
            journal.progress(index / len(texts))
        found[text], flags[text] = read_text(text)
    mark = decimal_mark(found, f"The field '{name}'", given)
    if not given:
        _warn_of_doubtful_thousands(found, mark, name, journal)
    meanings = {text: (found[text].get(mark, math.nan), flags[text]) for text in texts}
    impossible = [text for text, (limit, flag) in meanings.items() if flag == Flag.BELOW and limit <= 0]
    if impossible:
        raise InputError(
            f"The field '{name}' has {quoted(impossible)}, but a detection limit must be above 0. "
            "It may have been rounded on export: restore the laboratory's limit, or empty those cells."
        )
    return meanings


def read_text(text: str) -> tuple[dict[str, float], Flag]:
    """One cell's number under each decimal mark that can read it, and its flag."""
    text = plain_characters(text).strip()
    if not text:
        return {}, Flag.EMPTY
    flag = {"<": Flag.BELOW, ">": Flag.ABOVE}.get(text[0], Flag.MEASURED)
    found = readings(text if flag == Flag.MEASURED else text[1:].removeprefix("=").lstrip())
    if found:
        return (found, flag) if all(map(math.isfinite, found.values())) else ({}, Flag.EMPTY)
    word = match[1] if (match := _WITH_LIMIT.fullmatch(text)) else text
    if _NOT_DETECTED.fullmatch(_letters(word)) or is_doubtful_mark(word):
        return {}, Flag.NOT_DETECTED
    # Like a skipped number, a skipped '>DL' takes real information out of the map.
    informative = flag != Flag.MEASURED or any(map(str.isnumeric, text))
    return {}, Flag.UNREADABLE if informative else Flag.WORD


def is_doubtful_mark(text: str) -> bool:
    """Whether a text such as 'X' counts as not detected, though it does not say so outright."""
    letters = _letters(text)
    return bool(_LIKELY_NOT_DETECTED.fullmatch(letters)) and not _NOT_DETECTED.fullmatch(letters)


def limit_of_non_detects(text: str) -> float | None:
    match = _WITH_LIMIT.fullmatch(text)
    return float(match[2]) if match else None


def _letters(text: str) -> str:
    return re.sub(r"[.\s]", "", text.lower())


def _warn_of_doubtful_thousands(
    found: Mapping[str, Mapping[str, float]], mark: str, name: str, journal: Journal
) -> None:
    """A wrong reading of `1.234` is out by a factor of 1000, so say when the evidence for it is thin."""
    doubtful = [text for text in found if is_ambiguous(found[text])]
    if not doubtful:
        return
    decisive = [text for text in found if len(found[text]) == 1]
    separator = COMMA if mark == POINT else POINT
    if decisive:
        doubtful = [text for text in doubtful if separator in text]
        if doubtful and not any(separator in text for text in decisive):
            journal.warn(
                f"In '{name}', {quoted(doubtful)} were read as thousands, because other values "
                f"({quoted(decisive[:2])}) have '{mark}' as their decimal mark. If they are decimals, "
                "write all the field's numbers in one way."
            )
    elif hundreds := [t for t in found if POINT not in t and 100 <= abs(found[t].get(POINT, 0)) < 1000]:
        journal.warn(
            f"In '{name}', {quoted(doubtful)} were read as decimals, though the other values are whole "
            f"numbers ({quoted(hundreds[:2])}). If those points mark thousands, remove them."
        )
