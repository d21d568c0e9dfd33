"""Reading a text file piece by piece, for formats whose files are too large to hold at once."""

import codecs
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain

from railgui import progress
from railgui.errors import InputError
from railgui.formats.common.size_limits import LARGEST_FILE_BYTES
from railgui.formats.common.source import Stream
from railgui.formats.common.text.text_encoding import unicode_encoding
from railgui.i18n import tr

_PIECE_BYTES = 1 << 16
_GZIP_MARK = b"\x1f\x8b"
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]{1,30})")


def first_text(stream: Stream) -> str:
    """Return the start of a file, or "" if it cannot be read."""
    with suppress(InputError):
        return next(text_pieces(stream, [], bool), "")
    return ""


def text_pieces(
    stream: Stream, notes: list[str], reached: Callable[[float], object] = progress.reached
) -> Iterator[str]:
    """Yield the text of a file, which may be packed with gzip. Damage raises InputError.

    Text that is not Unicode is read in the encoding that is chosen or declared, or else in cp1252.
    """
    pieces = _unpacked(stream, reached)
    head = next(pieces, b"")
    encoding = unicode_encoding(head)
    is_sure = not encoding.startswith("utf-8")
    decoder = codecs.getincrementaldecoder(encoding)("replace" if is_sure else "strict")
    for piece in chain([head], pieces):
        held = decoder.getstate()[0]
        try:
            yield decoder.decode(piece)
        except UnicodeError:
            encoding = stream.encoding or _declared_code_page(head) or _guess(stream.name, notes)
            decoder = codecs.getincrementaldecoder(encoding)("replace")
            yield decoder.decode((held + piece).removeprefix(codecs.BOM_UTF8))


def _declared_code_page(head: bytes) -> str | None:
    name = found[1].decode().lower() if (found := _DECLARED.match(head)) else ""
    with suppress(LookupError):
        if name.startswith(("iso", "windows", "cp", "latin")):
            return codecs.lookup(name).name
    return None


def _guess(name: str, notes: list[str]) -> str:
    text = "{name} is not UTF-8 and was read as cp1252. If names look wrong, choose an --encoding."
    notes.append(tr(text, name=name))
    return "cp1252"


def _unpacked(stream: Stream, reached: Callable[[float], object]) -> Iterator[bytes]:
    def stored() -> Iterator[bytes]:
        done = 0
        while piece := stream.read(_PIECE_BYTES):
            reached(done / max(stream.size, 1))
            done += len(piece)
            yield piece

    pieces = stored()
    head, total = next(pieces, b""), 0
    whole: Iterator[bytes] = chain([head], pieces)
    for piece in _gunzipped(stream.name, whole) if head.startswith(_GZIP_MARK) else whole:
        if max(total := total + len(piece), stream.size) > LARGEST_FILE_BYTES:
            raise TooLargeError(
                tr("{name} is larger than 2 GB; cut it down first", name=stream.name)
            )
        yield piece


class TooLargeError(InputError):
    """A file exceeds a limit. Unlike damage, that is no reason to keep its first part."""


def _gunzipped(name: str, pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Unpack gzip, which may have several parts in a row."""
    damaged = "{name} is damaged or cut short: {cause}"
    unpacker = zlib.decompressobj(31)
    for rest in pieces:
        while rest.strip(b"\0") if unpacker.eof else rest:
            if unpacker.eof:
                unpacker = zlib.decompressobj(31)
            try:
                piece = unpacker.decompress(rest, _PIECE_BYTES)
            except zlib.error as error:
                raise InputError(tr(damaged, name=name, cause=error)) from None
            yield piece
            rest = unpacker.unconsumed_tail or unpacker.unused_data
    if not unpacker.eof:
        raise InputError(tr(damaged, name=name, cause=tr("its end is missing")))
