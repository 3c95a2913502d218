"""Decides which columns are numbers and which are text, and reads the numbers by the file's decimal mark."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from ..notation.censoring import SUFFIX, split_censoring
from ..notation.column_names import is_analyte
from ..notation.lab_cells import Flag, is_doubtful_mark, limit_of_non_detects, read_cells, read_text
from ..notation.numbers import COMMA, POINT, is_ambiguous, quoted
from ..notation.units import read_unit
from ..runtime.errors import InputError
from ..runtime.journal import Journal, paced
from .headers import Heading
from .settings import ImportSettings
from .sheet import Cell, as_text

_NO_VALUE = re.compile(r"(?!(?-i:Na)$)#?n[./]?a\.?|null|nan|[-–—]+", re.IGNORECASE)  # Na may be a map unit
# Insufficient sample, no sample, not received, not reported: however many there are, the rest are assays.
_LAB_REMARK = re.compile(r"i[./]?s\.?|ins|n[./]?s\.?|nss|[ls]nr|n[./]?r\.?|#.*[!?]|\.+", re.IGNORECASE)
_CODE = re.compile(r"0\d+|\d{16,}")  # as a number, it would lose its leading zeros or its last digits
_WITH_UNIT = re.compile(r"([-<>≤≥= ]*[\d.,]*\d)\s*([^\d\s.,].{0,12})")
_TENS = re.compile(r"[1-9]\d\d?")
_NUMERIC = (Flag.MEASURED, Flag.BELOW, Flag.ABOVE, Flag.NOT_DETECTED)
_MARK_NAMES = {POINT: "point", COMMA: "comma"}


@dataclass(frozen=True)
class Column:
    """`values` are floats, or texts and Nones. `marks` holds the censoring of numbers, and what was unreadable."""

    values: np.ndarray
    marks: np.ndarray
    unit: str = ""
    method: str = ""
    limit: str = ""  # of detection, as the header states it

    @property
    def is_numeric(self) -> bool:
        return self.values.dtype != object

    @property
    def is_marked(self) -> np.ndarray:
        return self.marks.astype(bool)

    @property
    def is_filled(self) -> np.ndarray:
        return self.is_marked | (~np.isnan(self.values) if self.is_numeric else self.values.astype(bool))


@dataclass(frozen=True)
class _Glance:
    """What a column's cells say before any decimal mark is chosen."""

    is_numeric: bool
    marks: frozenset[str]  # those that some cell needs
    doubtful: list[str]  # cells that each mark reads differently


