"""Makes one message out of those that say the same thing of many fields."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence

_QUOTES = r"(?<!\w)'[^']*'(?:, '[^']*')*(?: and [\d,]+ more)?"
_FIGURE = r"(?<![\w.])[-+]?\d+(?:[.,]\d+)*(?:e[-+]?\d+)?%?"


def merge_repeats(messages: Iterable[str], names: Collection[str]) -> list[str]:
    """Messages are alike if they differ only in these names, in figures and in what they quote.

    The first of each kind stays whole, and is followed by the others' names, each with its own particulars.
    """
    spellings = [re.escape(name) for name in sorted(names, key=len, reverse=True) if name]
    named = "|".join(spellings) or "(?!)"
    particular = re.compile(rf"('(?:{named})'|{_QUOTES}|(?<!\w)(?:{named})(?!\w)|{_FIGURE})")
    kinds: dict[tuple[str, ...], dict[str, list[str]]] = {}
    for message in messages:
        pieces = particular.split(message)
        kinds.setdefault(tuple(pieces[::2]), {})[message] = pieces[1::2]
    return [text for alike in kinds.values() for text in _merged(alike, names)]


def _merged(alike: dict[str, list[str]], names: Collection[str]) -> list[str]:
    first, *others = alike
    varying = [column for column in zip(*alike.values()) if len(set(column)) > 1]
    entries = [_entry(particulars, names) for particulars in zip(*varying)][1:]
    if not others or not all(entries):
        return list(alike)
    return [f"{first} The same goes for {len(others):,} more: {', '.join(entries)}."]


def _entry(particulars: Sequence[str], names: Collection[str]) -> str:
    """Such as "Zn (12; '-999')". Empty if it is about none of the names."""
    for name in (
        bare
        for text in particulars
        for bare in (text, text.removeprefix("'").removesuffix("'"))
        if bare in names
    ):
        details = "; ".join(dict.fromkeys(text for text in particulars if text not in (name, f"'{name}'")))
        return f"{name} ({details})" if details else name
    return ""
