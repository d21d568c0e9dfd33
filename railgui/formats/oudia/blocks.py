"""Parsing an OuDia file, which consists of nested blocks of key=value lines."""

import re
from dataclasses import dataclass, field

from railgui.errors import InputError
from railgui.formats.common.size_limits import DEEPEST
from railgui.formats.common.source import Source
from railgui.formats.common.text.text_encoding import unicode_encoding
from railgui.i18n import listing, tr
from railgui.model.clock import HOUR, MINUTE

_HALF_WIDTH = re.compile("[\uff61-\uff9f]")


@dataclass
class OudiaBlock:
    """A block of the file, with its values, its child blocks and the `line` where it opens."""

    name: str
    line: int
    values: dict[str, str] = field(default_factory=dict)
    blocks: list["OudiaBlock"] = field(default_factory=list)

    def all(self, *path: str) -> list["OudiaBlock"]:
        own = [block for block in self.blocks if block.name == path[0]]
        return [found for block in own for found in block.all(*path[1:])] if path[1:] else own

    def text(self, key: str) -> str:
        return self.values.get(key, "").strip()

    @property
    def place(self) -> str:
        return tr("line {n}", n=self.line)


def railway_block(source: Source, notes: list[str]) -> OudiaBlock:
    """Parse the file, and return its Rosen block."""
    content = source.file.read()
    try:
        text = content.decode(unicode_encoding(content))
    except UnicodeError:
        # Try Shift JIS, the format's default. Many half-width kana suggest another code page.
        text = content.decode("cp932", "replace")
        if "\ufffd" in text or 2 * len(_HALF_WIDTH.findall(text)) > sum(c > "\x7f" for c in text):
            text = source.decoder(notes).open(source.name, content).read()
    if source.encoding:
        text = source.decoder(notes).open(source.name, content).read()
    open_blocks, unread = [OudiaBlock("", 0)], []
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        key, equals, value = line.strip().partition("=")
        if equals:
            # Old files put a surplus backslash after characters whose second byte looks like one.
            open_blocks[-1].values[key.strip()] = re.sub(
                r"\\(.?)", lambda m: {"n": " ", "\\": "\\"}.get(m[1], m[1]), value
            )
        elif key == "." and len(open_blocks) > 1:
            open_blocks.pop()
        elif key.endswith(".") and key != ".":
            if len(open_blocks) > DEEPEST:
                raise InputError(tr("{name} is nested too deep", name=source.name))
            open_blocks[-1].blocks.append(block := OudiaBlock(key[:-1], number))
            open_blocks.append(block)
        elif key:
            unread.append(str(number))
    if unread:
        text = "These lines are no key with a value, and open or close no block: {lines}."
        notes.append(tr(text, lines=listing(unread)))
    if len(open_blocks) > 1:
        text = "{name} is cut short: the block that begins on line {n} is never closed"
        raise InputError(tr(text, name=source.name, n=open_blocks[-1].line))
    if not (found := open_blocks[0].all("Rosen")) or not found[0].all("Eki"):
        raise InputError(tr("{name} has no line with stations", name=source.name))
    return found[0]


def parse_time(digits: str) -> int:
    """Read HMM or HHMM, or with seconds HMMSS or HHMMSS."""
    full = digits + "00" * (len(digits) < 5)
    if not re.fullmatch(r"\d\d?[0-5]\d[0-5]\d", full, re.ASCII):
        raise InputError(tr('"{text}" is not a time', text=digits))
    return int(full[:-4]) * HOUR + int(full[-4:-2]) * MINUTE + int(full[-2:])