class ColumnReader:
    """A column's own cells settle its decimal mark if they can, then the setting, and then the other columns."""

    def __init__(
        self,
        cells: Mapping[str, list[Cell]],
        labels: Collection[str],
        separator: str | None,
        settings: ImportSettings,
        journal: Journal,
    ) -> None:
        self._cells, self._separator = dict(cells), separator
        self._settings, self._journal = settings, journal
        self._glances = {name: _glance(name, cells[name], journal) for name in cells if name not in labels}
        self._units: dict[str, str] = {}
        for name in [name for name, glance in self._glances.items() if not glance.is_numeric]:
            self._take_off_units(name)
        self._marks = {mark for each in self._glances.values() if each.is_numeric for mark in each.marks}
        self.blanked: Counter[str] = Counter()
        self._likely: dict[str, Counter[str]] = {}  # each field's marks that probably mean not detected
        self._unknown: dict[str, Counter[str]] = {}  # and those that could mean anything
        if self._marks:
            shown = " in some columns and a ".join(_MARK_NAMES[mark] for mark in sorted(self._marks))
            journal.note(f"The decimal mark is a {shown}{' in others' * (len(self._marks) > 1)}.")

    def read(self, name: str, heading: Heading) -> Column:
        if name in self._glances and self._glances[name].is_numeric:
            mark, unit = self._mark(name), self._units.get(name, heading.unit)
            try:
                return Column(
                    *self._read_numbers(name, mark, heading.limit),
                    unit,
                    heading.method,
                    heading.limit,
                )
            except InputError as error:  # one spoilt element need not hold up the others
                self._journal.warn(f"{error} It was imported as text.")
        texts = np.array(
            [as_text(cell).replace("\xa0", " ") or None for cell in self._cells[name]], dtype=object
        )
        blank = {text for text in set(texts) if text and _NO_VALUE.fullmatch(text)}
        self.blanked.update(text for text in texts if text in blank)
        texts[[text in blank for text in texts]] = None
        return Column(texts, np.full(len(texts), None))

    def numbers(self, name: str) -> np.ndarray:
        return read_cells(self._cells[name], name, self._journal, self._mark(name)).numbers

    def warn_of_marks(self) -> None:
        """Once for all the columns that were read."""
        advice = (
            (
                self._likely,
                "If they mean below detection, as they often do, set ND_BELOW_DETECTION in the tool that maps",
            ),
            (self._unknown, "If one means below detection, replace it with ND there, or in the file"),
        )
        for found, remedy in advice:
            if found:
                words = sum(found.values(), Counter())
                fields = ", ".join(f"{name} ({sum(counts.values()):,})" for name, counts in found.items())
                self._journal.warn(
                    f"Cells with a mark ({quoted(word for word, _ in words.most_common())}) and no number were left "
                    f"empty, in {fields}. The marks are kept in companions, such as {next(iter(found))}{SUFFIX}. "
                    f"{remedy}: leaving such samples out makes a map too high."
                )

    def _take_off_units(self, name: str) -> None:
        """A column whose numbers all have one unit behind them, as in 3.25%, is numeric after all."""
        texts = (cell for cell in paced(set(self._cells[name]), self._journal) if isinstance(cell, str))
        parts = {text: match for text in texts if (match := _WITH_UNIT.fullmatch(text))}
        units = {text: unit for text, match in parts.items() if (unit := read_unit(match[2])) and unit.whole}
        if not units:
            return
        cells = [parts[cell][1] if cell in units else cell for cell in self._cells[name]]
        glance = _glance(name, cells, self._journal)
        if not glance.is_numeric:
            return
        spellings = sorted({parts[text][2] for text in units})
        has_bare = any(read_text(as_text(cell))[0] for cell in set(self._cells[name]))
        if has_bare or len({unit.whole for unit in units.values()}) > 1:
            self._journal.warn(
                f"'{name}' was imported as text, because its numbers are not all in one unit ({quoted(spellings)}). "
                "Convert them to one, and import the file again."
            )
        else:
            self._cells[name], self._glances[name], self._units[name] = cells, glance, spellings[0]
            self._journal.note(f"The numbers in '{name}' were read without their unit, {spellings[0]}.")

    def _read_numbers(self, name: str, mark: str | None, limit: str) -> tuple[np.ndarray, np.ndarray]:
        cells = self._cells[name]
        read = read_cells(cells, name, self._journal, mark)
        values, marks = split_censoring(read)
        coded = (read.flags == Flag.MEASURED) & (values == self._settings.missing_value)
        values[coded] = np.nan
        self.blanked.update(as_text(cells[row]) for row in np.flatnonzero(coded))
        for row in np.flatnonzero(np.isin(read.flags, (Flag.WORD, Flag.NOT_DETECTED))):
            text, is_word = as_text(cells[row]), read.flags[row] == Flag.WORD
            if is_word and (_NO_VALUE.fullmatch(text) or _LAB_REMARK.fullmatch(text)):
                self.blanked[text] += 1
            elif is_word or is_doubtful_mark(text):
                marks[row] = text
                (self._unknown if is_word else self._likely).setdefault(name, Counter())[text] += 1
            elif limit_of_non_detects(text):
                marks[row] = text
        if (stated := self._limit(limit)) and not (read.flags == Flag.BELOW).any():
            rows = read.flags == Flag.NOT_DETECTED
            marks[rows] = [f"{text.partition(' (')[0]} (<{stated:.15g})" for text in marks[rows]]
        if len(unread := np.flatnonzero(read.flags == Flag.UNREADABLE)):
            marks[unread] = [cells[row] for row in unread]
            self._journal.warn(
                f"'{name}', {len(unread):,} of {len(cells):,} values: not readable as numbers "
                f"({quoted(marks[unread])}), left empty. If they are measurements, leave only the number in each "
                "cell, all in one unit."
            )
        return values, marks

    def _limit(self, text: str) -> float | None:
        """A header's limit, unless the file leaves it open whether it is 1.5 or 1,500."""
        found = read_text(text)[0]
        limits = {abs(found[mark]) for mark in (self._marks & set(found)) or found}
        return limits.pop() if len(limits) == 1 else None

    def _mark(self, name: str) -> str | None:
        """The mark for a column that cannot settle its own."""
        glance = self._glances[name]
        if glance.marks or not glance.doubtful:
            return None
        if self._settings.decimal_mark:
            return self._settings.decimal_mark.character
        if len(self._marks) == 1:
            (mark,) = self._marks
            if thousands := [text for text in glance.doubtful if mark not in text]:
                self._journal.warn(
                    f"In '{name}', {quoted(thousands)} were read as thousands, because the other columns have a "
                    f"decimal {_MARK_NAMES[mark]}. If they are decimals, set DECIMAL_MARK."
                )
            elif whole := [text for text in map(as_text, self._cells[name]) if _TENS.fullmatch(text)]:
                self._journal.warn(
                    f"In '{name}', {quoted(glance.doubtful)} were read as decimals, as in the other columns, though "
                    f"its other values are whole ({quoted(whole[:2])}). If they are thousands, set DECIMAL_MARK."
                )
            return mark
        # Semicolons are what spreadsheets write where the comma is the decimal mark.
        if self._marks or self._separator == ";" or any(COMMA in text for text in glance.doubtful):
            raise InputError(
                f"The column '{name}' is ambiguous: {quoted(glance.doubtful)} could be decimals or thousands, and "
                "the rest of the file does not say which. Set DECIMAL_MARK."
            )
        return None


def _is_mere_mark(cell: str) -> bool:
    """X or * may fill most of an assay's column, but a column of nothing else is no assay."""
    return is_doubtful_mark(cell) or not any(map(str.isalnum, cell))


def _glance(name: str, cells: list[Cell], journal: Journal) -> _Glance:
    balance, has_codes, doubtful = 0, False, []
    marks: set[str] = set()
    distinct: Counter[Flag] = Counter()
    for cell, count in paced(Counter(cells).items(), journal):
        if isinstance(cell, float):
            balance += count
            distinct[Flag.MEASURED] += 1
        elif (
            cell
            and not _NO_VALUE.fullmatch(cell)
            and not (_LAB_REMARK.fullmatch(cell) or _is_mere_mark(cell))
        ):
            found, flag = read_text(cell)
            balance += count if flag in _NUMERIC else -count
            distinct[flag] += 1
            has_codes |= bool(_CODE.fullmatch(cell))
            if len(found) == 1:
                marks.update(found)
            elif is_ambiguous(found):
                doubtful.append(cell)
    # An element may be mostly below detection, in words of the laboratory's own.
    is_assay = is_analyte(name) and distinct[Flag.MEASURED] > distinct[Flag.WORD] + distinct[Flag.UNREADABLE]
    return _Glance((balance > 0 or is_assay) and not has_codes, frozenset(marks), doubtful)
