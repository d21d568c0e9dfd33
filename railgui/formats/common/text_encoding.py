"""Detecting the encoding of a text file, and decoding it."""

import codecs
import io
import re

from railgui.errors import InputError
from railgui.i18n import tr

_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
# The code pages that spreadsheets save in, the most common first. The list is kept short because
# a few station names are not enough to choose among all code pages.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "gb18030", "cp932", "cp949", "cp950"),
    *("cp1254", "cp1257", "cp1253", "cp1255", "cp1256", "cp874"),
)
# The accented letters of each language, under the code page that it is saved in.
_ALPHABETS = {
    "cp1252": ("äöüßé", "àâäçéèêëîïôöùûüœ", "áàçéèíïñóòúü", "áàâãçéêíóôõú", "åäöæøé", "àèéìòù"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäĺľôŕ", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
    "cp1254": ("çğıöşüâîû",),
}
_CHUNK_BYTES = 1 << 20


class Decoder:
    """Decodes the files of one source, and adds to `notes` when it has to guess a code page.

    The guess is reused for later files, so that a name comes out the same in all of them.
    """

    def __init__(self, notes: list[str]) -> None:
        self.notes = notes
        self._code_page: str | None = None

    def open(self, name: str, content: bytes) -> io.TextIOWrapper:
        """Return `content` as a text stream, or raise InputError if no encoding fits."""
        encoding = unicode_encoding(content)
        if not _decodes(content, encoding):
            encoding = self._guess(name, content, encoding)
        return io.TextIOWrapper(io.BytesIO(content), encoding, newline="")

    def _guess(self, name: str, content: bytes, tried: str) -> str:
        text = content.decode(tried, errors="replace")
        faults = text.count("\ufffd")
        valid = len(re.findall(r"[^\x00-\x7f\ufffd]", text))
        if tried == "utf-8" and valid <= 3 * faults and b"\0" not in content:
            if not (self._code_page and _decodes(content, self._code_page)):
                self._code_page = _likeliest_code_page(content)
            if self._code_page:
                message = (
                    "{name} is not UTF-8 and was read as {encoding}. "
                    "If names look wrong, save it as UTF-8."
                )
                self.notes.append(tr(message, name=name, encoding=self._code_page))
                return self._code_page
        row = text.count("\n", 0, text.find("\ufffd")) + 1
        raise InputError(
            tr("{name}, row {row}: The text is damaged; save it as UTF-8", name=name, row=row)
        )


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


def _decodes(content: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(content), _CHUNK_BYTES):
            decoder.decode(content[start : start + _CHUNK_BYTES])
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def _likeliest_code_page(content: bytes) -> str | None:
    from charset_normalizer import from_bytes

    possible = [page for page in _CODE_PAGES if _decodes(content, page)]
    cells = dict.fromkeys(re.split(rb"[,;\t\r\n\"]", content[: 8 * _CHUNK_BYTES]))
    sample = b" ".join([cell for cell in cells if not cell.isascii()][:2000])
    for page in (page for page in _ALPHABETS if page in possible):
        if _is_one_language(sample.decode(page), _ALPHABETS[page]):
            return page
    if "cp1252" in possible and _looks_western(sample.decode("cp1252")):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=possible).best() if possible else None
    return best.encoding if best and best.encoding in possible else next(iter(possible), None)


def _is_one_language(text: str, alphabets: tuple[str, ...]) -> bool:
    accented = {letter for letter in text.lower() if not letter.isascii()} - set("–—‘’“”\xa0\u0307")
    among_plain = 2 * sum(not letter.isascii() for letter in text) < len(text)
    return among_plain and any(accented <= set(alphabet) for alphabet in alphabets)


def _looks_western(text: str) -> bool:
    """Whether accents stand alone among plain letters. A wrong code page gives runs or symbols."""
    return not re.search(r"[^\x00-\x7f]{3}|[^\x00-\x7fÀ-ÏÑ-ÖØ-Üß-ïñ-öø-üœŒ–—‘’“”°ºª·\xa0]", text)
