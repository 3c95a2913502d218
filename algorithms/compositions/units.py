"""What the whole is in each part's unit: 100 for %, a million for ppm. Stated, named, or found from the data."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..notation.units import SYMBOLS, read_unit, unit_in_name
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from .partition import find_part

TOLERANCE = 0.03  # of the total: how far a full analysis may miss it
_MAJOR_OXIDE = re.compile(r"(sio2|al2o3|fe2o3|feo|cao|mgo|na2o|k2o|loi)(?![a-z0-9])")
_OXIDE = re.compile(r"([a-z]{1,2}\d?o\d|(fe|ca|mg|mn|ba|sr|na2|k2|h2)o|loi|pf)t?(?![a-z0-9])")
_TRACE = re.compile(
    r"(ag|as|au|ba|be|bi|cd|ce|co|cr|cs|cu|ga|ge|hf|hg|la|li|mo|nb|nd|ni|pb|pd|pt|rb|sb|sc|se|sn|sr|ta|te|th|tl|"
    r"u|v|w|y|zn|zr)(?![a-z0-9])"
)


def parse_units(text: str, names: Sequence[str]) -> dict[str, float]:
    """The wholes of the parts named in a text such as "Cu, Zn = ppm; Au = ppb"."""
    wholes = {}
    for entry in filter(str.strip, re.split(r"[;\n]", text)):
        parts, _, spelling = (piece.strip() for piece in entry.replace(":", "=").rpartition("="))
        try:
            if not parts or not (unit := read_unit(spelling)) or not unit.whole:
                usual = ", ".join(SYMBOLS.values())
                raise InputError(f"write it like 'Cu, Zn = ppm; Au = ppb', with a unit such as: {usual}.")
            for word in [parts] if parts in names else parts.split(","):
                wholes[names[find_part(word.strip(), names)]] = unit.whole
        except InputError as error:
            raise InputError(f"UNITS, '{entry.strip()}': {error}") from error
    return wholes


def format_units(wholes: Mapping[str, float]) -> str:
    """The text that `parse_units` reads."""
    return "; ".join(f"{names} = {unit}" for unit, names in _by_unit(wholes).items())


def named_wholes(names: Iterable[str]) -> dict[str, float]:
    """The wholes of the parts that have a unit in their names."""
    return {name: unit.whole for name in names if (unit := unit_in_name(name)) and unit.whole}


def own_wholes(text: str | None, names: Sequence[str]) -> dict[str, float]:
    """Those in the text, and of the parts named in a finer unit than another is. The rest share the remainder's."""
    named = named_wholes(names)
    finer = {name: whole for name, whole in named.items() if whole > min(named.values())}
    return {**finer, **parse_units(text or "", names)}


def find_wholes(
    columns: Mapping[str, np.ndarray],
    named: Mapping[str, float],
    total: float | None,
    is_total_a_unit: bool,
    journal: Journal,
) -> tuple[float, dict[str, float]]:
    """The whole that most parts share, and those of the parts that are `named` in units of their own.

    A `total` to which rows are rescaled says nothing about the unit that they came in.
    """
    bare = {name: column for name, column in columns.items() if name not in named}
    units = set(named.values())
    # Beside parts with no unit, the total is their whole.
    answer = total if bare and is_total_a_unit and total in SYMBOLS else None
    if len(units | {answer} - {None}) < 2:
        whole = _shared_whole(columns, named, total)
        if total and units - {total} and is_total_a_unit:
            journal.warn(
                f"The parts seem to be in {_symbol(min(units))}, but TOTAL is {total:,.10g}, which was used. "
                "Clear TOTAL, unless that unit is wrong."
            )
        _ask_about(bare, named, min(units, default=whole), total, journal)
        return whole, {}
    whole = answer or min(units)
    if not answer and (unknown := _unexplained(bare, whole)):
        raise InputError(
            f"No unit is given for {', '.join(unknown)}, and the other parts are in mixed units: "
            f"{_described(named)}. Set UNITS, as in '{', '.join(unknown)} = ppm', or put each unit in its "
            "field's name."
        )
    journal.note(f"The units were read from the fields: {_described(named)} (UNITS).")
    return whole, dict(named)


