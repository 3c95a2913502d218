"""What the whole is in each part's unit: 100 for %, a million for ppm. Stated, or found from the data."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ..errors import InputError
from ..journal import Journal
from .partition import find_part

WHOLES = {
    "fraction": 1.0,
    **dict.fromkeys(["%", "wt%", "pct", "percent"], 100.0),
    "g/kg": 1e3,
    **dict.fromkeys(["ppm", "mg/kg", "g/t"], 1e6),
    "ppb": 1e9,
}
TOLERANCE = 0.03  # of the total: how far a full analysis may miss it
_UNIT_IN_NAME = re.compile(r"%|(?<![a-z])(?:pct|percent|ppm|ppb|mg/kg|g/t)(?![a-z])")
_MAJOR_OXIDE = re.compile(r"(sio2|al2o3|fe2o3|feo|cao|mgo|na2o|k2o|loi)(?![a-z0-9])")


def parse_units(text: str, names: Sequence[str]) -> dict[str, float]:
    """The wholes of the parts named in a text such as "Cu, Zn = ppm; Au = ppb"."""
    wholes = {}
    for entry in filter(str.strip, re.split(r"[;\n]", text)):
        parts, _, unit = (piece.strip() for piece in entry.replace(":", "=").rpartition("="))
        try:
            if not parts or unit.lower() not in WHOLES:
                raise InputError(f"write it like 'Cu, Zn = ppm; Au = ppb', with one of: {', '.join(WHOLES)}.")
            for word in [parts] if parts in names else parts.split(","):
                wholes[names[find_part(word.strip(), names)]] = WHOLES[unit.lower()]
        except InputError as error:
            raise InputError(f"UNITS, '{entry.strip()}': {error}") from error
    return wholes


def find_total(columns: Mapping[str, np.ndarray], total: float | None) -> float:
    """The whole of columns that should share one unit: `total` if it is given. Mixed units are refused."""
    named = {name: WHOLES[m[0]] for name in columns if (m := _UNIT_IN_NAME.search(name.lower()))}
    per_cent = _in_per_cent({name: column for name, column in columns.items() if name not in named})
    wholes = {**dict.fromkeys(per_cent, 100.0), **named}
    if 100.0 in wholes.values():
        large = [name for name in columns if name not in wholes and np.nanmedian(columns[name]) > 100]
        wholes.update(dict.fromkeys(large, 1e6))
    if len(set(wholes.values())) > 1:
        _refuse_mixed(wholes)
    if total or wholes:
        return total or max(wholes.values())
    sums = _sums(list(columns.values()))
    fitting = (t for t in (1.0, 100.0) if np.quantile(sums, 0.9) <= t * (1 + TOLERANCE) or _near(sums, t))
    return next(fitting, 1e6)


def advise_on_units(columns: Mapping[str, np.ndarray], total: float, journal: Journal) -> None:
    """Warn of fields taken to be in ppm that could as well be in %: the numbers alone cannot tell."""
    small = [n for n in columns if np.nanmax(columns[n]) <= 100 and not _UNIT_IN_NAME.search(n.lower())]
    if total == 1e6 and small and _sums([columns[name] for name in small]).max() <= 100 * (1 + TOLERANCE):
        names = ", ".join(small)
        journal.warn(
            f"Every part was taken to be in ppm. If the units are mixed, and {names} in %, set UNITS to "
            f"'{names} = %'. If not, set TOTAL to 1000000."
        )


def _in_per_cent(columns: Mapping[str, np.ndarray]) -> list[str]:
    """The fields that can hardly be in another unit: major oxides, or ones that sum to a steady near 100."""
    small = {name: column for name, column in columns.items() if np.nanquantile(column, 0.9) <= 100}
    oxides = [name for name in small if _MAJOR_OXIDE.match(name.lower())]
    if oxides and np.median(_sums([small[name] for name in oxides])) > 1 + TOLERANCE:
        return oxides
    while len(small) > 1:
        sums = _sums(list(small.values()))
        if _near(sums, 100.0):
            return list(small)
        del small[most_to_blame(small, sums)]
    return []


def most_to_blame(columns: Mapping[str, np.ndarray], sums: np.ndarray) -> str:
    """The field without which the rows' sums are steadiest."""
    return min(columns, key=lambda name: float(np.std(sums - np.nan_to_num(columns[name]))))


def _near(sums: np.ndarray, total: float) -> bool:
    return bool(np.mean(np.abs(sums / total - 1) <= TOLERANCE) > 0.5)


def _sums(columns: Sequence[np.ndarray]) -> np.ndarray:
    return np.nansum(columns, axis=0)


def _refuse_mixed(wholes: Mapping[str, float]) -> None:
    groups = {
        next(unit for unit in WHOLES if WHOLES[unit] == whole): ", ".join(
            n for n in wholes if wholes[n] == whole
        )
        for whole in sorted(set(wholes.values()))
    }
    found = " but ".join(f"{names} in {unit}" for unit, names in groups.items())
    text = "; ".join(f"{names} = {unit}" for unit, names in groups.items())
    raise InputError(f"The parts seem to be in mixed units: {found}. If so, set UNITS to: {text}")
