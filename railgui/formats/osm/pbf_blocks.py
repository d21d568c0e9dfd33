"""Finding the blocks of a PBF file, and the damage in them that would crash osmium.

A block is the length of its header, the header, and its data. Those two are Protocol Buffers.
"""

import zlib
from collections.abc import Iterator
from pathlib import Path

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.progress import reached

_LARGEST_HEADER, _LARGEST_DATA = 64 << 10, 32 << 20  # as the format has them
_DATA_SIZE, _PLAIN, _ZLIB, _STRINGS = 3, 1, 3, 1  # the numbers of fields
_KEY_AND_LENGTH = 6  # the most bytes that they take


def block_offsets(path: Path) -> list[int]:
    """Return where each block starts, and the file's size."""
    offsets, size = [0], path.stat().st_size
    with path.open("rb") as stream:
        while offsets[-1] < size:
            reached(offsets[-1] / size)
            try:
                header = stream.read(min(int.from_bytes(stream.read(4)), _LARGEST_HEADER))
                length = next((n for field, n, _ in _fields(header) if field == _DATA_SIZE), 0)
                data = stream.read(min(length, _LARGEST_DATA))
                is_sound = 0 < length == len(data) and not (offsets[-1] and _has_null_text(data))
            except (IndexError, zlib.error):
                is_sound = False
            if not is_sound:
                raise InputError(tr("The file is damaged or cut short at byte {n}", n=offsets[-1]))
            offsets.append(stream.tell())
    return offsets


def _has_null_text(data: bytes) -> bool:
    """Whether a text of the block holds a null byte, at which osmium reads past its buffer."""
    for field, _, block in _fields(data):
        if field == _ZLIB:
            # The texts usually come first, and then the rest need not be unpacked.
            first, length, _ = next(_fields(_unpacked(block, _KEY_AND_LENGTH)), (0, 0, b""))
            wanted = length + _KEY_AND_LENGTH if first == _STRINGS else _LARGEST_DATA
            block = _unpacked(block, min(wanted, _LARGEST_DATA))
        if field in (_PLAIN, _ZLIB):
            table = next((content for own, _, content in _fields(block) if own == _STRINGS), b"")
            # One null byte is the length of the empty text with which each table begins.
            if b"\0" in table.removeprefix(b"\n\0") and any(0 in t for _, _, t in _fields(table)):
                return True
    return False


def _unpacked(packed: bytes, most: int) -> bytes:
    return zlib.decompressobj().decompress(packed, most)


def _fields(message: bytes) -> Iterator[tuple[int, int, bytes]]:
    """Yield each field's number, its value or its length, and its bytes if it has a length."""
    at = 0

    def number() -> int:
        nonlocal at
        value = 0
        for shift in range(0, 70, 7):
            value |= (message[at] & 0x7F) << shift
            at += 1
            if message[at - 1] < 0x80:
                break
        return value

    while at < len(message):
        key, value = number(), number()
        end = at + value if key & 7 == 2 else at
        yield key >> 3, value, message[at:end]
        at = end
