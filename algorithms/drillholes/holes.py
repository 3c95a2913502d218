"""Joins the collar, survey and interval tables into holes, and finds what is wrong in them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..notation.numbers import quoted
from ..runtime.errors import InputError
from ..runtime.journal import Journal, paced
from ..space.strays import find_stray_heights, find_strays
from .desurvey import HolePath, directions
from .faults import Fault, Problem

SHARP_TURN, DOUBLING_BACK = 30, 90  # degrees between two stations
SAME_DIRECTION = 5  # degrees
DEPTH_DECIMALS = 6  # depths that differ by less are rounding error, not overlaps


class DipSign(IntEnum):
    FROM_DATA = 0
    NEGATIVE_DOWN = 1
    POSITIVE_DOWN = 2


@dataclass(frozen=True)
class HoleTable:
    """A hole name for each row, and its numbers: x, y, z; or depth, azimuth, dip; or from, to."""

    holes: Sequence[str | None]
    numbers: np.ndarray


@dataclass(frozen=True)
class Hole:
    """`rows` are its usable rows of the interval table, downwards, and `depths` their from and to."""

    name: str
    path: HolePath
    rows: np.ndarray
    depths: np.ndarray


def hole_name(cell: object) -> str | None:
    """The number 12.0 in one table is the hole '12' of another."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return None if cell is None or cell != cell else str(cell)


def hole_key(name: str | None) -> str:
    return "".join((name or "").split()).casefold()


def join_tables(
    collars: HoleTable, surveys: HoleTable | None, intervals: HoleTable, sign: DipSign, journal: Journal
) -> tuple[list[Hole], list[Fault]]:
    """The holes in the collars' order. Collars and intervals may have an azimuth and a dip after the rest."""
    faults: list[Fault] = []
    tables = {
        "COLLARS": collars,
        "SURVEYS": surveys or HoleTable([], np.empty((0, 3))),
        "INTERVALS": intervals,
    }
    names, (collar_rows, survey_rows, interval_rows) = _group(tables, faults, journal)
    stations = tables["SURVEYS"].numbers.copy()
    aims = _aims(np.zeros(len(collars.holes)), collars.numbers[:, 3:])
    logged = _aims(intervals.numbers[:, 0], intervals.numbers[:, 2:])
    # The tables often come from different hands, so each has its own sign.
    stations[:, 2] *= _down(stations[[rows[0] for rows in survey_rows.values()], 2], sign, "SURVEYS", journal)
    aims[:, 2] *= _down(aims[:, 2], sign, "COLLARS", journal)
    unsurveyed = (logged[rows, 2] for key, rows in interval_rows.items() if key not in survey_rows)
    firsts = [dip for dips in unsurveyed for dip in dips[np.isfinite(dips)][:1]]
    logged[:, 2] *= _down(np.array(firsts), sign, "INTERVALS", journal)
    expects_survey = surveys is not None or bool(firsts) or not np.isnan(aims[:, 2]).all()
    if not expects_survey:
        journal.warn(
            "There is no SURVEYS table and the collars have no dip, so all holes were taken as vertical. If they "
            "are not, give SURVEYS, or set COLLAR_AZIMUTH_FIELD and COLLAR_DIP_FIELD."
        )
    from_intervals = []
    holes = []
    for done, (key, name) in enumerate(names.items()):
        journal.progress(done / len(names))
        collar = _collar(name, collars.numbers[collar_rows[key], :3], faults)
        rows, depths = _intervals(
            name, np.array(interval_rows[key], dtype=int), intervals.numbers[:, :2], faults
        )
        if collar is None or not len(rows):
            continue
        own = _stations(name, stations[survey_rows[key]], faults)
        if not len(own):
            own = _stations(name, aims[collar_rows[key][:1]], [])
            along = _logged_stations(name, logged[rows], own, faults)
            if len(along):
                own = along
                from_intervals.append(name)
            elif len(own) and surveys is not None:
                faults.append(Fault(name, Problem.COLLAR_SURVEY))
            elif not len(own) and expects_survey:
                faults.append(Fault(name, Problem.NO_SURVEY))
        if path := _path(name, collar, own if len(own) else np.array([[0.0, 0.0, 90.0]]), faults):
            holes.append(Hole(name, path, rows, depths))
    if not holes:
        found = "; ".join(dict.fromkeys(fault.problem.label.lower() for fault in faults)) or "empty tables"
        raise InputError(
            f"No hole has both a collar and a usable interval ({found}). COLLARS has the holes "
            f"{quoted(filter(None, collars.holes))}, and INTERVALS has {quoted(filter(None, intervals.holes))}. "
            "Check the tables and the fields chosen in them."
        )
    if from_intervals:
        journal.warn(
            f"{len(from_intervals):,} holes have no survey, and follow the azimuth and dip in INTERVALS: "
            f"{quoted(from_intervals)}. If those columns are not the hole's but the rock's, rename them."
        )
    return holes, faults + _strays(holes) + _twins(holes, journal)


