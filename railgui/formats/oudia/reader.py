"""Importing an OuDia or OuDiaSecond file.

The keys are romanised Japanese: Rosen is the railway, Eki a station, Dia a timetable, Ressya a
train, Ressyabangou its number, Syubetsu its category and EkiJikoku its times. Kudari and Nobori are
the down and up directions, and KitenJikoku is the time at which the day starts.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, permutations

from railgui import progress
from railgui.errors import InputError
from railgui.formats.common.draft import Draft, DraftTrain, unwrap_calls
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.source import Source
from railgui.formats.common.text.text_encoding import unicode_encoding
from railgui.formats.oudia.blocks import OudiaBlock, parse_time, railway_block
from railgui.formats.oudia.workings import WorkedTrain, working_links
from railgui.i18n import listing, tr
from railgui.model.clock import DAY
from railgui.model.project import Project
from railgui.model.timetable.calls import Call
from railgui.model.validation import within

_CELL = re.compile(r"([0-3]?)(?:;(?:(\d{3,6})?/)?(\d{3,6})?)?(?:\$(\d{1,4}))?", re.ASCII)
_NUMBER = re.compile(r"\d{1,4}", re.ASCII)
_RUNS = ("1", "2")  # it stops, or passes


def recognises(source: Source) -> bool:
    head = source.head.decode(unicode_encoding(source.head), "replace")
    return head.lstrip().lower().startswith("filetype=oudia")


def survey(source: Source) -> list[str] | None:
    """Return the names of the file's timetables, if there is more than one."""
    names = _names(railway_block(source, []))
    return names if len(names) > 1 else None


def read(source: Source, options: ReadOptions) -> Project:
    """Import the timetable that the options name, or else the first."""
    draft = Draft(source.title)
    railway = railway_block(source, draft.notes)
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
        categories = {str(index): kind for index, kind in enumerate(kinds)}
        entries, day_starts = (
            list(zip(ids, stations, strict=True)),
            _day_start(railway, draft.notes),
        )
        blocks = [
            (f"{letter}{count}", train, way)
            for timetable in _chosen(railway, options.timetable, draft.notes)
            for name, way, letter in (("Kudari", 1, "D"), ("Nobori", -1, "U"))
            for count, train in enumerate(timetable.all(name, "Ressya"), 1)
        ]
        added: dict[int, tuple[OudiaBlock, dict[int, tuple[Call, str]]]] = {}
        for unnamed, train, way in progress.counted(blocks):
            number = train.text("Ressyabangou") or train.text("Ressyamei") + train.text("Gousuu")
            draft_train = DraftTrain(
                number or unnamed,
                train.place,
                [],
                categories.get(train.text("Syubetsu"), ""),
                cancelled=train.text("Canceled") == "1",
            )
            cells = _cells(train, draft_train.number, entries[::way], way, day_starts, draft.notes)
            draft_train.calls = [call for call, _ in cells.values()]
            draft.add(draft_train)
            added.setdefault(len(draft.trains), (train, cells))
        project = draft.project()
    runs = [
        WorkedTrain(each, *added[key]) for key, each in project.trains.items() if not each.cancelled
    ]
    notes = list(project.notes)
    switched_on = railway.text("EnableOperation") not in ("", "0")
    links = working_links(runs, switched_on, notes)
    project = project.with_scenario(replace(project.scenario, links=links))
    return replace(project, notes=tuple(notes))


def _names(railway: OudiaBlock) -> list[str]:
    return [each.text("DiaName") or str(n) for n, each in enumerate(railway.all("Dia"), 1)]


def _chosen(railway: OudiaBlock, wanted: str | None, notes: list[str]) -> list[OudiaBlock]:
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


def _adjacent_entries(railway: OudiaBlock, ids: list[int]) -> Iterator[int]:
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


def _day_start(railway: OudiaBlock, notes: list[str]) -> int:
    try:
        return parse_time(railway.text("KitenJikoku").zfill(3))
    except InputError as error:
        notes.append(tr("KitenJikoku: {cause}, so the day starts at midnight.", cause=error))
        return 0


def _cells(
    train: OudiaBlock,
    number: str,
    stations: list[tuple[int, OudiaBlock]],
    way: int,
    day_starts: int,
    notes: list[str],
) -> dict[int, tuple[Call, str]]:
    """Return a train's call and track number at each of the `stations` at which it runs."""
    cells, found = [cell.strip() for cell in train.text("EkiJikoku").split(",")], {}
    old_tracks = dict(enumerate(train.text("RessyaTrack").split(",")))
    if any(cells[len(stations) :]):
        text = "{place}: Train {number} has cells beyond the last station, which are left out."
        notes.append(tr(text, place=train.place, number=number))
    for at, (cell, (station, block)) in enumerate(zip(cells, stations, strict=False)):
        try:
            if not (parts := _CELL.fullmatch(cell)):
                raise InputError(tr('"{text}" is no stop or pass with its times', text=cell))
            code, arrival, departure, track = parts.groups()
            times = [parse_time(a or b or "000") for a, b in permutations((arrival, departure))]
        except InputError as error:
            text = "{place}: The cell of train {number} at {station} is left out: {cause}."
            name = block.text("Ekimei")
            notes.append(tr(text, place=train.place, number=number, station=name, cause=error))
            continue
        if code in _RUNS:
            track = track or _old_track(old_tracks.get(at, ""), block, way)
            tracks = block.all("EkiTrack2Cont", "EkiTrack2")[int(track) :][:1] if track else []
            name = next((t.text("TrackRyakusyou") or t.text("TrackName") for t in tracks), "")
            estimated = not (arrival or departure)
            found[at] = Call(station, times[0], times[1], code == "1", estimated, track=name), track
    calls = unwrap_calls([call for call, _ in found.values()], DAY // 2)
    later = DAY * (next((call.arrival for call in calls if not call.estimated), DAY) < day_starts)
    return {
        at: (call._replace(arrival=call.arrival + later, departure=call.departure + later), track)
        for call, (at, (_, track)) in zip(calls, found.items(), strict=True)
    }


def _old_track(cell: str, station: OudiaBlock, way: int) -> str:
    """Return the track of a RessyaTrack cell, counted from 0. There, 0 is the main track."""
    if not (digits := _NUMBER.match(cell.strip())):
        return ""
    main = _NUMBER.match(station.text("DownMain" if way > 0 else "UpMain"))
    number = int(digits[0]) or (int(main[0]) if main else 0)
    return str(number - 1) if number else ""
