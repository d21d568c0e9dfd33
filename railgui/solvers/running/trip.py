"""The input of a running-time calculation: the rolling stock, the track and the stops."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.model.infrastructure.profile import Profile
from railgui.model.project import Project
from railgui.model.rolling_stock.consist import Consist
from railgui.model.rolling_stock.course import Course, CourseSection, course_of
from railgui.model.rolling_stock.motion import Motion, StoppedError, motion_of
from railgui.model.timetable.calls import Call
from railgui.model.timetable.train import Train
from railgui.model.values import Floats, require_range

KWH = 3.6e6  # joules
STAGE_M = 50.0
LONGEST_KM = 3000


class CannotRunError(InputError):
    """The request is valid, but the train is physically unable to make the trip."""


class SpeedEnvelope(NamedTuple):
    """The highest and lowest allowed state at each cut of a course, and the fastest run."""

    course: Course
    ceiling: Floats
    floor: Floats
    fastest: Floats

    def part(self, first: int, last: int) -> "SpeedEnvelope":
        """Return the envelope between two stations at which the train stops."""
        a, b = self.course.stations[[first, last]].tolist()
        return SpeedEnvelope(
            self.course.part(first, last),
            *(each[a : b + 1] for each in (self.ceiling, self.floor, self.fastest)),
        )


@dataclass(frozen=True)
class Trip:
    """Rolling stock that is to run over a series of sections (`stretches`).

    `names` are those of the stations. `stops` has the position and the dwell in seconds of each
    intermediate stop. A `start_kmh` of None means the highest possible speed, and an `end_kmh` of
    None any speed.
    """

    consist: Consist
    stretches: tuple[CourseSection, ...]
    names: tuple[str, ...] = field(compare=False)
    stops: tuple[tuple[int, float], ...] = ()
    start_kmh: float | None = 0.0
    end_kmh: float | None = 0.0

    def __post_init__(self) -> None:
        require_range("The speed at the start in km/h", self.start_kmh, 0, 1000)
        require_range("The speed at the end in km/h", self.end_kmh, 0, 1000)
        require_range(
            "The length of a run in km",
            sum(s.length_m for s in self.stretches) / 1000,
            0.001,
            LONGEST_KM,
        )

    @cached_property
    def motion(self) -> Motion:
        return motion_of(self.consist)

    def envelope(self, stage_m: float = STAGE_M) -> SpeedEnvelope:
        """Return the trip's speed envelope, with stages of at most `stage_m`.

        Raises CannotRunError, naming the place, if the train cannot make the trip.
        """
        motion, course = self.motion, course_of(self.stretches, self.consist, stage_m)
        first, last = (
            np.inf if kmh is None else (kmh / 3.6) ** 2 / 2
            for kmh in (self.start_kmh, self.end_kmh)
        )
        try:
            ceiling = motion.ceiling(
                course, [int(course.stations[at]) for at, _ in self.stops], last
            )
            fastest = motion.fastest(course, ceiling, first)
        except StoppedError as error:
            text = "The brakes cannot hold the train on the fall of {slope:.3g} ‰ at {place}."
            if error.stalls:
                text = "The train stalls on the gradient of {slope:.3g} ‰ at {place}."
            slope = abs(1000 * course.slope[error.cut])
            raise CannotRunError(
                tr(text, slope=slope, place=self.place(course, error.cut))
            ) from None
        for kmh, state, text, name in (
            (
                self.start_kmh,
                fastest[0],
                "It may start from {name} at no more than {kmh:.0f} km/h.",
                self.names[0],
            ),
            (
                self.end_kmh,
                fastest[-1],
                "It can reach {name} at no more than {kmh:.0f} km/h.",
                self.names[-1],
            ),
        ):
            if kmh and kmh > 3.6 * np.sqrt(2 * state) + 0.01:
                raise CannotRunError(tr(text, name=name, kmh=3.6 * np.sqrt(2 * state) // 1))
        floor = motion.floor(
            course, ceiling, fastest[-1] if self.end_kmh else min(0.5, fastest[-1])
        )
        return SpeedEnvelope(course, ceiling, np.minimum(floor, fastest), fastest)

    def place(self, course: Course, cut: int) -> str:
        """Describe where a cut is, by its kilometre and the stations on either side."""
        at = min(int(course.stations.searchsorted(cut, "right")), len(self.names) - 1)
        text = "km {km:.1f}, between {a} and {b}"
        return tr(text, km=course.metres[cut] / 1000, a=self.names[at - 1], b=self.names[at])


def without_dwells(trip: Trip) -> Trip:
    """Return the trip with zero dwells, so that otherwise equal trips share cached curves."""
    return replace(trip, stops=tuple((at, 0) for at, _ in trip.stops))


def trip_over(
    project: Project,
    route: Sequence[int],
    consist: Consist,
    stops: Mapping[int, float],
    slow_kmh: Mapping[int, float] | None = None,
) -> Trip:
    """Return the trip along a route of stations. A section with no profile is level and straight.

    `stops` gives dwells and `slow_kmh` extra speed limits, both by position in the route.
    """
    network, stretches = project.network, []
    for position, (a, b) in enumerate(pairwise(route)):
        section = network.section(a, b)
        section_kmh = section.speed_kmh
        profile = project.physics.profile(network, a, b) or Profile()
        if not profile.limits and (mapped := project.geography.speed_limits(network, a, b)):
            profile = replace(profile, limits=mapped)
            if section_kmh and section.is_mapped("speed_kmh"):  # which is only the usual limit
                section_kmh = max(kmh for _, kmh in mapped)
        limit = min(filter(None, (section_kmh, (slow_kmh or {}).get(position))), default=None)
        stretches.append(CourseSection(profile, 1000 * section.km, limit))
    return Trip(
        consist, tuple(stretches), tuple(map(network.name, route)), tuple(sorted(stops.items()))
    )


def own_stock(project: Project, train: Train) -> str | None:
    """Return the name of the train's rolling stock, if that has traction data."""
    stock = train.stock or project.category(train.category).stock
    return stock if stock in project.physics.consists else None