def _aims(depths: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """Stations out of a table that may have no columns of azimuth and dip."""
    return np.column_stack([depths, angles if angles.shape[1] else np.full((len(depths), 2), np.nan)])


def _logged_stations(name: str, logged: np.ndarray, collar: np.ndarray, faults: list[Fault]) -> np.ndarray:
    """The stations that a hole's intervals give, if they can be a hole's, and the `collar`'s station agrees."""
    stations = _stations(name, logged, [])
    if not len(stations):
        return stations
    tangents = directions(*np.vstack([collar if len(collar) else stations[:1], stations])[:, 1:].T)
    turns = np.degrees(np.arccos(np.clip((tangents[1:] * tangents[:-1]).sum(axis=1), -1, 1)))
    if turns[1:].max(initial=0) > SHARP_TURN:
        faults.append(Fault(name, Problem.ERRATIC_INTERVALS, f"{turns[1:].max():.0f}° from one to the next"))
    elif turns[0] > SAME_DIRECTION:
        faults.append(Fault(name, Problem.TWO_DIRECTIONS, f"{turns[0]:.0f}° apart"))
    else:
        return stations
    return stations[:0]


def _strays(holes: list[Hole]) -> list[Fault]:
    collars = np.vstack([hole.path.at(np.zeros(1)) for hole in holes])
    found = {Problem.STRAY: find_strays(collars[:, :2]), Problem.STRAY_HEIGHT: find_stray_heights(collars)}
    return [
        Fault(holes[row].name, problem, detail) for problem in found for row, detail in found[problem].items()
    ]


def _twins(holes: list[Hole], journal: Journal) -> list[Fault]:
    firsts: dict[tuple[float, ...], str] = {}
    starts = (tuple(hole.path.at(np.array([0.0, 1.0])).round(2).ravel()) for hole in paced(holes, journal))
    pairs = ((hole.name, firsts.setdefault(start, hole.name)) for hole, start in zip(holes, starts))
    return [Fault(name, Problem.TWIN, first) for name, first in pairs if name != first]


def _group(
    tables: dict[str, HoleTable], faults: list[Fault], journal: Journal
) -> tuple[dict[str, str], list[dict[str, list[int]]]]:
    """Each hole's name as it is first spelt, and its rows in each table."""
    spellings: dict[str, dict[str, str]] = defaultdict(dict)
    groups = []
    for title, table in tables.items():
        keys = {name: hole_key(name) for name in dict.fromkeys(table.holes)}
        rows: dict[str, list[int]] = defaultdict(list)
        for row, name in enumerate(paced(table.holes, journal)):
            rows[keys[name]].append(row)
        for name, key in keys.items():
            if name and key:
                spellings[key].setdefault(name, title)
        if nameless := rows.pop("", None):
            faults.append(Fault(title, Problem.NO_NAME, f"{len(nameless):,}, first at row {nameless[0] + 1}"))
        groups.append(rows)
    names = {key: next(iter(spelt)).strip() for key, spelt in spellings.items()}
    for key, spelt in spellings.items():
        if len(spelt) > 1:
            detail = ", ".join(f"'{name}' in {title}" for name, title in spelt.items())
            faults.append(Fault(names[key], Problem.SPELLING, detail))
    return names, groups


def _down(dips: np.ndarray, sign: DipSign, title: str, journal: Journal) -> int:
    """The sign of a downward dip, given one dip for each hole. Most holes are drilled down."""
    positive, negative = np.count_nonzero(dips > 0), np.count_nonzero(dips < 0)
    is_positive = positive > negative if sign is DipSign.FROM_DATA else sign is DipSign.POSITIVE_DOWN
    if positive or negative:
        journal.note(
            f"In {title}, {positive:,} holes have a positive dip and {negative:,} a negative one. "
            f"{'Positive' if is_positive else 'Negative'} dips point down (DIP_SIGN)."
        )
    if np.count_nonzero(np.abs(dips) < 15) > max(positive + negative, np.isfinite(dips).sum()) / 2:
        journal.warn(
            f"Most holes in {title} are nearly horizontal. Dips are read as degrees from the horizontal: if "
            "yours are measured from the vertical, subtract them from 90."
        )
    return 1 if is_positive else -1


def _collar(name: str, places: np.ndarray, faults: list[Fault]) -> np.ndarray | None:
    known = places[np.isfinite(places).all(axis=1)]
    if not len(known):
        faults.append(Fault(name, Problem.NO_POSITION if len(places) else Problem.NO_COLLAR))
        return None
    if len(places) > 1:
        apart = np.linalg.norm(known - known[0], axis=1).max()
        if apart > 0.01:
            faults.append(Fault(name, Problem.CONFLICTING_COLLARS, f"{apart:.6g} apart"))
            return None
        faults.append(Fault(name, Problem.REPEATED_COLLAR, f"{len(places)} rows"))
    return known[0]


def _intervals(
    name: str, rows: np.ndarray, table: np.ndarray, faults: list[Fault]
) -> tuple[np.ndarray, np.ndarray]:
    def report(problem: Problem, which: np.ndarray) -> None:
        for row in rows[which]:
            detail = f"{table[row, 0]:.10g} to {table[row, 1]:.10g}, row {row + 1}".replace("nan", "?")
            faults.append(Fault(name, problem, detail))

    if not len(rows):
        faults.append(Fault(name, Problem.NO_INTERVALS))
    rows = rows[np.argsort(table[rows, 0], kind="stable")]
    depths = table[rows].round(DEPTH_DECIMALS)
    known, lengths = (depths >= 0).all(axis=1), depths[:, 1] - depths[:, 0]
    report(Problem.BAD_DEPTH, ~known)
    report(Problem.REVERSED, known & (lengths < 0))
    report(Problem.NO_LENGTH, known & (lengths == 0))
    rows, depths = rows[known & (lengths > 0)], depths[known & (lengths > 0)]
    report(Problem.OVERLAP, 1 + np.flatnonzero(depths[1:, 0] < np.maximum.accumulate(depths[:-1, 1])))
    return rows, depths


def _stations(name: str, stations: np.ndarray, faults: list[Fault]) -> np.ndarray:
    """The usable stations, downwards."""
    stations[np.isnan(stations[:, 1]) & (np.abs(stations[:, 2]) == 90), 1] = 0  # vertical needs no azimuth
    valid = (stations[:, 0] >= 0) & (np.abs(stations[:, 1:]) <= [360, 90]).all(axis=1)
    for depth, azimuth, dip in stations[~valid]:
        detail = f"depth {depth:g}, azimuth {azimuth:g}, dip of {abs(dip):g}".replace("nan", "?")
        faults.append(Fault(name, Problem.BAD_STATION, detail))
    stations = stations[valid]
    _, firsts, places = np.unique(stations[:, 0], return_index=True, return_inverse=True)
    for depth in stations[(stations != stations[firsts][places]).any(axis=1), 0]:
        faults.append(Fault(name, Problem.REPEATED_STATION, f"depth {depth:g}"))
    return stations[firsts]


def _path(name: str, collar: np.ndarray, stations: np.ndarray, faults: list[Fault]) -> HolePath | None:
    path = HolePath(collar, stations[:, 0], directions(stations[:, 1], stations[:, 2]))
    turn = np.degrees(path.turns.max()).round(6)
    if turn > SHARP_TURN:
        problem = Problem.DOUBLES_BACK if turn > DOUBLING_BACK else Problem.SHARP_TURN
        faults.append(Fault(name, problem, f"{turn:.0f}° below depth {path.depths[path.turns.argmax()]:g}"))
    if turn > DOUBLING_BACK:
        return None
    if stations[0, 2] < 0:
        faults.append(Fault(name, Problem.UPWARDS, f"{-stations[0, 2]:g}° above the horizontal"))
    return path
