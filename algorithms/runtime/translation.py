"""Puts finished English text into the user's language, as it leaves for a log, a dialog or a report.

So a message is a plain f-string, and nothing that is computed or stored depends on the language. A catalogue
has each sentence with numbered gaps, as in "Using {0} samples of {1}.". `scripts/messages.py` lists them all.
A translation may reorder the gaps, except those that have no word between them.
"""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from pathlib import Path

CATALOGUES = Path(__file__).parents[2] / "resources" / "translations"
BETWEEN_SENTENCES = re.compile(r"((?:(?<=[.?])|(?<=\.\)))\s+)")
_GAP = re.compile(r"\{\d+\}")


class Catalogue:
    """What it lacks stays in English."""

    def __init__(self, translations: Mapping[str, str]) -> None:
        self._whole = {english: other for english, other in translations.items() if other}
        gapped = [
            (_GAP.split(english), other) for english, other in self._whole.items() if _GAP.search(english)
        ]
        # Where two sentences fit, the one with more words of its own is meant.
        self._gapped = sorted(gapped, key=lambda entry: -len("".join(entry[0])))

    def __call__(self, text: str) -> str:
        return "".join(map(self._sentence, BETWEEN_SENTENCES.split(text))) if self._whole else text

    def _sentence(self, text: str) -> str:
        if text in self._whole:
            return self._whole[text]
        for pieces, other in self._gapped:
            if all(piece in text for piece in pieces) and (
                found := re.fullmatch("(.*?)".join(map(re.escape, pieces)), text, re.DOTALL)
            ):
                return other.format(*map(self._sentence, found.groups()))
        return text


_current = Catalogue({})


def use_language(locale: str, folder: Path = CATALOGUES) -> None:
    """For a locale such as pt_BR, the catalogue is pt_BR.json or else pt.json. With neither, it is English."""
    global _current
    paths = [path for name in (locale, locale[:2]) if (path := folder / f"{name}.json").is_file()]
    _current = Catalogue(json.loads(paths[0].read_text("utf-8")) if paths else {})


def tr(text: str) -> str:
    return _current(text)
