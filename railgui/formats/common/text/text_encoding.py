"""Detecting the encoding of a text file, and decoding it."""

import codecs
import io
import re
from collections.abc import Iterable

from railgui.errors import InputError
from railgui.i18n import tr

_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
_CHUNK_BYTES = 1 << 20
_MOST_NAMES = 500
# None of these bytes is ever the second half of a character.
_SEPARATORS = re.compile(rb"[,;=\t\r\n\"]")


class Decoder:
    """Decodes the files of one source, and adds to `notes` when it has to guess a code page.

    The guess is reused for later files, so that a name comes out the same in all of them. An
    encoding that the user has `chosen` replaces the guess. If the source has `several` files, those
    in UTF-8 are still read as such.
    """

    def __init__(self, notes: list[str], chosen: str | None = None, several: bool = False) -> None:
        self.notes = notes
        self._chosen, self._several = chosen, several
        self._code_page: str | None = None

    def open(self, name: str, content: bytes) -> io.TextIOWrapper:
        """Return `content` as a text stream, or raise InputError if it is no text."""
        encoding = unicode_encoding(content)
        fits = _decodes(content, encoding)
        if self._chosen and not (fits and (self._several or encoding != "utf-8")):
            encoding, fits = self._chosen, _decodes(content, self._chosen)
        elif not fits and _is_code_page(content):
            encoding, fits = self._guess(name, content), True
        if not fits:
            self._note_damage(name, content, encoding)
        return io.TextIOWrapper(io.BytesIO(content), encoding, "replace", newline="")

    def _guess(self, name: str, content: bytes) -> str:
        if not (self._code_page and _decodes(content, self._code_page)):
            pages = likely_code_pages(accented_names([content]))
            self._code_page = next(page for page in pages if _decodes(content, page))
        message = (
            "{name} is not UTF-8 and was read as {encoding}. "
            "If names look wrong, choose another encoding (--encoding)."
        )
        self.notes.append(tr(message, name=name, encoding=encoding_words(self._code_page)))
        return self._code_page

    def _note_damage(self, name: str, content: bytes, encoding: str) -> None:
        """Report a few bad bytes, and refuse a file that has more bad characters than good."""
        try:
            text = content.decode(encoding, "replace")
        except UnicodeError:
            text = "\ufffd"
        row, faults = text.count("\n", 0, text.find("\ufffd")) + 1, text.count("\ufffd")
        place = tr("{name}, row {row}", name=name, row=row)
        if "\0" in text or 2 * faults > len(re.findall(r"[^\x00-\x7f]", text)):
            cause = "The text is damaged; save it as UTF-8"
            if self._chosen:
                cause = "The text is not in {encoding}; choose another encoding"
            raise InputError(f"{place}: {tr(cause, encoding=encoding)}")
        message = "{place}: Damaged characters, {n} from here on, are shown as \ufffd."
        self.notes.append(tr(message, place=place, n=faults))


def unicode_encoding(content: bytes) -> str:
    """Return the Unicode encoding that `content` seems to have. The default is UTF-8."""
    for marks, encoding in _MARKS:
        if content.startswith(marks):
            return encoding
    # Digits and separators are ASCII in any table, so UTF-16 shows as every other byte zero.
    head = content[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def known_encoding(name: str) -> str:
    """Return Python's name for a text encoding, or raise InputError."""
    try:
        b"a,1\n".decode(name, "replace")
    except (LookupError, ValueError):
        message = '"{name}" is no known encoding; try utf-8, cp1252, gbk, big5, shift_jis or euc-kr'
        raise InputError(tr(message, name=name)) from None
    # Files that go by these names are nearly always in the larger sets that Windows saves.
    larger = {"gb2312": "gb18030", "gbk": "gb18030", "big5": "cp950", "shift_jis": "cp932"}
    codec = codecs.lookup(name).name
    return (larger | {"euc_kr": "cp949"}).get(codec, codec)


def encoding_words(codec: str) -> str:
    """Name one of the code pages that are guessed, as in "cp1251 (Cyrillic)"."""
    from railgui.formats.common.text.code_pages import CODE_PAGES

    return f"{codec} ({tr(CODE_PAGES[codec].title)})"


def needs_code_page(content: bytes) -> bool:
    """Whether `content` is text, but not Unicode."""
    return not _decodes(content, unicode_encoding(content)) and _is_code_page(content)


def accented_names(contents: Iterable[bytes]) -> list[bytes]:
    """Return the first distinct cells of these files that are not plain ASCII."""
    names: dict[bytes, None] = {}
    for content in contents:
        for line in (line for line in io.BytesIO(content) if not line.isascii()):
            cells = (cell.strip() for cell in _SEPARATORS.split(line))
            names |= dict.fromkeys(cell for cell in cells if not cell.isascii())
            if len(names) >= _MOST_NAMES:
                break
    return list(names)[:_MOST_NAMES]


def likely_code_pages(names: list[bytes]) -> list[str]:
    """Return the code pages that can read `names`, the likeliest first. There is always one."""
    from railgui.formats.common.text.code_pages import ranked

    return ranked(names)


def _is_code_page(content: bytes) -> bool:
    """Tell text in a code page from damaged UTF-8, in which most characters are still whole."""
    if unicode_encoding(content) != "utf-8" or b"\0" in content:
        return False
    text = content.decode(errors="replace")
    return len(re.findall(r"[^\x00-\x7f\ufffd]", text)) <= 3 * text.count("\ufffd")


def _decodes(content: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(content), _CHUNK_BYTES):
            decoder.decode(content[start : start + _CHUNK_BYTES])
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True
