"""Units as people spell them, in a field's name or in a cell of their own: mg/kg, mgkg, mg kg-1, (wt.%), gpt."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass


@dataclass(frozen=True)
class Unit:
    """`whole` is the grade of the pure substance, such as 100 for %. It is None for a unit that has no whole."""

    symbol: str
    whole: float | None = None


FRACTION, PER_CENT, PER_MILLE = Unit("fraction", 1.0), Unit("%", 100.0), Unit("g/kg", 1e3)
PPM, PPB = Unit("ppm", 1e6), Unit("ppb", 1e9)
_OUNCES = Unit("oz/t", 29166.667)  # troy ounces in a short ton
SYMBOLS = {
    unit.whole: unit.symbol
    for unit in (FRACTION, PER_CENT, PER_MILLE, _OUNCES, PPM, PPB, Unit("ng/kg", 1e12))
}

# Powers of ten of a gram. A litre counts as a kilogram, as it does when water's mg/L are called ppm.
_AMOUNTS = {"pg": -12, "ng": -9, "ug": -6, "mcg": -6, "mg": -3, "g": 0, "kg": 3}
_BASES = {"g": 0, "ml": 0, "100g": 2, "kg": 3, "l": 3, "dm3": 3, "dm-3": 3, "t": 6, "ton": 6, "tonne": 6}
_START, _END, _GAP = r"(?<![a-z])", r"(?![a-z])", r"[\s_.]*"
_BY_WEIGHT = rf"(?:(?:wt|weight|mass|peso){_GAP})?"
_PRECIOUS = r"(?:(?<=au)|(?<=ag)|(?<=pt)|(?<=pd)|(?<=(?:au|ag|pt|pd|eq)[\s_.])|(?<![^(\[]))"
# The commonest spellings may touch the element, as in CUPPM. Those that are also words need more evidence.
_WORDS = {
    rf"{_BY_WEIGHT}(?:%|pct{_END}|{_START}(?:per{_GAP}cent|por{_GAP}ci?ento|perc|wtp?c){_END}|{_START}pc$)": PER_CENT,
    rf"‰|{_START}per{_GAP}mill?e?{_END}": PER_MILLE,
    rf"(?:ppm[wv]?|mgkg|gpt){_END}|{_PRECIOUS}gt{_END}": PPM,
    rf"(?:ppb[wv]?|ugkg){_END}": PPB,
    rf"{_START}oz{_GAP}(?:/|per)?{_GAP}s?t(?:on)?{_END}|{_PRECIOUS}opt{_END}": _OUNCES,
    rf"{_START}ppt{_END}": Unit("ppt"),  # per thousand to some, and per trillion to others
}
_PATTERNS = {re.compile(pattern): unit for pattern, unit in _WORDS.items()}
# A lookahead, so that in Mg_g_t the element's letters do not use up the start of the unit.
_RATIO = re.compile(
    rf"{_START}(?=(({'|'.join(_AMOUNTS)})([\s_.·*]*(?:/|per)?[\s_.]*)({'|'.join(_BASES)}){_END}(?:\s?\^?[-._]1)?))"
)
_ALONE = {
    **dict.fromkeys(["fraction", "frac", "proportion"], FRACTION),
    **dict.fromkeys(["m", "metres", "meters", "metros"], Unit("m")),
    **dict.fromkeys(["ft", "feet"], Unit("ft")),
}
_BASIS = re.compile(r"[\s,(]+(?:w/w|m/m|dw|d\.w\.|dry(?: weight| wt\.?)?)\)?$")


def read_unit(text: str) -> Unit | None:
    """The unit that a whole text is, with or without brackets."""
    text = _BASIS.sub("", _plain(text)).strip("()[]{} ")
    whole = (unit for start, end, unit in _mentions(text) if (start, end) == (0, len(text)))
    return _ALONE.get(text) or next(whole, None)


def unit_in_name(name: str) -> Unit | None:
    """The last unit of concentration in a name, so that Mg_mg_kg is magnesium in mg/kg."""
    text = _plain(name)
    if re.fullmatch(r"mg[\s_.]?(?:kg|g|l|t)", text) and name.startswith("Mg"):
        return None
    mentions = sorted(_mentions(text), key=lambda mention: (mention[1], -mention[0]))
    return mentions[-1][2] if mentions else None


def _plain(text: str) -> str:
    """Superscripts, the two kinds of micro sign and typographic dashes, as on a keyboard."""
    return (
        unicodedata.normalize("NFKC", text)
        .lower()
        .replace("μ", "u")
        .replace("−", "-")
        .replace("–", "-")
        .strip()
    )


def _mentions(text: str) -> list[tuple[int, int, Unit]]:
    found = [(*m.span(), unit) for pattern, unit in _PATTERNS.items() for m in pattern.finditer(text)]
    for match in _RATIO.finditer(text):
        amount, link, base = match[2], match[3], match[4]
        # 'gt' and 'gl' are too short to tell, and Mg_T is total magnesium.
        is_word = (not link and len(amount + base) < 3) or (amount + base == "mgt" and "/" not in link)
        if not is_word and _BASES[base] > _AMOUNTS[amount]:
            found.append(
                (*match.span(1), Unit(f"{amount}/{base}", 10.0 ** (_BASES[base] - _AMOUNTS[amount])))
            )
    return found
