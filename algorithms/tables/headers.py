"""Reads a header of several rows, in any order: names, units, methods and detection limits."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from ..notation.column_names import is_analyte, plain_name
from ..notation.field_names import free_name
from ..notation.lab_cells import read_text
from ..notation.units import FRACTION, read_unit
from ..runtime.journal import Journal
from .sheet import Cell, Sheet, as_text, listed_lines

MOST_TIERS = 8  # rows on either side of the one that names the coordinates

# What a laboratory writes at the start of a row.
_LIMIT_LABEL = re.compile(
    r"(lower|upper|min|max)?(m?dl|[lu]?l[dq]|[lu]?lo[dqr]|[lu]dl|rl|(det(ection)?|report(ing)?)(lim(its?)?)?|"
    r"limits?(of(det|rep|quant).*)?|limites?(inferior|superior)?((de)?(det|[cq]uant).*)?)(lower|upper)?"
)
_UPPER_LABEL = re.compile(r"upper|max|superior|^u[dl]")
_METHOD_LABEL = re.compile(r"(lab|analy[a-z]*)?(method|metodo|scheme|technique|tecnica|digest|package).*")
_UNIT_LABEL = re.compile(r"units|unidades?")
_METHOD = re.compile(
    r"ICP|XRF|NAA|(?<![A-Za-z])(?:AAS?|MS|OES|AES|FA|GRA|OG)(?![A-Za-z])|"
    r"(?i:fire.?assay|aqua.?regia|[aá]gua.?r[eé]gia|(?:4|four|multi).?acid)"
)
_YEAR = re.compile(r"(19|20)\d\d")


@dataclass(frozen=True)
class Heading:
    """What the header says of a column. `limit` is its lower detection limit, as it is written."""

    name: str = ""
    unit: str = ""
    method: str = ""
    limit: str = ""


@dataclass(frozen=True)
class _Tier:
    texts: list[str]
    label: str


def read_headings(
    sheet: Sheet, top: int, first_sample: int, width: int, axes: Collection[int], journal: Journal
) -> tuple[dict[str, Heading], list[int]]:
    """Each column's heading under a name of its own, and the header's rows, `top` first.

    `top` is the row that names the coordinates, which are the columns in `axes`.
    """
    above = takewhile(lambda index: not _is_title(sheet.rows[index]), range(top)[::-1][:MOST_TIERS])
    below = (index for index in range(top + 1, first_sample)[:MOST_TIERS] if _is_tier(sheet.rows[index]))
    rows = [top, *above, *below]
    tiers = [_Tier(_spread(sheet, index, width), _label(sheet.rows[index])) for index in rows]
    more = sorted(sheet.lines[index] for index in rows[1:])
    journal.note(
        f"The header is in line {sheet.lines[top]}" + f", with {listed_lines(more)}" * bool(more) + "."
    )
    own = tiers[0].texts
    repeated = {text for text, times in Counter(own).items() if times > 1}
    found: list[Heading] = []
    group = ""
    for column in range(width):
        heading, names = _sorted_out(tiers, column)
        heading = replace(heading, unit=heading.unit or sheet.units.get(column, ""))
        # A CSV keeps a merged cell's text only in its first column.
        group = names[0] if names else group if own[column] in repeated or _is_unit(own[column]) else ""
        if column in axes:
            heading = Heading(own[column], heading.unit)
        else:
            is_label = names and _is_label(own[column], tiers[0])
            name = names[0] if is_label else _name(own[column], group, heading, repeated)
            heading = replace(heading, name=name, method="" if heading.method == name else heading.method)
        found.append(replace(heading, name=" ".join(heading.name.split()) or f"column_{column + 1}"))
    return _named_apart(found, journal), rows


def is_limit_row(row: Sequence[Cell]) -> bool:
    return bool(_LIMIT_LABEL.fullmatch(_label(row)))


def _sorted_out(tiers: list[_Tier], column: int) -> tuple[Heading, list[str]]:
    """A column's unit, method and limit, and what other rows than the first could call it, the best first."""
    units, methods, limits, names = [], [], [], []
    for tier in tiers:
        text, is_own = tier.texts[column], tier is tiers[0]
        has_limits, has_methods = (label.fullmatch(tier.label) for label in (_LIMIT_LABEL, _METHOD_LABEL))
        if not any(map(str.isalnum, text.replace("%", "1"))):
            continue
        if _is_unit(text) if is_own else read_unit(text):
            units.append(text)
        elif read_text(text)[0]:
            if has_limits and not _UPPER_LABEL.search(tier.label):
                limits.append(text)
        elif _is_label(text, tier):
            continue
        elif has_methods or _METHOD.search(text):
            methods.append(text)
        elif not is_own:
            names.append(text)
    names.sort(key=lambda name: not is_analyte(name))
    return Heading("", *(texts[0] if texts else "" for texts in (units, methods, limits))), names