def is_trace(name: str) -> bool:
    """Whether a part is an element that is usually given in ppm."""
    return bool(_TRACE.match(name.lower()))


def is_oxide(name: str) -> bool:
    return bool(_OXIDE.match(name.lower()))


def most_to_blame(columns: Mapping[str, np.ndarray], sums: np.ndarray) -> str:
    """The field without which the rows' sums are steadiest."""
    return min(columns, key=lambda name: float(np.std(sums - np.nan_to_num(columns[name]))))


def _shared_whole(
    columns: Mapping[str, np.ndarray], named: Mapping[str, float], total: float | None
) -> float:
    """The whole of columns that should share one unit: `total` if it is given. Mixed units are refused."""
    per_cent = _in_per_cent({name: column for name, column in columns.items() if name not in named})
    wholes = {**dict.fromkeys(per_cent, 100.0), **named}
    if 100.0 in wholes.values():
        large = [name for name in columns if name not in wholes and np.nanmedian(columns[name]) > 100]
        wholes.update(dict.fromkeys(large, 1e6))
    if len(set(wholes.values())) > 1:
        raise InputError(
            f"The parts seem to be in mixed units: {_described(wholes)}. If so, set UNITS to: {format_units(wholes)}"
        )
    if total or wholes:
        return total or max(wholes.values())
    sums = _sums(list(columns.values()))
    fitting = (t for t in (1.0, 100.0) if np.quantile(sums, 0.9) <= t * (1 + TOLERANCE) or _near(sums, t))
    return next(fitting, 1e6)


def _ask_about(
    bare: Mapping[str, np.ndarray],
    named: Mapping[str, float],
    whole: float,
    total: float | None,
    journal: Journal,
) -> None:
    """Warn of parts whose unit was guessed, where the numbers alone cannot tell."""
    if named:
        doubtful = _unexplained(bare, whole)
    elif whole == 100 and any(map(is_oxide, bare)):
        doubtful = [name for name in bare if is_trace(name) and not total]
    else:
        doubtful = []
    if doubtful:
        names, unit, other = ", ".join(doubtful), _symbol(whole), "%" if whole == 1e6 else "ppm"
        journal.warn(
            f"No unit is given for {names}, so {unit} was assumed, as for the other parts. Is that right? Set UNITS "
            f"to '{names} = {unit}' if so, or else to the true unit, as in '{names} = {other}'."
        )
    small = [name for name in bare if np.nanmax(bare[name]) <= 100]
    is_guess = whole == 1e6 and not named and not total
    if is_guess and small and _sums([bare[name] for name in small]).max() <= 100 * (1 + TOLERANCE):
        names = ", ".join(small)
        journal.warn(
            f"Every part was taken to be in ppm. If the units are mixed, and {names} in %, set UNITS to "
            f"'{names} = %'. If not, set TOTAL to 1000000."
        )


def _unexplained(bare: Mapping[str, np.ndarray], whole: float) -> list[str]:
    """The parts without a unit, but for oxides that fit among others in %."""
    return [n for n in bare if not (whole == 100 and is_oxide(n) and np.nanquantile(bare[n], 0.9) <= 100)]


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


def _near(sums: np.ndarray, total: float) -> bool:
    return bool(np.mean(np.abs(sums / total - 1) <= TOLERANCE) > 0.5)


def _sums(columns: Sequence[np.ndarray]) -> np.ndarray:
    return np.nansum(columns, axis=0)


def _symbol(whole: float) -> str:
    return SYMBOLS.get(whole, f"parts in {whole:,.10g}")


def _by_unit(wholes: Mapping[str, float]) -> dict[str, str]:
    return {
        _symbol(whole): ", ".join(name for name in wholes if wholes[name] == whole)
        for whole in sorted(set(wholes.values()))
    }


def _described(wholes: Mapping[str, float]) -> str:
    return "; ".join(f"{names} in {unit}" for unit, names in _by_unit(wholes).items())
