"""Lists every sentence and label of the source, as a catalogue to translate.

Usage: messages.py resources/translations/pt.json. The translations that the file already has are kept.
"""

from __future__ import annotations

import ast
import itertools
import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SOURCES = ("plugin.py", "algorithms/**/*.py", "api/*.py", "processing_provider/**/*.py", "ui/**/*.py")
GAP = "\0"
# Sentences end as in runtime/translation.py.
# A gap before a capital, or after the last stop, holds whole sentences of its own.
SENTENCE_END = re.compile(r"(?:(?<=[.?])|(?<=\.\)))(?:\s+|\0+$)|(?:^|(?<=[.?] ))\0 (?=\(?[A-Z][a-z ])")
WORDS = re.compile(r"[A-Za-z]{2}.* |^[A-Z][a-z]+\.?$| .*[a-z]{2}")
CODE = re.compile(r"\\|</|\(\?|[a-z]: .*;|\+proj")  # patterns, markup and styles


def spellings(node: ast.expr) -> list[str]:
    """What a text can be, with a GAP for each value. A choice between two texts gives both."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return [re.sub(r"\{\w*(:[^{}]*)?\}", GAP, node.value)]
    if isinstance(node, ast.JoinedStr):
        return ["".join(parts) for parts in itertools.product(*map(spellings, node.values))]
    if isinstance(node, ast.FormattedValue) and isinstance(node.value, ast.IfExp):
        return [*spellings(node.value.body), *spellings(node.value.orelse)]
    return [GAP]


def sentences(source: str) -> Iterator[str]:
    nodes = list(ast.walk(ast.parse(source)))
    apart = {node.value for node in nodes if isinstance(node, ast.Expr)}  # docstrings
    apart.update(part for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values)
    for node in nodes:
        if isinstance(node, (ast.Constant, ast.JoinedStr)) and node not in apart:
            for sentence in (each for text in spellings(node) for each in SENTENCE_END.split(text.strip())):
                if WORDS.search(sentence) and not CODE.search(sentence):
                    first, *rest = sentence.split(GAP)
                    yield first + "".join(f"{{{number}}}{piece}" for number, piece in enumerate(rest))


def all_sentences() -> list[str]:
    paths = (path for pattern in SOURCES for path in sorted(ROOT.glob(pattern)))
    return list(dict.fromkeys(each for path in paths for each in sentences(path.read_text("utf-8"))))


def update(path: Path) -> None:
    known = json.loads(path.read_text("utf-8")) if path.exists() else {}
    catalogue = {english: known.get(english, "") for english in all_sentences()}
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(catalogue, ensure_ascii=False, indent=0) + "\n", encoding="utf-8")


if __name__ == "__main__":
    update(Path(sys.argv[1]))
