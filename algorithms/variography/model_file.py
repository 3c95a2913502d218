"""A model as a JSON file, with a record of what it was fitted to. docs/models.md defines the format.

Every release must open every earlier version: tests/fixtures/model_v1.json is never regenerated.
"""

from __future__ import annotations

import json
import math
from collections.abc import Collection
from dataclasses import asdict, dataclass, fields
from typing import Any

from ..errors import InputError
from ..journal import Journal
from .model import Model, Structure
from .model_text import build_structure, setting_names, settings_of, suggestion
from .shapes import SHAPES

FORMAT = "jazida-model"
VERSION = 1
KIND = "variogram"  # one model of one variable
RANGES = ("range", "minor_range", "vertical_range")


@dataclass(frozen=True)
class Origin:
    """What a model was fitted to. None is unknown. `units` are those of distance."""

    field: str | None = None
    transform: str | None = None
    units: str | None = None
    dimension: int | None = None

    def warn_if_different(self, current: Origin, journal: Journal) -> None:
        for key, warning in _DIFFERENCES.items():
            then, now = getattr(self, key), getattr(current, key)
            if then is not None and now is not None and str(then).casefold() != str(now).casefold():
                journal.warn(f"{warning.format(then, now)} Leave MODEL blank to fit one to these samples.")


_DIFFERENCES = {
    "field": "The model was fitted to the field '{}' but is used on '{}', whose variogram may differ.",
    "transform": "The model was fitted to values with the transform '{}' but is used with '{}'.",
    "units": "The model's ranges are in {} but distances here are in {}. The ranges were not converted.",
    "dimension": "The model was fitted in {}D but is used in {}D, so it may not suit every direction.",
}


def model_to_json(model: Model, origin: Origin) -> str:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "kind": KIND,
        "fitted_to": asdict(origin),
        "model": {"nugget": float(model.nugget), "structures": list(map(_describe, model.structures))},
    }
    return json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def model_from_json(text: str | bytes) -> tuple[Model, Origin]:
    document = _Entry(_decode(text), "")
    if not isinstance(document.value, dict) or document.value.get("format") != FORMAT:
        raise InputError(
            f'The model file is not a Jazida model: it lacks "format": "{FORMAT}". '
            "Choose a file that was saved by the Variogram tool or as OUTPUT_MODEL."
        )
    # The version comes first: in a newer file, unknown keys are not the user's mistake.
    version = document["version"]
    if version.number() > VERSION:
        raise version.error(
            f"It is {version.value:g}, and this release reads up to {VERSION}. Update Jazida."
        )
    if version.number() != VERSION:
        raise version.error(f"It must be {VERSION}.")
    if document["kind"].text() != KIND:
        raise document["kind"].error(f"This tool needs the kind '{KIND}': one model of one variable.")
    document.allow(["format", "version", "kind", "fitted_to", "model"])
    origin = _read_origin(document["fitted_to"]) if document.has("fitted_to") else Origin()
    return _read_model(document["model"]), origin


def _describe(structure: Structure) -> dict[str, Any]:
    # Ranges are named, not listed, so that a decimal comma is an error and not a second range.
    major, *others = structure.ellipsoid.ranges
    shorter = {name: length for name, length in zip(RANGES[1:], others) if length != major}
    numbers = {"sill": structure.sill, "range": major, **shorter, **settings_of(structure)}
    return {"shape": structure.shape, **{name: float(number) for name, number in numbers.items()}}


def _decode(text: str | bytes) -> Any:
    try:
        # Given bytes, json detects UTF-8, -16 and -32, with or without a byte-order mark.
        source = text.lstrip("\ufeff") if isinstance(text, str) else text
        return json.loads(source, parse_int=float, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as problem:
        raise InputError(
            f"The model file is not valid JSON at line {problem.lineno}, column {problem.colno}. "
            "Look there for a missing or extra comma, quote or bracket, or a decimal comma."
        ) from None
    except UnicodeDecodeError as problem:
        raise InputError(
            f"The model file is not Unicode text at byte {problem.start}. Save it as UTF-8."
        ) from None
    except RecursionError:
        raise InputError("The model file is nested too deeply to be a model. Choose another file.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"The model file gives '{key}' twice in one object. Keep one.")
        found[key] = value
    return found


def _read_origin(entry: _Entry) -> Origin:
    entry.allow([field.name for field in fields(Origin)])
    field, transform, units = (
        entry[k].text() if entry.has(k) else None for k in ("field", "transform", "units")
    )
    if not entry.has("dimension"):
        return Origin(field, transform, units)
    if entry["dimension"].number() not in (2, 3):
        raise entry["dimension"].error("It must be 2, 3 or null.")
    return Origin(field, transform, units, int(entry["dimension"].number()))


def _read_model(entry: _Entry) -> Model:
    entry.allow(["nugget", "structures"])
    nugget, structures = entry["nugget"].number(), tuple(map(_read_structure, entry["structures"].items()))
    try:
        return Model(nugget, structures)
    except InputError as problem:
        raise entry.error(str(problem)) from None


def _read_structure(entry: _Entry) -> Structure:
    shape = entry["shape"].text()
    if shape not in SHAPES:
        raise entry["shape"].error(f"'{shape}' is not a shape. {suggestion(shape, SHAPES)}")
    entry.allow(["shape", "sill", *RANGES, *setting_names(shape)])
    sill = entry["sill"].number()
    ranges = [entry[name if entry.has(name) else "range"].number() for name in RANGES]
    settings = {name: entry[name].number() for name in setting_names(shape) if entry.has(name)}
    try:
        return build_structure(shape, sill, ranges, settings)
    except InputError as problem:
        raise entry.error(str(problem)) from None


@dataclass(frozen=True)
class _Entry:
    """A JSON value that knows its place in the file."""

    value: Any
    place: str

    def __getitem__(self, key: str) -> _Entry:
        if key not in self._members():
            raise self.error(f"'{key}' is missing. Add it, or check its spelling.")
        return _Entry(self.value[key], f"{self.place} > {key}" if self.place else key)

    def has(self, key: str) -> bool:
        return self._members().get(key) is not None

    def allow(self, keys: Collection[str]) -> None:
        for key in self._members():
            if key not in keys:
                raise self.error(f"'{key}' does not belong here. {suggestion(key, keys)}")

    def items(self) -> list[_Entry]:
        items = self._of_type(list, "a list in square brackets")
        return [_Entry(item, f"{self.place} > item {number}") for number, item in enumerate(items, 1)]

    def text(self) -> str:
        return self._of_type(str, "text in double quotes")

    def number(self) -> float:
        if not math.isfinite(self._of_type(float, "a number, without quotes")):
            raise self.error("It must be a finite number.")
        return self.value

    def error(self, problem: str) -> InputError:
        return InputError(f"The model file cannot be used, at {self.place or 'its top level'}. {problem}")

    def _members(self) -> dict[str, Any]:
        return self._of_type(dict, "an object in curly brackets")

    def _of_type(self, kind: type, description: str) -> Any:
        if not isinstance(self.value, kind):
            raise self.error(f"It must be {description}.")
        return self.value
