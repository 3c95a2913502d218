"""Turns a text file's bytes into text."""

from __future__ import annotations

import codecs
import re
import unicodedata

from ..notation.numbers import quoted
from ..runtime.errors import InputError
from ..runtime.journal import Journal

_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",  # begins like UTF-16's, so it goes first
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}
_CODE_PAGES = ("windows-1252", "macintosh", "cp850")  # Excel's CSV, CSV (Macintosh) and CSV (MS-DOS)
_USUAL = re.compile(r"[áàâãéêíóôõúüçñäöå°ºªµ±²³–—’”≤≥\xa0]|(?<![a-z])[ÁÂÃÉÊÍÓÔÕÚÇÑ](?![a-z])|\b[ÁÉÍÓÚ]")
_WORD = re.compile(r'[^\s,;|"]+')
_LOST = "\ufffd"
_SAMPLE = 1_000_000  # bytes that are enough to judge by


def decode(data: bytes, encoding: str | None, journal: Journal) -> str:
    """The text, with plain line ends. A byte-order mark outranks `encoding`."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_unicode(data)
    name = known or _code_page(data)
    try:
        text = data.decode(name, "replace")
    except (LookupError, UnicodeError):
        raise InputError(f"ENCODING '{name}' is unknown. Use a name such as UTF-8 or windows-1252.") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"The file is no XLSX or ODS workbook, and line {line:,} is not text: it has a NUL character. Save it "
            "as XLSX or CSV."
        )
    if known:
        journal.note(f"The text is in {name}.")
    else:
        words = (word for word in _WORD.findall(text[:_SAMPLE]) if not word.isascii())
        journal.warn(
            f"The file does not state its encoding, and was read as {name}. If {quoted(words)} look wrong, "
            "set ENCODING."
        )
    if _LOST in text:
        words = (word for word in _WORD.findall(text) if _LOST in word)
        journal.warn(f"Some characters are not {name}, and were lost: {quoted(words)}. Check ENCODING.")
    text = unicodedata.normalize("NFC", text.replace("\ufeff", "").rstrip("\x1a"))
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_unicode(data: bytes) -> str | None:
    head = data[:2000]
    for name, high_bytes in (("UTF-16-LE", head[1::2]), ("UTF-16-BE", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return name
    # A few stray bytes among valid accents do not make a code page.
    valid = data.decode(errors="ignore")
    size = len(valid.encode())
    return "UTF-8" if b"\0" in head or len(data) - size <= (size - len(valid)) / 2 else None


def _code_page(data: bytes) -> str:
    """The Western code page that gives the most of the letters usual in Western languages."""
    runs = re.findall(rb"[\x80-\xff]+", data[:_SAMPLE])
    if sum(len(run) for run in runs if len(run) > 3) > sum(map(len, runs)) / 2:
        raise InputError(
            "The file is not in Unicode, nor in a Western code page. Set ENCODING (windows-1251 for Cyrillic, "
            "GBK for Chinese, Shift_JIS for Japanese), or save it as UTF-8."
        )
    return max(_CODE_PAGES, key=lambda name: len(_USUAL.findall(data[:_SAMPLE].decode(name, "replace"))))
