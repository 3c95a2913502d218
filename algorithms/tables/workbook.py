"""What XLSX and ODS files share: XML parts in a ZIP archive, read as a stream and within limits."""

from __future__ import annotations

from collections.abc import Iterator
from xml.parsers import expat
from zipfile import ZipFile

from ..runtime.errors import InputError
from ..runtime.journal import Journal

MOST_UNPACKED = 1_000_000_000  # bytes
MOST_PACKING = 200  # real sheets unpack to between 5 and 50 times their size
SMALL_PART = 5_000_000  # bytes, however well they are packed
OPEN, TEXT, CLOSE = range(3)

Event = tuple[int, str, dict[str, str]]  # the kind, the tag or the text, and the attributes


def check_packing(archive: ZipFile) -> None:
    parts = archive.infolist()
    size, packed = sum(part.file_size for part in parts), sum(part.compress_size for part in parts)
    if size > min(MOST_UNPACKED, max(SMALL_PART, MOST_PACKING * packed)):
        raise InputError(
            f"The workbook unpacks to {size / 1e6:,.0f} MB, from {packed / 1e6:,.2f} MB. The most that can be "
            f"imported is {MOST_UNPACKED / 1e6:,.0f} MB, and {MOST_PACKING} times the file's size. Copy only the "
            "samples to a new workbook, or save them as CSV."
        )


def events(archive: ZipFile, part: str, journal: Journal) -> Iterator[Event]:
    """Tags and attributes come without their namespace prefixes."""
    found: list[Event] = []
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_doctype  # so no entity can be defined, let alone expanded
    parser.StartElementHandler = lambda tag, attributes: found.append(
        (OPEN, _local(tag), {_local(name): value for name, value in attributes.items()})
    )
    parser.CharacterDataHandler = lambda text: found.append((TEXT, text, {}))
    parser.EndElementHandler = lambda tag: found.append((CLOSE, _local(tag), {}))
    with archive.open(part) as stream:
        while chunk := stream.read(1 << 16):
            journal.progress(0.0)
            parser.Parse(chunk)
            yield from found
            found.clear()
    parser.Parse(b"", True)
    yield from found


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _refuse_doctype(*_: object) -> None:
    raise InputError("The workbook declares a document type, as no spreadsheet program does. Save it again.")
