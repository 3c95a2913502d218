"""Excel's number formats (ECMA-376, 18.8.31): which section applies to a cell, and what it then shows."""

from __future__ import annotations

import operator
import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

_SYMBOL = re.compile(r'"[^"]*"?|\[[^]]*]|[\\_*].|general|e[-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<>|[<>]=?|=) *([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) *]")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TESTS.update({"=": operator.eq, "<>": operator.ne})
_PLACEHOLDERS = ("0", "#", "?", "@", "general")
_WITHIN_NUMBER = (*_PLACEHOLDERS, ".", ",", "/", " ", "e+", "e-", *"123456789")

Condition = tuple[str, float]


@dataclass(frozen=True)
class Section:
    """`digits` is the number's own pattern, such as '#,##0.0', and is empty if only text is shown."""

    before: str = ""
    digits: str = "general"
    after: str = ""
    condition: Condition | None = None
    is_date: bool = False
    is_percentage: bool = False

    @cached_property
    def is_plain(self) -> bool:
        """Whether it only rounds."""
        is_bare = not (self.before + self.after).strip()
        return is_bare and bool(self.digits) and not re.fullmatch("00+|.*,", self.digits)

    def show(self, value: float) -> str:
        """With every figure of the number, since rounding is only a matter of looks."""
        if not self.digits:
            return self.before
        size = (
            abs(value) * 100**self.is_percentage / 1000 ** (len(self.digits) - len(self.digits.rstrip(",")))
        )
        is_padded = re.fullmatch("00+", self.digits) and size.is_integer()
        number = f"{size:.15g}".zfill(len(self.digits) if is_padded else 0)
        # A minus would go in front of '<' too, where it means nothing.
        sign = "-" * (value < 0 and "<" not in self.before and ">" not in self.before)
        return f"{sign}{self.before}{number}{self.after}"


def section_for(value: float, code: str) -> tuple[Section, float]:
    """The section, and the number that it is given: one that is only for negatives writes any sign itself."""
    sections = [each for each in _sections(code)[:3] if each.digits != "@"] or _sections(code)[:1]
    usual: list[Condition] = [(">=" if len(sections) == 2 else ">", 0.0), ("<", 0.0)]
    for number, section in enumerate(sections):
        is_last = number == len(sections) - 1
        condition = section.condition or (None if is_last else usual[number])
        if condition is None:
            # What '[>=0]0;0' leaves for its second section is the negatives too.
            test, bound = (sections[0].condition or usual[0]) if number == 1 else ("", 0.0)
            return section, abs(value) if test in (">", ">=") and bound <= 0 else value
        test, bound = condition
        if _TESTS[test](value, bound):
            is_negative = test in ("<", "<=", "=") and (bound < 0 or condition == ("<", 0))
            return section, abs(value) if is_negative else value
    return Section(), value


def shown_text(text: str, code: str) -> str:
    """A text cell under a format such as '"<"@'."""
    last = _sections(code)[-1]
    return f"{last.before}{text}{last.after}" if last.digits == "@" else text


def adds_text(code: str) -> bool:
    texts = (each.before + each.after for each in _sections(code) if not each.is_date)
    return any(re.search(r"[<>≤≥\w]", text) for text in texts)


@lru_cache(maxsize=1000)
def _sections(code: str) -> list[Section]:
    parts: list[list[str]] = [[]]
    for symbol in _SYMBOL.findall(code or "general"):
        if symbol == ";":
            parts.append([])
        else:
            parts[-1].append(symbol)
    return list(map(_section, parts))


def _section(symbols: list[str]) -> Section:
    keys = [symbol.lower() for symbol in symbols]
    conditions = ((match[1], float(match[2])) for match in map(_CONDITION.fullmatch, symbols) if match)
    places = [index for index, key in enumerate(keys) if key in _PLACEHOLDERS]
    start, end = (places[0], places[-1] + 1) if places else (len(keys), len(keys))
    if places and keys[start - 1 : start] == ["."]:
        start -= 1
    while keys[end : end + 1] in ([","], ["."]):
        end += 1
    # Text among the digits, as in 00°00'00, is shown after them: it is enough to know that it is there.
    among = [symbol for symbol in symbols[start:end] if symbol.lower() not in _WITHIN_NUMBER]
    return Section(
        "".join(map(_literal, symbols[:start])),
        "".join(key for key in keys[start:end] if key in _WITHIN_NUMBER),
        "".join(map(_literal, [*among, *symbols[end:]])),
        next(conditions, None),
        is_date=any(re.fullmatch(r"[dmyhs]|\[(h+|m+|s+)]", key) for key in keys),
        is_percentage="%" in keys,
    )


def _literal(symbol: str) -> str:
    """Colours, conditions, locales, padding and fills show nothing."""
    if symbol[0] == "[":
        return symbol[2:-1].partition("-")[0] if symbol.startswith("[$") else ""
    if len(symbol) == 1:
        return symbol
    return {'"': symbol.strip('"'), "\\": symbol[1], "_": "", "*": ""}.get(symbol[0], symbol)
