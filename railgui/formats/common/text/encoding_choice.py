"""What the window needs in order to ask for the encoding of a source."""

import codecs
from typing import NamedTuple

from railgui.formats.common.source import Source
from railgui.formats.common.text.text_encoding import (
    accented_names,
    likely_code_pages,
    needs_code_page,
)

_TEXT_ENDINGS = (".csv", ".tsv", ".txt")


class EncodingChoice(NamedTuple):
    """Some `names` of a source as bytes, and the `code_pages` that fit, the likeliest first."""

    name: str
    names: list[bytes]
    code_pages: list[str]


def encoding_choice(source: Source) -> EncodingChoice | None:
    """Return the choice, or None if the source's text is Unicode or its format settles it."""
    start = source.head.lstrip().lower()
    if source.is_folder or source.is_zip:
        members = source.members.items()
        files = [file for path, file in members if path.suffix.lower() in _TEXT_ENDINGS]
    elif b"\0" in start or start.startswith((b"<", codecs.BOM_UTF8)):  # binary, or declared
        return None
    else:
        beside = source.folder_with(("timetable.csv", "stop_times.txt", "stops.txt")).items()
        files = [file for name, file in beside if name.endswith(_TEXT_ENDINGS)] or [source.file]
    names = accented_names(filter(needs_code_page, (file.read() for file in files)))
    pages = likely_code_pages(names)
    if not names or (start.startswith(b"filetype=oudia") and pages[0] == "cp932"):
        return None
    return EncodingChoice(source.name, names, pages)
