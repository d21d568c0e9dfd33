"""Importing an OuDia file, which consists of nested blocks of key=value lines.

The keys are romanised Japanese: Rosen is the railway, Eki a station, Dia a timetable, Ressya a
train, Ressyabangou its number, Syubetsu its category and EkiJikoku its times. Kudari and Nobori are
the down and up directions, and KitenJikoku is the time at which the day starts.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from railgui.errors import InputError
from railgui.formats.common.draft import Draft, DraftTrain, unwrap_calls
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.size_limits import DEEPEST
from railgui.formats.common.source import Source
from railgui.formats.common.text_encoding import unicode_encoding
from railgui.i18n import listing, tr
from railgui.model.clock import DAY, HOUR, MINUTE
from railgui.model.project import Project
from railgui.model.timetable.calls import Call
from railgui.model.validation import within

_CELL = re.compile(r"([0-3]?)(?:;(?:(\d{3,6})?/)?(\d{3,6})?)?(?:\$(\d+))?", re.ASCII)
_HALF_WIDTH = re.compile("[\uff61-\uff9f]")
_RUNS = ("1", "2")  # it stops, or passes


@dataclass
class _Block:
    """A block of the file, with its values, its child blocks and the `line` where it opens."""

    name: str
    line: int
    values: dict[str, str] = field(default_factory=dict)
    blocks: list["_Block"] = field(default_factory=list)

    def all(self, *path: str) -> list["_Block"]:
        own = [block for block in self.blocks if block.name == path[0]]
        return [found for block in own for found in block.all(*path[1:])] if path[1:] else own

    def text(self, key: str) -> str:
        return self.values.get(key, "").strip()

    @property
    def place(self) -> str:
        return tr("line {n}", n=self.line)


def recognises(source: Source) -> bool:
    head = source.head.decode(unicode_encoding(source.head), "replace")
    return head.lstrip().lower().startswith("filetype=oudia")


def survey(source: Source) -> list[str] | None:
    """Return the names of the file's timetables, if there is more than one."""
    names = _names(_railway(source, []))
    return names if len(names) > 1 else None


def read(source: Source, options: ReadOptions) -> Project:
    """Import the timetable that the options name, or else the first."""
    draft = Draft(source.title)
    railway = _railway(source, draft.notes)
    with within(source.name):
        draft.name = railway.text("Rosenmei") or source.title
        stations = railway.all("Eki")
        ids = [draft.station(each.text("Ekimei") or f"#{n}") for n, each in enumerate(stations, 1)]
        for at in _adjacent_entries(railway, ids):
            draft.join(ids[at], ids[at + 1])
        kinds = [each.text("Syubetsumei") for each in railway.all("Ressyasyubetsu")]
        colours = (each.text("DiagramSenColor") for each in railway.all("Ressyasyubetsu"))
        draft.colours = {
            kind: c[6:8] + c[4:6] + c[2:4] for kind, c in zip(kinds, colours, strict=True)
        }
        for timetable in _chosen(railway, options.timetable, draft.notes):
            for name, way, letter in (("Kudari", 1, "D"), ("Nobori", -1, "U")):
                for count, train in enumerate(timetable.all(name, "Ressya"), 1):
                    own = train.text("Ressyabangou") or (
                        train.text("Ressyamei") + train.text("Gousuu")
                    )
                    kind = train.text("Syubetsu")
                    category = (
                        kinds[int(kind)] if kind.isdecimal() and int(kind) < len(kinds) else ""
                    )
                    calls = _calls(train, list(zip(ids, stations, strict=True))[::way], railway)
                    cancelled = train.text("Canceled") == "1"
                    draft.add(
                        DraftTrain(
                            own or f"{letter}{count}",
                            train.place,
                            calls,
                            category,
                            cancelled=cancelled,
                        )
                    )
        return draft.project()