def consist_of(project: Project, train: Train) -> Consist:
    """Return the train's traction data. Raises InputError if it has none."""
    if (stock := own_stock(project, train)) is None:
        raise InputError(tr("{train} has no rolling stock with traction data.", train=train.number))
    return project.physics.consists[stock]


def stops_around(train: Train, first: int, last: int) -> tuple[int, int]:
    """Return the nearest calls at which the train stands, up to `first` and from `last` on."""
    calls = list(train.expected)
    if not 0 <= first < last < len(calls):
        raise InputError(
            tr("Choose two stations of {train}, in the order in which it runs.", train=train.number)
        )
    return (
        next(at for at in range(first, -1, -1) if _stands(calls, at)),
        next(at for at in range(last, len(calls)) if _stands(calls, at)),
    )


def _stands(calls: Sequence[Call], at: int) -> bool:
    return (
        at in (0, len(calls) - 1)
        or calls[at].stop
        or calls[at].arrival < calls[at].departure
        or calls[at - 1].station == calls[at + 1].station
    )


def trip_of(
    project: Project, train: Train, first: int, last: int, consist: Consist | None = None
) -> Trip:
    """Return a train's trip between two calls, with its stops and the slow orders that it meets.

    On a section without a profile it keeps to its category's speed, as the checker requires. If it
    passes the first call, it starts at the speed that its fastest run has there.
    """
    calls = list(train.expected)
    start, end = stops_around(train, first, last)
    slow: dict[int, float] = {}
    category_kmh = project.category(train.category).speed_kmh
    for at, (a, b) in enumerate(pairwise(calls)):
        if category_kmh and not project.physics.profile(project.network, a.station, b.station):
            slow[at] = category_kmh
        for order in project.slow_orders:
            days = range(-2, b.arrival // DAY + 1) if order.repeats and project.repeats else (0,)
            during = any(
                a.departure < order.end + d * DAY and order.start + d * DAY < b.arrival
                for d in days
                if order.calendar is None or order.calendar & train.running_days.shifted(d)
            )
            if during and {order.a, order.b} == {a.station, b.station}:
                slow[at] = min(order.speed_kmh, slow.get(at, order.speed_kmh))

    def between(a: int, b: int) -> Trip:
        stops = {
            at - a: calls[at].departure - calls[at].arrival
            for at in range(a + 1, b)
            if _stands(calls, at)
        }
        route = [call.station for call in calls[a : b + 1]]
        return trip_over(
            project,
            route,
            consist or consist_of(project, train),
            stops,
            {at - a: kmh for at, kmh in slow.items()},
        )

    if (start, end) == (first, last):
        return between(first, last)
    whole = between(start, end).envelope()
    a, b = (
        3.6 * np.sqrt(2 * whole.fastest[whole.course.stations[[first - start, last - start]]])
    ).tolist()
    return replace(between(first, last), start_kmh=max(0, a - 0.1), end_kmh=None if b else 0.0)
