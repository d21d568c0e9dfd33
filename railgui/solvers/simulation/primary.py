"""How each event's primary delay is drawn: from records where they cover it, or else as assumed."""

from dataclasses import astuple, dataclass
from zlib import crc32

import numpy as np

from railgui.model.measures.categories import is_freight
from railgui.model.operations.robustness import FREIGHT_DELAYS, PrimaryDelays
from railgui.model.project import Project
from railgui.model.timetable.category import Category
from railgui.model.timetable.timeline import NOWHERE
from railgui.model.timetable.train import LinkKind
from railgui.model.values import Flags, Ints
from railgui.rules.checks.sections import unrestricted_running_times
from railgui.rules.traffic import Traffic
from railgui.solvers.forecast.events import NEVER, Events, interleaved, on_arrivals
from railgui.solvers.forecast.history import station_key
from railgui.solvers.simulation.kernels import BINS, NONE, PER_MILLE
from railgui.solvers.simulation.recorded import AFTER_TURN, BEFORE_START, LEVELS, Recorded, span_key

# Without records, these parts of a draw's variance are common to a whole day, and to a whole run.
DAY_SHARE, TRAIN_SHARE = 0.1, 0.2
# Without records, this share of runs and of stops carries all the time that is lost on them.
LOSING_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class OwnDelays:
    """The fields of `kernels.Event` that say how each event comes about if no train is in its way.

    `from_records` marks the events that the records cover.
    """

    earliest: Ints
    least: Ints
    table: Ints
    scale: Ints
    key: Ints
    since: Ints
    origin: Flags
    from_records: Flags
    train_keys: Ints
    distributions: Ints


def assumed_delays(project: Project, category: Category) -> PrimaryDelays:
    """Return a category's own primary delays, or else the defaults for its kind of train."""
    default = FREIGHT_DELAYS if is_freight(project, category.name) else PrimaryDelays()
    return category.delays or default


def own_delays(traffic: Traffic, events: Events, recorded: Recorded | None) -> OwnDelays:
    """Return the draws of some events. A train's draws do not depend on any other train."""
    view, calls = traffic.project, events.calls
    assumed = [assumed_delays(view, category) for category in view.categories]
    category, goes_on = np.repeat(calls.category, 2), calls.section != NOWHERE
    origin, is_run = np.roll(events.first, 1), on_arrivals(calls.position > 0)
    is_stop = events.leaves_stop & np.repeat(goes_on, 2) & ~origin

    is_known = on_arrivals(np.roll(goes_on & (unrestricted_running_times(traffic, calls) > 0), 1))
    reserve = np.array([each.reserve_percent / 100 for each in assumed])[category]
    least = events.least - (events.least * reserve * (is_run & ~is_known)).astype(np.int64)
    booked = np.diff(events.booked, prepend=0)
    for (start, end), place, seconds in traffic.restrictions.slow_orders:
        slowed = (calls.section == place) & (calls.departure < end) & (calls.next_arrival > start)
        at = 2 * np.flatnonzero(slowed) + 2
        least[at] = np.maximum(least[at], np.minimum(seconds, booked[at]))

    train_keys = _hashed(
        np.array([crc32(f"{t.day} {t.number}".encode()) for t in events.trains], np.int64)
    )
    own = OwnDelays(
        earliest=np.where(events.leaves_stop | events.first | origin, events.booked, NEVER),
        least=least,
        table=BINS * (3 * category + is_run + 2 * is_stop),
        scale=np.where(is_run, events.least, PER_MILLE * (origin | is_stop)),
        key=_event_keys(view, events, train_keys),
        since=np.full(len(events), NONE),
        origin=origin,
        from_records=np.zeros(len(events), bool),
        train_keys=train_keys,
        distributions=np.concatenate([_distributions(each) for each in assumed]),
    )
    return _with_records(own, view, events, recorded) if recorded else own


