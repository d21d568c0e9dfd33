"""Importing CIF, with all its dates, as a project."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from railgui import progress
from railgui.errors import InputError
from railgui.formats.cif.extract import Extract
from railgui.formats.cif.files import cif_files, lines, station_files
from railgui.formats.cif.precedence import in_force
from railgui.formats.cif.records import CANCELLATION, Schedule, label_of, other_mode
from railgui.formats.cif.sections import railway_of
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.source import Source, streams
from railgui.formats.common.trains.journey_plan import JourneyPlan
from railgui.formats.common.trains.journeys import Association, Journey, Tie
from railgui.i18n import listing, tr, tr_count
from railgui.inference.report import update_note
from railgui.model.project import Project
from railgui.model.timetable.feed_ids import Agency, FeedIds, FeedStop, Route
from railgui.model.validation import within

# Train categories by their code, or else by its first letter.
_KINDS = {
    "OL": "metro",
    "XZ": "sleeper",
    "O": "stopping",
    "X": "express",
    "E": "freight",
    "EE": "empty stock",
    "EL": "empty stock",
    "ES": "empty stock",
    "P": "parcels",
    "JJ": "parcels",
    "D": "departmental",
    "Z": "light engine",
}
_PASSENGER_STATUS, _UNKNOWN_OPERATOR = ("P", "1"), ("", "ZZ")
_GTFS_TYPES = {"bus": 3, "ship": 4}


def read(source: Source, options: ReadOptions) -> Project:
    """Import the trains, or those of the operators or categories in `options.routes`."""
    notes: list[str] = []
    with progress.step(0, 0.5):
        extract = read_extract(source, notes)
    notes += extract.report()
    schedules = list(in_force(extract.schedules.values(), lambda schedule: schedule.uid))
    extract.schedules.clear()
    with within(source.name):
        chosen = _chosen(schedules, options.routes, notes)
        journeys = [
            Journey(
                each.uid,
                each.headcode or each.uid,
                _category(each),
                each.calls,
                each.dates,
                rules=each.rules,
            )
            for each in chosen
            if each.calls
        ]
        if not journeys:
            raise InputError(" ".join([tr("It has no train that can be used."), *notes[:3]]))
        used = {station for each in journeys for station in each.calls.stations}
        with progress.step(0.5, 0.65):
            stations = extract.locations.stations(used, notes)
            railway = railway_of(journeys, stations, extract.line_codes, notes)
        text = (
            "Times are the working ones. Public times, timing loads, bank holiday marks, and "
            "activities other than stopping, passing, picking up and setting down are not read."
        )
        notes.append(tr(text))
        stops = {t: FeedStop(key) for t, key in extract.locations.ids.items() if key in used}
        feed = replace(_operators(chosen), stops=stops)
        associations = _associations(extract, notes)
        with progress.step(0.65, 1):
            plan = JourneyPlan(source.title, journeys, notes, feed, associations)
            return plan.project(railway, options.date)


def read_extract(source: Source, notes: list[str]) -> Extract:
    """Apply the files of a source in order, and note those that are not read."""
    files, extract = source.remembered(cif_files), Extract(notes)
    done, total = 0, sum(file.size for file in files) or 1
    for file in files:
        with progress.step(done / total, (done := done + file.size) / total):
            for stream in streams(source, file.name.__eq__):
                if stream.size == file.size:
                    extract.apply(file.name, lines(stream, notes))
    used = {file.name for file in files}
    try:
        for stream in station_files(source):
            used.add(stream.name)
            with progress.step(1, 1):
                extract.locations.add_stations(lines(stream, notes))
    except InputError as error:
        notes.append(tr("{cause}. The rest of it is not read.", cause=error))
    if files[0].is_update:
        text = (
            "it has {new} new, {revised} revised and {deleted} deleted schedules. To apply it, "
            "open a folder that also holds the full extract."
        )
        new, revised, deleted = (extract.transactions[kind] for kind in "NRD")
        notes.insert(0, update_note(tr(text, new=new, revised=revised, deleted=deleted)))
    if others := [file.name for file in source.members.values() if file.name not in used]:
        notes.append(tr("These files are not read: {names}.", names=listing(others)))
    return extract


def _chosen(
    schedules: Sequence[Schedule], routes: Collection[str] | None, notes: list[str]
) -> list[Schedule]:
    """Return the schedules to import, and note the others."""
    wanted = {name.strip().casefold() for name in routes or ()}
    chosen, found = [], set[str]()
    noted: dict[str, list[str]] = defaultdict(list)
    headcodes = {each.uid: each.headcode for each in schedules if each.headcode}
    for each in schedules:
        label = label_of(each.uid, each.headcode or headcodes.get(each.uid, ""))
        if each.stp == CANCELLATION:
            text = "These trains are cancelled on some dates, and do not run then: {uids}."
            noted[text].append(label)
            continue
        mode = other_mode(each)
        names = {_category(each).casefold(), mode or each.operator.casefold()}
        found |= names
        if mode and not names & wanted:
            noted["Buses and ships are left out: {uids}."].append(label)
        elif routes is not None and not names & wanted:
            continue
        elif not each.dates:
            text = "These trains have a schedule that is in force on no date: {uids}."
            noted[text].append(label)
        else:
            chosen.append(each)
            if each.as_required:
                text = "These trains run only when required, and are shown as running: {uids}."
                noted[text].append(label)
    if unknown := wanted - found:
        choices = sorted({each.operator for each in schedules} - {""})
        text = 'Unknown operator or category "{name}"; choose among {routes}'
        raise InputError(tr(text, name=min(unknown), routes=listing(choices, 40)))
    notes += (tr(text, uids=listing(list(dict.fromkeys(uids)))) for text, uids in noted.items())
    return chosen


def _category(schedule: Schedule) -> str:
    """Name a category after the operator and the kind of train, as in "GW express"."""
    code = schedule.category
    usual = "passenger" if schedule.status in _PASSENGER_STATUS else "freight"
    kind = tr(other_mode(schedule) or _KINDS.get(code) or _KINDS.get(code[:1], usual))
    if schedule.operator in _UNKNOWN_OPERATOR:
        return kind.capitalize()
    return f"{schedule.operator} {kind}"


def _operators(schedules: Sequence[Schedule]) -> FeedIds:
    """CIF knows an operator only by its code."""
    samples = {(each.operator, each.category, each.status): each for each in schedules}
    routes = {}
    for each in samples.values():
        name, kind = _category(each), _GTFS_TYPES.get(other_mode(each), 2)
        routes[name] = Route(name, name, each.operator or "ZZ", long_name=name, type=kind)
    codes = sorted({route.agency for route in routes.values()})
    agencies = tuple(Agency(code, code, language="en") for code in codes)
    return FeedIds("Europe/London", agencies, tuple(routes.values()))


def _associations(extract: Extract, notes: list[str]) -> Iterator[Association]:
    records = extract.associations.values()
    # An overlay may leave the kind blank.
    kinds = {each[:3]: each.tie for each in records if each.tie}
    unknown = 0
    for each in in_force(records, lambda record: record[:3]):
        if each.dates and each.stp != CANCELLATION:
            tie: Tie | None = each.tie or kinds.get(each[:3])
            station = extract.locations.ids.get(each.tiploc, 0)
            if tie:
                yield Association(each.main, each.other, tie, station, each.dates, each.days_later)
            else:
                unknown += 1
    if unknown:
        one = "One association is left out, as it is not JJ, VV or NP."
        many = "{n} associations are left out, as they are not JJ, VV or NP."
        notes.append(tr_count(unknown, one, many))
