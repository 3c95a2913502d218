"""The sequential binary partition that defines the balances: typed, or chosen from the data."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from ..runtime.errors import InputError

_SIGNS = {"+": 1, "+1": 1, "1": 1, "-": -1, "-1": -1, "0": 0}
_SIGN = r"[+-]1|[-+01]"
_EXAMPLE = "Write a row for each split, such as: A, B | C; A | B"


@dataclass(frozen=True)
class Partition:
    """`signs` is (balances, parts): 1 above the line of the ratio, -1 below it, and 0 for a part left out."""

    names: tuple[str, ...]
    signs: np.ndarray

    @property
    def basis(self) -> np.ndarray:
        """Orthonormal rows (balances, parts) that turn logarithms into balances."""
        above, below = self.signs > 0, self.signs < 0
        r, s = above.sum(axis=1, keepdims=True), below.sum(axis=1, keepdims=True)
        return np.sqrt(r * s / (r + s)) * (above / r - below / s)

    @property
    def labels(self) -> list[str]:
        """Each balance as it is typed, such as "A, B | C"."""
        return [f"{_listed(self.names, row > 0)} | {_listed(self.names, row < 0)}" for row in self.signs]

    @property
    def text(self) -> str:
        return "; ".join(self.labels)


def automatic_partition(names: Sequence[str], parts: np.ndarray) -> Partition:
    """Parts that keep in proportion stay together longest: Ward's clustering of the log-ratios' variances."""
    logs = np.ma.masked_invalid(np.log(parts))
    variation = np.array(
        [(logs - logs[:, [part]]).var(axis=0, ddof=1).filled(np.nan) for part in range(len(names))]
    )
    variation = np.nan_to_num(variation, nan=np.nan_to_num(variation).max())
    groups, rows = list(np.eye(len(names), dtype=int)), []
    for first, second, *_ in hierarchy.linkage(squareform(np.sqrt(variation), checks=False), "ward"):
        above, below = sorted((groups[int(first)], groups[int(second)]), key=np.argmax)
        groups.append(above + below)
        rows.append(above - below)
    return Partition(tuple(names), np.array(rows[::-1]))


def parse_partition(text: str, names: Sequence[str]) -> Partition:
    """Rows of names, "A, B | C; A | B", or of signs in the parts' order, "(+ + -), (+ - 0)"."""
    if "|" not in text:
        text = re.sub(r"[)\]]\s*,?\s*[(\[]", ";", text.replace("−", "-").replace("–", "-"))
    rows = [row.strip() for row in re.split(r"[;\n]", text) if row.strip()]
    signs = []
    for number, row in enumerate(rows, 1):
        try:
            signs.append(_named_row(row, names) if "|" in row else _sign_row(row, names))
        except InputError as error:
            raise InputError(f"PARTITION, row {number} ('{row}'): {error}") from error
    partition = Partition(tuple(names), np.array(signs, dtype=int).reshape(-1, len(names)))
    _check(partition, rows)
    return partition


def find_part(word: str, names: Sequence[str]) -> int:
    """A part's number. Case matters only where it tells two parts apart."""
    matches = [n for n, name in enumerate(names) if name == word] or [
        n for n, name in enumerate(names) if name.casefold() == word.casefold()
    ]
    if len(matches) != 1:
        raise InputError(f"there is no part called '{word}'. The parts are: {', '.join(names)}.")
    return matches[0]


def _named_row(row: str, names: Sequence[str]) -> np.ndarray:
    sides = row.split("|")
    if len(sides) != 2:
        raise InputError(f"a row takes one '|', and a semicolon ends it. {_EXAMPLE}")
    # Whole names are tried first, since they may hold spaces or commas themselves.
    known = "|".join(re.escape(name) for name in sorted(names, key=len, reverse=True))
    signs = np.zeros(len(names), dtype=int)
    for sign, side in zip((1, -1), sides):
        for word in re.findall(rf"(?:{known})(?![^\s,])|[^\s,]+", side, re.IGNORECASE):
            part = find_part(word, names)
            if signs[part]:
                raise InputError(f"{names[part]} is named twice. Keep it once, on one side.")
            signs[part] = sign
    return signs


def _sign_row(row: str, names: Sequence[str]) -> np.ndarray:
    if re.sub(rf"{_SIGN}|[\s,()\[\]]", "", row):
        raise InputError(f"it has no '|' between its two sides, and is not a row of +, - and 0. {_EXAMPLE}")
    signs = [_SIGNS[sign] for sign in re.findall(_SIGN, row)]
    if len(signs) != len(names):
        raise InputError(
            f"it has {len(signs)} signs. Give one for each of the {len(names)} parts: {', '.join(names)}."
        )
    return np.array(signs)


def _check(partition: Partition, rows: Sequence[str]) -> None:
    """Each row must split a group that the others leave whole, until every part stands alone."""
    names, signs = partition.names, partition.signs
    unsplit = [(True,) * len(names)]
    for number in np.argsort(-np.abs(signs).sum(axis=1), kind="stable"):
        row, place = signs[number], f"PARTITION, row {number + 1} ('{rows[number]}')"
        if row.max() < 1 or row.min() > -1:
            raise InputError(f"{place}: one side is empty. Put at least one part on each side.")
        if tuple(row != 0) not in unsplit:
            groups = " or ".join(f"({_listed(names, group)})" for group in unsplit)
            remedy = (
                f"Make it split all of {groups}." if unsplit else "Every part stands alone: remove the row."
            )
            raise InputError(f"{place}: a row must split one whole group in two. {remedy}")
        unsplit.remove(tuple(row != 0))
        unsplit += [tuple(side) for side in (row > 0, row < 0) if side.sum() > 1]
    if unsplit:
        raise InputError(
            f"PARTITION has {len(rows)} of the {len(names) - 1} rows that {len(names)} parts need. "
            f"Add row {len(rows) + 1}, to split ({_listed(names, unsplit[0])})."
        )


def _listed(names: Sequence[str], chosen: Sequence[bool] | np.ndarray) -> str:
    return ", ".join(name for name, is_chosen in zip(names, chosen) if is_chosen)
