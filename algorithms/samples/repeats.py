"""Finds the column that tells apart the rows at one place: a size fraction, a medium, a method, a survey."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..notation.lab_cells import Flag, read_text
from ..notation.numbers import quoted
from ..notation.units import unit_in_name
from ..runtime.journal import Journal

MOST_KINDS = 12  # a column with more values names samples, or measures them
FEWEST_PLACES = 3  # with fewer, any column could differ by chance
LEAST_SHARE = 0.5  # of the places with several rows

_USUAL = re.compile(
    r"frac|size|mesh|malha|malla|granul|medi[ua]|meio|materi|type|tipo|class|hori[zs]|layer|camada|depth|prof|"
    r"method|m[eé]todo|digest|abertura|leitura|survey|campa|season|year|phase",
    re.IGNORECASE,
)
_MARKS = re.compile(r"_(lim|cens|flag)$", re.IGNORECASE)
_ELEMENT = re.compile(r"[A-Z][a-z]?(\d?O\d?)?")


@dataclass(frozen=True)
class Repeats:
    """`values` come commonest first. The column differs between the rows at `places` of the `repeated` places."""

    name: str
    values: tuple[str, ...]
    places: int
    repeated: int

    @property
    def explains(self) -> bool:
        """Whether it is why the rows repeat, rather than a difference here and there."""
        return self.places >= LEAST_SHARE * self.repeated

    @property
    def expression(self) -> str:
        """Chooses the commonest kind, in QGIS's expressions and in a layer's filter alike."""
        name, value = self.name.replace('"', '""'), self.values[0].replace("'", "''")
        return f"\"{name}\" = '{value}'"

    @property
    def advice(self) -> str:
        return (
            f"At {self.places:,} places, the rows differ in '{self.name}' ({quoted(self.values)}). If those should "
            f"not be mixed, keep one kind: right-click the layer, choose Filter, and enter {self.expression}."
        )


def telling_column(sites: np.ndarray, columns: Mapping[str, Sequence[object]]) -> Repeats | None:
    """The column of few values that best tells repeated rows apart. `sites` numbers each row's place, or is -1."""
    _, site, counts = np.unique(sites, return_inverse=True, return_counts=True)
    rows = np.flatnonzero((counts[site] > 1) & (np.asarray(sites) >= 0)).tolist()
    places = site[rows].tolist()
    sizes, found = Counter(places), []
    for name, cells in columns.items():
        texts = [_text(cells[row]) for row in rows]
        kinds = Counter(filter(None, texts))
        if not 2 <= len(kinds) <= min(MOST_KINDS, len(rows) / 3) or _is_measured(name, list(kinds)):
            continue
        per_place = Counter(place for place, text in set(zip(places, texts)) if text)
        # A rock type changes down a hole too, but leaves most of the hole's rows alike.
        differing = sum(count > 1 and 2 * count >= sizes[place] for place, count in per_place.items())
        repeats = Repeats(name, tuple(text for text, _ in kinds.most_common()), differing, len(sizes))
        is_usual = bool(_USUAL.search(name))
        if differing >= FEWEST_PLACES and (repeats.explains or is_usual):
            found.append(((repeats.explains, is_usual, differing, -len(kinds)), repeats))
    return max(found, key=lambda each: each[0])[1] if found else None


def advise_on_repeats(
    repeats: Repeats | None, may_be_holes: bool, values_differ: bool, journal: Journal
) -> None:
    """After rows were merged by place. A column of numbers that tells them apart may be a depth."""
    if repeats:
        (journal.warn if repeats.explains and values_differ else journal.note)(repeats.advice)
    is_named = (
        repeats and repeats.explains and any(read_text(text)[1] != Flag.MEASURED for text in repeats.values)
    )
    if may_be_holes and not is_named:
        journal.warn(
            "Most locations hold several samples. If they lie down holes, set Z_FIELD to work in 3D."
        )


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}" if np.isfinite(cell) else ""
    return "" if cell is None or cell == "NA" else str(cell)


def _is_measured(name: str, texts: list[str]) -> bool:
    """Assays near their detection limit have few values too. But '<63' under 'Fraction' is a kind."""
    if _USUAL.search(name) and not _MARKS.search(name):
        return False
    flags = {read_text(text)[1] for text in texts}
    is_censored = bool(flags & {Flag.BELOW, Flag.ABOVE, Flag.NOT_DETECTED})
    has_decimals = Flag.MEASURED in flags and any(re.fullmatch(r"-?\d*[.,]\d+|-\d+", text) for text in texts)
    is_element = Flag.MEASURED in flags and bool(_ELEMENT.fullmatch(name))
    return bool(_MARKS.search(name) or unit_in_name(name)) or is_censored or has_decimals or is_element