def _distributions(delays: PrimaryDelays) -> Ints:
    """Return those of a start in seconds, of a run in per mille of its time, and of a stop."""
    late_starts, late_start_s, run_loss, stop_loss_s, _ = astuple(delays)
    kinds = (
        (late_starts / 100, late_start_s),
        (LOSING_SHARE, run_loss / 100 * PER_MILLE / LOSING_SHARE),
        (LOSING_SHARE, stop_loss_s / LOSING_SHARE),
    )
    exponential = [mean * np.log(np.maximum(share / (1 - LEVELS), 1)) for share, mean in kinds]
    return np.concatenate(exponential).round().astype(np.int64)


def _hashed(values: Ints) -> Ints:
    """Mix integers to 32 bits, as SplitMix64 does."""
    x = values.astype(np.uint64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        x = (x ^ x >> np.uint64(shift)) * np.uint64(factor)
    return (x >> np.uint64(32)).astype(np.int64)


def _event_keys(view: Project, events: Events, train_keys: Ints) -> Ints:
    """Key each event by its train, its station, its side, and which visit there it is."""
    station, owner = events.calls.station, events.owner[::2]
    names = np.array([crc32(each.name.encode()) for each in view.network.stations], np.int64)
    visits = (owner << 32) + station
    order = visits.argsort(kind="stable")
    visit = np.empty_like(order)
    visit[order] = np.arange(len(order)) - visits[order].searchsorted(visits[order])
    call = (train_keys[owner] << 31) + names[station] + 2 * visit
    return _hashed(interleaved(call, call + 1))


def _with_records(own: OwnDelays, view: Project, events: Events, recorded: Recorded) -> OwnDelays:
    """Give each span between two recorded points one draw, which its runs share by their times."""
    calls, unknown = events.calls, len(recorded.stations)
    numbers = [recorded.stations.get(station_key(s.name), unknown) for s in view.network.stations]
    point = 2 * np.repeat(np.array(numbers, np.int64)[calls.station], 2) + (events.number & 1)
    timed = np.repeat(~calls.estimated, 2) & recorded.points[point] & ~events.first
    timed[events.starts[1:] - 1] = False
    ends = np.flatnonzero(timed | own.origin)
    begins, is_start = np.roll(ends, 1), own.origin[ends]
    turned = [link.second for link in view.links if link.kind is LinkKind.WORKING]
    before = np.where(np.isin(calls.train[ends // 2], turned), AFTER_TURN, BEFORE_START)
    spans = recorded.find(span_key(np.where(is_start, before, point[begins]), point[ends]))
    used, row = np.unique(spans[spans >= 0], return_inverse=True)
    table = np.zeros_like(spans)
    table[spans >= 0] = len(own.distributions) + 3 * BINS * row

    span = ends.searchsorted(events.number).clip(0, len(ends) - 1)
    covered = (spans[span] >= 0) & (events.number <= ends[span])
    covered &= np.where(is_start[span], own.origin, True)
    booked = np.diff(events.booked, prepend=0) * (covered & ~own.origin)
    is_run = events.number % 2 == 0
    weight = np.where(is_run, booked + 1, ends[span] - begins[span] == 1) + own.origin
    weight = weight * covered
    share = weight / np.bincount(span, weight).clip(1)[span]
    # The records hold the use of their own timetable's reserves. Any more time is a further one.
    further = (np.bincount(span, booked) - recorded.planned[spans]).clip(0)[span] * share
    least = np.maximum(booked - further.astype(np.int64), events.least)
    return OwnDelays(
        earliest=np.where(covered & timed, events.booked, own.earliest),
        least=np.where(covered, least, own.least),
        table=np.where(covered, table[span], own.table),
        scale=np.where(covered, (PER_MILLE * share).round().astype(np.int64), own.scale),
        key=np.where(covered, own.key[ends[span]], own.key),
        since=np.where(covered & ~own.origin, begins[span], NONE),
        origin=own.origin,
        from_records=covered,
        train_keys=own.train_keys,
        distributions=np.concatenate(
            [own.distributions, *map(recorded.distributions, used.tolist())]
        ),
    )
