"""Finding the CIF files of a source, and reading them line by line."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from railgui.errors import InputError
from railgui.formats.common.source import Source, Stream, streams
from railgui.formats.common.text.streamed_text import first_text, text_pieces

# Comments, and then a header, a timing point, an association or a schedule.
_START = re.compile(
    r"(?:/[^\r\n]*[\r\n]|[ \t\r\n])*+"
    r"(?P<record>HD.{20}\d{10}|T[IA][A-Z0-9 ]{7}[\d ]{8}[A-Z ]\S.{6}"
    r"|AA[NRD](?:[A-Z \d]\d{5}){2}\d{6}|BS[NRD][A-Z \d]\d{11})(?P<rest>[^\r\n]*)"
)
_ENDINGS = (".cif", ".mca", ".cfa")
_LONGEST_LINE = 1000


class CifFile(NamedTuple):
    """A file of schedules. Files sort in the order in which they apply: updates last, by date."""

    is_update: bool
    extracted: str
    name: str
    size: int


def recognises(source: Source) -> bool:
    with suppress(InputError):
        return bool(source.remembered(cif_files))
    return False


def cif_files(source: Source) -> list[CifFile]:
    """Return the files of schedules, without the ZTR file of other operators' services."""
    found = []
    for stream in streams(source, _may_hold_schedules):
        text, name = first_text(stream), stream.name.lower()
        start = _START.match(text)
        # Crystallographers use the ending too, and start with "data_" or a comment.
        named = name.endswith(_ENDINGS) and re.search(r"^(?:BS[NRD]|L[OIT]|TI)\w", text, re.M)
        if start or named:
            header = start["record"] + start["rest"] if start else ""
            header = header if header.startswith("HD") else ""
            is_update = header[46:47] == "U" or name.endswith(".cfa")
            extracted = header[26:28] + header[24:26] + header[22:24] + header[28:32]
            found.append(CifFile(is_update, extracted, stream.name, stream.size))
    return sorted(set(found))


def _may_hold_schedules(name: str) -> bool:
    return name.lower().endswith((*_ENDINGS, ".gz", ".txt", ".dat")) or "." not in name


def station_files(source: Source) -> Iterator[Stream]:
    """Yield the MSN files. That of a lone MCA file lies beside it."""
    if source.is_folder or source.is_zip:
        yield from streams(source, lambda name: name.lower().endswith(".msn"))
        return
    beside = (source.path.with_suffix(ending) for ending in (".MSN", ".msn"))
    if path := next((path for path in beside if path.is_file()), None):
        yield from streams(Source(path))


def lines(stream: Stream, notes: list[str]) -> Iterable[str]:
    """Yield the lines of a file, whichever way they end."""
    rest = ""
    for piece in text_pieces(stream, notes):
        text = rest + piece.replace("\xa0", " ")
        # The line feed that belongs to a last carriage return may be in the next piece.
        held = "\r" if text.endswith("\r") else ""
        text = text.removesuffix(held).replace("\r\n", "\n").replace("\r", "\n")
        *whole, rest = text.split("\n")
        rest = rest[:_LONGEST_LINE] + held
        yield from whole
    yield rest.removesuffix("\r")
