"""JSON values that know their place in a model file, so that every refusal can point at it."""

from __future__ import annotations

import json
import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from ...runtime.errors import InputError
from .model_text import suggestion


@dataclass(frozen=True)
class Entry:
    """A JSON value that knows its place in the file."""

    value: Any
    place: str

    def __getitem__(self, key: str) -> Entry:
        if key not in self._members():
            raise self.error(f"'{key}' is missing. Add it, or check its spelling.")
        return Entry(self.value[key], f"{self.place} > {key}" if self.place else key)

    def has(self, key: str) -> bool:
        return self._members().get(key) is not None

    def allow(self, keys: Collection[str]) -> None:
        for key in self._members():
            if key not in keys:
                raise self.error(f"'{key}' does not belong here. {suggestion(key, keys)}")

    def items(self) -> list[Entry]:
        items = self._of_type(list, "a list in square brackets")
        return [Entry(item, f"{self.place} > item {number}") for number, item in enumerate(items, 1)]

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


def decode(text: str | bytes) -> Any:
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
