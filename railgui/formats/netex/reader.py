"""Importing NeTEx, with all its dates, as a project."""

from collections import defaultdict
from collections.abc import Iterator

from railgui import progress
from railgui.errors import InputError
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.source import Source
from railgui.formats.common.trains.journey_plan import BlockJourney, JourneyPlan
from railgui.formats.common.trains.journeys import Association, Tie
from railgui.formats.netex.calendars import ALWAYS
from railgui.formats.netex.dataset import Dataset, Interchange
from railgui.formats.netex.journeys import Journeys
from railgui.formats.netex.sections import railway_of
from railgui.i18n import listing, tr
from railgui.model.project import Project
from railgui.model.timetable.feed_ids import FeedIds, FeedStop, Route, zone_named
from railgui.model.validation import within

_GTFS_TYPES = {"tram": 0, "metro": 1, "bus": 3, "coach": 3, "water": 4, "funicular": 7}


def read(source: Source, options: ReadOptions) -> Project:
    """Import the rail journeys, or those of the lines in `options.routes`."""
    notes: list[str] = []
    with progress.step(0, 0.7):
        dataset = Dataset(source, notes)
    with within(source.name):
        with progress.step(0.7, 0.8):
            journeys = Journeys(dataset, options.routes, notes)
        blocks = _blocks(dataset, journeys)
        notes += dataset.left_out
        if not journeys.all:
            cause = "It has no rail journey that can be used." if notes else "It has no journeys."
            raise InputError(" ".join([tr(cause), *notes[:3]]))
        railway = railway_of(dataset, journeys, notes)
        if dataset.unread:
            kinds = [f"{kind} ({count})" for kind, count in dataset.unread.most_common()]
            notes.append(tr("These objects are not read: {kinds}.", kinds=listing(kinds, 20)))
        names = {line.name for line in journeys.lines.values()} - {""}
        plan = JourneyPlan(
            names.pop() if len(names) == 1 else source.title,
            journeys.all,
            notes,
            _feed_ids(dataset, journeys, notes),
            _associations(dataset, journeys),
            blocks,
            {category: line.colour for category, line in journeys.lines.items()},
            names_lines=True,
        )
        with progress.step(0.85, 1):
            return plan.project(railway, options.date)


def _associations(dataset: Dataset, journeys: Journeys) -> Iterator[Association]:
    coupled = []
    for members in dataset.couples.values():
        keys = list(dict.fromkeys(dataset.parts.get(each, each) for each in members if each))
        coupled += [Interchange(keys[0], other, Tie.COUPLED) for other in keys[1:]]
    for each in dict.fromkeys((*dataset.interchanges, *coupled)):
        first, dates = journeys.runs.get(each.first, (each.first, ALWAYS))
        second, _ = journeys.runs.get(each.second, (each.second, ALWAYS))
        station = journeys.stations.station.get(each.point)
        if first != second or each.tie is not Tie.COUPLED:
            yield Association(first, second, each.tie, station, dates, least_s=each.least_s)


def _blocks(dataset: Dataset, journeys: Journeys) -> dict[str, list[BlockJourney]]:
    """A block lists its journeys, or they name it."""
    members = defaultdict(list, {key: [*own] for key, (own, _) in dataset.blocks.items()})
    for journey in dataset.journeys:
        if journey.block:
            members[journey.block].append(journey.id)
    blocks = {}
    for key, own in members.items():
        _, days = dataset.blocks.get(key, ((), None))
        try:
            dates = dataset.calendars.dates(days) if days and days.is_given else ALWAYS
        except InputError as error:
            dataset.faults.left_out(tr("Vehicle schedules"), tr("Block {id}", id=key), error)
            continue
        runs = (journeys.runs.get(each, (each, ALWAYS)) for each in own)
        blocks[key] = [BlockJourney(journey, dates & theirs) for journey, theirs in runs]
    return blocks


def _feed_ids(dataset: Dataset, journeys: Journeys, notes: list[str]) -> FeedIds:
    zones = [zone for zone in dataset.time_zones if zone_named(zone)]
    if ignored := [zone for zone in dataset.time_zones if zone not in zones[:1]]:
        notes.append(tr("These time zones are ignored: {zones}.", zones=listing(ignored)))
    routes: dict[str, Route] = {}
    for category, line in journeys.lines.items():
        key = line.id if line.id and line.id not in routes else category
        agency = line.operator if line.operator in dataset.agencies else ""
        kind = _GTFS_TYPES.get(line.mode, 2)
        routes[key] = Route(key, category, agency, line.code, line.name, kind, line.colour)
    used = {route.agency for route in routes.values()}
    agencies = [a for a in dataset.agencies.values() if a.id in used or "" in used]
    # An operator may leave its address to the authority of the same name.
    urls = {each.name: each.url for each in dataset.agencies.values() if each.url}
    agencies = [each._replace(url=each.url or urls.get(each.name, "")) for each in agencies]
    stations, served = journeys.stations, {s for j in journeys.all for s in j.calls.stations}
    return FeedIds(
        zones[0] if zones else "",
        tuple(agency._replace(language=dataset.language) for agency in agencies),
        tuple(routes.values()),
        {
            point: FeedStop(station, stations.platform.get(point, ""))
            for point, station in stations.station.items()
            if station in served
        },
    )