def _name(own: str, other: str, heading: Heading, repeated: Collection[str]) -> str:
    """The text in the coordinates' row, unless that only says how another row's name was measured."""
    if not own:
        return other or heading.method
    if own == heading.unit:
        return f"{other or heading.method} {own}"
    if other and read_text(own)[0] and not _YEAR.fullmatch(own):
        return f"{other} {heading.unit}"
    if is_analyte(other) and own == heading.method and not own.startswith(f"{other}_"):
        return f"{other} {heading.unit}"
    is_subheading = own in repeated or re.search(r"\d", own)
    return (
        f"{other} {own}"
        if is_analyte(other) and is_subheading and not is_analyte(own) and other not in own
        else own
    )


def _named_apart(headings: list[Heading], journal: Journal) -> dict[str, Heading]:
    named: dict[str, Heading] = {}
    renamed = []
    for number, heading in enumerate(headings, 1):
        name = free_name(heading.name, list(named))
        named[name] = heading
        if name != heading.name:
            about = ", ".join(filter(None, (heading.unit, heading.method)))
            renamed.append(f"column {number} is called '{name}'" + f" ({about})" * bool(about))
    if renamed:
        journal.warn(f"The header repeats the names of some columns, so {'; '.join(renamed)}.")
    return named


def _spread(sheet: Sheet, index: int, width: int) -> list[str]:
    """A row's texts, with that of a merged cell in each of its columns."""
    texts = [as_text(cell) for cell in sheet.rows[index][:width]]
    texts += [""] * (width - len(texts))
    for lines, columns in sheet.merged:
        if lines.start == sheet.lines[index] and columns.start < width:
            for column in columns[: width - columns.start]:
                texts[column] = texts[columns.start]
    return texts


def _is_unit(text: str) -> bool:
    """Among the names, Fraction is a column of sieve sizes."""
    return read_unit(text) not in (None, FRACTION)


def _is_label(text: str, tier: _Tier) -> bool:
    """Whether a cell says what its row holds, rather than what its column does."""
    labels = _LIMIT_LABEL, _METHOD_LABEL, _UNIT_LABEL
    return plain_name(text) == tier.label and any(label.fullmatch(tier.label) for label in labels)


def _is_title(row: list[Cell]) -> bool:
    texts = [as_text(cell) for cell in row if cell is not None]
    return len(texts) == 1 and not (is_analyte(texts[0]) or read_unit(texts[0]) or _METHOD.search(texts[0]))


def _is_tier(row: list[Cell]) -> bool:
    """Under the names, a row of numbers is a sample without a place, unless it says that they are limits."""
    has_numbers = any(read_text(as_text(cell))[0] for cell in row)
    return is_limit_row(row) or not (has_numbers or _is_title(row))


def _label(row: Sequence[Cell]) -> str:
    return plain_name(as_text(next(cell for cell in row if cell is not None)))
