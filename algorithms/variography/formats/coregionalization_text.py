"""A model of several variables as text: `Cd, Zn: [0.3 4; 4 110] nugget + [0.5 9; 9 700] spherical(300)`.

It is the text of one variable's model, with a matrix for each sill. See docs/models.md.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...notation.numbers import plain_characters
from ...runtime.errors import InputError
from ..coregionalization import Coregionalization
from ..model import Model
from .model_text import format_model, parse_model

EXAMPLE = "Cd, Zn: [0.3 4; 4 110] nugget + [0.5 9; 9 700] spherical(300)"

_MATRIX = re.compile(r"\[([^\[\]]*)\]\s*[*×]?\s*(\w*)")
_NAME = re.compile(r'"((?:[^"]|"")*)"|([^,"\s](?:[^,]*[^,\s])?)')


def has_matrices(text: str) -> bool:
    return "[" in text


def format_coregionalization(model: Coregionalization, names: Sequence[str], separator: str = " ") -> str:
    """Text that reads back to exactly this model. `separator` stands between its terms."""
    shapes = [format_model(Model(0.0, (structure,))).partition(" ")[2] for structure in model.structures]
    terms = [f"{_matrix_text(sills)} {shape}" for sills, shape in zip(model.sills, ["nugget", *shapes])]
    return f"{', '.join(map(_quoted, names))}:{separator}" + f"{separator}+ ".join(terms)


def parse_coregionalization(text: str) -> tuple[Coregionalization, list[str]]:
    """The model and the names of its variables."""
    header, _, body = text.rpartition(":")
    names = [plain or quoted.replace('""', '"') for quoted, plain in _NAME.findall(header)]
    if not names or len(set(names)) < len(names):
        raise InputError(f"MODEL_TEXT must start by naming each variable once, as in '{EXAMPLE}'.")
    body = " " * (len(header) + 1) + plain_characters(body)
    matches = list(_MATRIX.finditer(body))
    matrices = [_read_matrix(match, len(names)) for match in matches]
    # A 1 stands in for each matrix, padded so that any error still points at the right character.
    shape = parse_model(_MATRIX.sub(lambda m: "1".ljust(m.start(2) - m.start()) + m[2], body))
    if len(matrices) != len(shape.structures) + ("nugget" in body.lower()):
        raise InputError(f"In MODEL_TEXT, every sill must be a matrix if one is, as in '{EXAMPLE}'.")
    places = [k for k, match in enumerate(matches) if match[2].lower() == "nugget"]
    nugget = matrices.pop(places[0]) if places else np.zeros_like(matrices[0])
    return Coregionalization(shape.structures, np.array([nugget, *matrices])), names


def _read_matrix(match: re.Match[str], size: int) -> np.ndarray:
    try:
        rows = [[float(cell) for cell in re.split(r",?\s+", row.strip())] for row in match[1].split(";")]
        return np.array(rows if len(rows) == size else []).reshape(size, size)
    except ValueError:
        raise InputError(
            f"MODEL_TEXT cannot be read at character {match.start() + 1}. A matrix for {size} variables has "
            f"{size} rows of {size} numbers, with spaces between numbers, semicolons between rows, and decimal "
            f"points. A whole model looks like '{EXAMPLE}'."
        ) from None


def _matrix_text(matrix: np.ndarray) -> str:
    rows = (" ".join(repr(number).removesuffix(".0") for number in row) for row in matrix.tolist())
    return f"[{'; '.join(rows)}]"


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"' if re.search(r'[,"]|^\s|\s$', name) else name
