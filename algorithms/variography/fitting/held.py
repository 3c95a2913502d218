"""The parameters to hold during a fit, as people list them: `nugget range1 azimuth`."""

from __future__ import annotations

import re

from ...runtime.errors import InputError
from ..formats.model_text import suggestion
from ..model import Model
from .least_squares import NUGGET, Parameter

# The words are those of the model file.
_NAMES = {
    "sill": "sill",
    "range": "major",
    "minor_range": "minor",
    "vertical_range": "vertical",
    "azimuth": "azimuth",
    "dip": "dip",
    "rake": "rake",
    "smoothness": "parameter",
    "exponent": "parameter",
}


def parse_held(text: str, model: Model) -> set[Parameter]:
    """A number after a word picks one structure, counted from 1. Without it, the word holds for them all."""
    held: set[Parameter] = set()
    count = len(model.structures)
    for word, number in re.findall(r"([^\s,;0-9]+|[0-9]+)\s*([0-9]{0,9})", text.lower()):
        if word not in ("nugget", "all", *_NAMES):
            raise InputError(
                f"HOLD has no parameter '{word}'. {suggestion(word, ['nugget', *_NAMES, 'all'])}"
            )
        if number and (word == "nugget" or not 1 <= int(number) <= count):
            raise InputError(
                f"HOLD names '{word}{number}', which the starting model lacks. It has {count} structures, "
                "counted from 1, and the nugget takes no number."
            )
        if word in ("nugget", "all") and not number:
            held.add(NUGGET)
        structures = [int(number) - 1] if number else range(count)
        held |= {(k, name) for k in structures for key, name in _NAMES.items() if word in (key, "all")}
    return held
