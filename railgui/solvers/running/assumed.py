"""Supplies rolling stock and section lengths where the project has no real data for them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.infrastructure.evidence import Certainty
from railgui.model.project import Project
from railgui.model.rolling_stock.consist import Consist, Power, WagonType
from railgui.model.rolling_stock.motion import seconds
from railgui.model.timetable.train import Train
from railgui.solvers.running.legs import lateness_s
from railgui.solvers.running.timetable import deadlines_of
from railgui.solvers.running.trip import CannotRunError, Trip, trip_of

_FREIGHT = re.compile("freight|goods|cargo|güter|fret|груз|вантаж|货|貨", re.IGNORECASE)
_RESERVE = 0.05  # share of the running time that a shortened leg keeps as reserve
_SHORTER = 0.95  # factor by which a guessed length shrinks at each try
_TRIES = 25


def guessed_lengths(project: Project, train: Train, first: int, last: int) -> list[bool]:
    """Return, for each section of the trip, whether an import only guessed its length."""
    network = project.network
    return [
        network.section(*step).certainty("km") not in (Certainty.GIVEN, Certainty.MAPPED)
        and not project.physics.profile(network, *step)
        for step in pairwise(train.calls.stations[first : last + 1])
    ]


def fitted_trip(
    project: Project, train: Train, first: int, last: int, consist: Consist, dwell_s: int
) -> Trip:
    """Return the train's trip, with guessed lengths shortened until it can keep its timetable."""
    trip = trip_of(project, train, first, last, consist)
    guessed, stretches = guessed_lengths(project, train, first, last), list(trip.stretches)
    ends, left = [0, *(at for at, _ in trip.stops), len(stretches)], 0
    for (a, b), deadline in zip(
        pairwise(ends), deadlines_of(train, first, trip, dwell_s), strict=True
    ):
        leg = Trip(consist, trip.stretches[a:b], trip.names[a : b + 1])
        if all(guessed[a:b]):
            stretches[a:b] = _shortened(leg, (deadline.arrival - left) / (1 + _RESERVE)).stretches
        left = deadline.departure
    if trip.start_kmh and tuple(stretches) != trip.stretches:
        trip = replace(trip, start_kmh=None)  # it may have less room to brake now
    return replace(trip, stretches=tuple(stretches))


def typical_trip(
    project: Project,
    train: Train,
    first: int,
    last: int,
    typical: Sequence[tuple[str, Consist]],
    dwell_s: int,
) -> tuple[str, Trip]:
    """Return the name and trip of the slowest typical electric train that keeps the timetable.

    If none does, the least late one is taken. The category's name decides between freight and
    passenger trains.
    """
    freight, tried = bool(_FREIGHT.search(train.category)), []
    for name, consist in sorted(typical, key=lambda each: each[1].max_kmh):
        hauls_freight = any(each.type is not WagonType.COACH for each in consist.wagons)
        if consist.power is Power.ELECTRIC and hauls_freight == freight:
            with suppress(CannotRunError):
                trip = fitted_trip(project, train, first, last, consist, dwell_s)
                if not (late_s := lateness_s(trip, deadlines_of(train, first, trip, dwell_s))):
                    return name, trip
                tried.append((late_s, name, trip))
    if not tried:
        raise InputError(tr("Choose rolling stock for {train}.", train=train.number))
    return min(tried, key=lambda each: each[0])[1:]


def _shortened(leg: Trip, time_s: float) -> Trip:
    """Shorten a leg until it can be run in `time_s`. Return it unchanged if no try succeeds."""
    for share in (_SHORTER**n for n in range(_TRIES)):
        stretches = (s._replace(length_m=max(1.0, share * s.length_m)) for s in leg.stretches)
        shorter = replace(leg, stretches=tuple(stretches))
        course, _, _, fastest = shorter.envelope()
        if seconds(fastest[:-1], fastest[1:], course.lengths).sum() <= time_s:
            return shorter
    return leg