def _railway(source: Source, notes: list[str]) -> _Block:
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
    open_blocks = [_Block("", 0)]
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        key, equals, value = line.strip().partition("=")
        if equals:
            # Old files put a surplus backslash after characters whose second byte looks like one.
            open_blocks[-1].values[key.strip()] = re.sub(
                r"\\(.?)", lambda m: {"n": " ", "\\": "\\"}.get(m[1], m[1]), value
            )
        elif key == "." and len(open_blocks) > 1:
            open_blocks.pop()
        elif key.endswith(".") and key != "." and len(open_blocks) < DEEPEST:
            open_blocks[-1].blocks.append(block := _Block(key[:-1], number))
            open_blocks.append(block)
        elif key:
            text = "{name}, line {n}: This is no key with a value, and opens or closes no block"
            raise InputError(tr(text, name=source.name, n=number))
    if len(open_blocks) > 1:
        text = "{name} is cut short: the block that begins on line {n} is never closed"
        raise InputError(tr(text, name=source.name, n=open_blocks[-1].line))
    if not (found := open_blocks[0].all("Rosen")) or not found[0].all("Eki"):
        raise InputError(tr("{name} has no line with stations", name=source.name))
    return found[0]


def _names(railway: _Block) -> list[str]:
    return [each.text("DiaName") or str(n) for n, each in enumerate(railway.all("Dia"), 1)]


def _chosen(railway: _Block, wanted: str | None, notes: list[str]) -> list[_Block]:
    names = _names(railway)
    numbers = [str(n + 1) for n in range(len(names))]
    if wanted is not None and wanted not in names + numbers:
        raise InputError(
            tr(
                'There is no timetable "{name}"; there are {names}',
                name=wanted,
                names=listing(names),
            )
        )
    index = 0 if wanted is None else (names + numbers).index(wanted) % len(names)
    if others := names[:index] + names[index + 1 :]:
        notes.append(
            tr(
                "The timetable {name} was read, and not {others}.",
                name=names[index],
                others=listing(others),
            )
        )
    return railway.all("Dia")[index : index + 1]


def _adjacent_entries(railway: _Block, ids: list[int]) -> Iterator[int]:
    """Yield each index in the station list that a section joins to the next entry.

    Branches are listed one after another, so two entries are not adjacent if trains only ever skip
    over the gap between them.
    """
    runs, skips = set[int](), set[int]()
    for name, way in (("Kudari", 1), ("Nobori", -1)):
        for train in railway.all("Dia", name, "Ressya"):
            cells = (train.text("EkiJikoku").split(",") + [""] * len(ids))[: len(ids)][::way]
            for a, b in pairwise(at for at, cell in enumerate(cells) if cell.strip()[:1] in _RUNS):
                (runs if b == a + 1 else skips).update(range(a, b))
    for at, step in enumerate(pairwise(ids)):
        repeated = any(ids.count(station) > 1 for station in step)
        if at in runs or not (at in skips or (repeated and runs)):
            yield at


def _calls(train: _Block, stations: list[tuple[int, _Block]], railway: _Block) -> list[Call]:
    cells, calls = train.text("EkiJikoku").split(","), []
    with within(train.place):
        if any(cell.strip() for cell in cells[len(stations) :]):
            raise InputError(tr("The train has more cells than the line has stations"))
        for cell, (station, block) in zip(cells, stations, strict=False):
            if not (parts := _CELL.fullmatch(cell.strip())):
                raise InputError(
                    tr('"{text}" is no stop or pass with its times', text=cell.strip())
                )
            code, arrival, departure, track = parts.groups()
            if code in _RUNS:
                times = (_time(arrival or departure or "000"), _time(departure or arrival or "000"))
                tracks = block.all("EkiTrack2Cont", "EkiTrack2")[int(track) :][:1] if track else []
                name = next((t.text("TrackRyakusyou") or t.text("TrackName") for t in tracks), "")
                calls.append(
                    Call(station, *times, code == "1", not (arrival or departure), track=name)
                )
        day_starts = _time(railway.text("KitenJikoku").zfill(3))
    first = next((call.arrival for call in calls if not call.estimated), DAY)
    calls, later = unwrap_calls(calls, DAY // 2), DAY * (first < day_starts)
    return [
        call._replace(arrival=call.arrival + later, departure=call.departure + later)
        for call in calls
    ]


def _time(digits: str) -> int:
    """Read HMM or HHMM, or with seconds HMMSS or HHMMSS."""
    full = digits + "00" * (len(digits) < 5)
    if not re.fullmatch(r"\d\d?[0-5]\d[0-5]\d", full, re.ASCII):
        raise InputError(tr('"{text}" is not a time', text=digits))
    return int(full[:-4]) * HOUR + int(full[-4:-2]) * MINUTE + int(full[-2:])
