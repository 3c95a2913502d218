"""Longitudes and latitudes as people write them: 51°29'16,3"W, S 3 43.9, -3.7317°."""

from __future__ import annotations

import re

from ..notation.numbers import plain_characters

_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([-+NSEWOL]?) ?{_PART}(?:(?: ?[°º˚D:] ?| ){_PART}(?:(?: ?['′´:] ?| ){_PART})?)?[ °º˚'′´\"″”]*([NSEWOL]?)",
    re.ASCII,
)
_NEGATIVE = ("-", "S", "W", "O")  # O is oeste, and L leste


def read_angle(text: str) -> float | None:
    """Decimal degrees, or None if the text is no angle."""
    match = _ANGLE.fullmatch(" ".join(plain_characters(text).upper().split()))
    if not match:
        return None
    before, *texts, after = match.groups()
    parts = [float(text.replace(",", ".")) for text in texts if text]
    is_contradictory = before and after and (before in _NEGATIVE) != (after in _NEGATIVE)
    if is_contradictory or any(part % 1 for part in parts[:-1]) or any(part > 60 for part in parts[1:]):
        return None
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return -degrees if before in _NEGATIVE or after in _NEGATIVE else degrees
