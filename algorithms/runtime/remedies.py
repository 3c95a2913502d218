"""Takes out of a message the advice that its reader cannot follow.

Messages are shared by many tools, and name settings by their ids. The cause that opens a message always stays.
"""

from __future__ import annotations

import re
from collections.abc import Collection

ID = r"\b[A-Z][A-Z0-9]*(?:_[A-Z0-9]+)*\b"
_QUOTED = r"(?<!\w)'[^']*'(?!\w)|“[^”]*”|\"[^\"]*\""
_MENTION = re.compile(rf"{_QUOTED}|({ID})")
_CITATION = re.compile(rf" \(({ID}(?:, {ID})*)\)")
_LIST = re.compile(rf"{ID}(?:, {ID})*,? (and|or) {ID}")
_SENTENCE_BREAK = re.compile(rf"{_QUOTED}|((?<=[.?]) (?=[A-Z]))")
_CLAUSE_BREAK = re.compile(rf"{_QUOTED}|(, or |; or |; |: )")
_OF_ANOTHER_TOOL = re.compile(r"\btools?\b")


def mentions(message: str) -> list[re.Match[str]]:
    """The words in capitals, apart from those in quotes, which are the user's own."""
    return [match for match in _MENTION.finditer(message) if match[1]]


def renamed(message: str, names: dict[str, str]) -> str:
    return _MENTION.sub(lambda match: names.get(match[1], match[0]), message)


def without_citations(message: str, lacking: Collection[str]) -> str:
    """A note cites the settings that caused something in brackets: '… were merged (DUPLICATES).'"""

    def shortened(match: re.Match[str]) -> str:
        kept = [name for name in match[1].split(", ") if name not in lacking]
        return f" ({', '.join(kept)})" if kept else ""

    return _CITATION.sub(shortened, message)


def without_advice(message: str, lacking: Collection[str]) -> str:
    """The message without the clauses that name a lacking setting. A sentence about another tool stays."""
    if not lacking:
        return message
    sentences = _split(_SENTENCE_BREAK, without_citations(message, lacking))[::2]
    kept = (
        each if _OF_ANOTHER_TOOL.search(each) else _sentence(each, lacking, is_cause=not number)
        for number, each in enumerate(sentences)
    )
    return " ".join(filter(None, kept))


def _sentence(sentence: str, lacking: Collection[str], is_cause: bool) -> str:
    def shortened(match: re.Match[str]) -> str:
        names = re.findall(ID, match[0])
        *first, last = [name for name in names if name not in lacking] or names
        is_changed = len(first) + 1 < len(names)
        return (f"{', '.join(first)} {match[1]} {last}" if first else last) if is_changed else match[0]

    def is_lacking(text: str) -> bool:
        return any(match[1] in lacking for match in mentions(text))

    sentence = sentence if is_cause else _LIST.sub(shortened, sentence)
    if not is_lacking(sentence):
        return sentence
    pieces = ["", *_split(_CLAUSE_BREAK, sentence.removesuffix("."))]
    if is_cause:
        pieces[1] = renamed(pieces[1], {name: name.lower().replace("_", " ") for name in lacking})
    text, dropped = "", False
    for link, clause in zip(pieces[::2], pieces[1::2]):
        # What follows a colon belongs to the clause before it.
        dropped = is_lacking(clause) or (dropped and link == ": ")
        if not dropped:
            text += link + clause if text else clause[:1].upper() + clause[1:] if link else clause
    return text and f"{text}."


def _split(breaks: re.Pattern[str], text: str) -> list[str]:
    """Pieces and the breaks between them, in turn. Nothing in quotes is a break."""
    edges = [0, *(edge for match in breaks.finditer(text) if match[1] for edge in match.span()), len(text)]
    return [text[start:end] for start, end in zip(edges, edges[1:])]
