"""Computes the Pareto front of a trip: the runs that no other beats in both time and energy."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railgui.i18n import tr
from railgui.model.rolling_stock.motion import seconds
from railgui.model.values import Floats, Ints
from railgui.solvers.running.driving import Drive, DrivingOptimiser, price_range, totals
from railgui.solvers.running.pareto import GraphStage, pareto_paths
from railgui.solvers.running.trip import KWH, CannotRunError, SpeedEnvelope, Trip

RESERVE = 0.3  # the front covers this share beyond the least time, unless more is asked for
_SPEEDS = (100, 260)  # least and most speeds on the grid; a long trip gets fewer, to save memory
_CELLS = 600_000
_TRIAL_PRICES, _PRICES, _RUNS = 14, 28, 160
_POINTS = 400
_PIECES = 10
_CUTS_PER_PIECE = 80


@dataclass(frozen=True, eq=False)
class Front:
    """The points of a time-energy front, in order of time. Times include the dwells.

    Each point is assembled from the stored `runs`: from each cut in `joints` to the next, it
    follows the run that its row of `pieces` names.

    `overheating` counts the points that were dropped for overheating the motors. If `intervals_s`
    is given, the train leaves each stop no sooner than that long after its previous departure.
    """

    trip: Trip
    envelope: SpeedEnvelope
    time_s: Floats
    energy_kwh: Floats
    runs: NDArray[np.float32]
    joints: Ints
    pieces: Ints
    overheating: int = 0
    intervals_s: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.time_s)

    def states(self, points: int | Ints) -> Floats:
        """Return the states at all cuts, for one point or an array of points."""
        cuts = np.arange(self.runs.shape[1])
        piece = np.minimum(self.joints.searchsorted(cuts, "right"), len(self.joints)) - 1
        return np.asarray(self.runs[self.pieces[points][..., piece], cuts], np.float64)

    def within(self, time_s: float) -> int | None:
        """Return the point with the least energy that takes at most `time_s`, or None."""
        point = int(self.time_s.searchsorted(time_s + 1e-6, "right")) - 1
        return point if point >= 0 else None


def front_of(trip: Trip, longest_s: float = 0.0) -> Front:
    """Return a trip's front, extended to `longest_s` up to three times the least running time."""
    ((front, resolution_s),) = candidates([FrontRequest(trip, trip.envelope(), longest_s)])
    return undominated(without_overheating(front), resolution_s)


class FrontRequest(NamedTuple):
    """A trip whose front is to reach `longest_s`.

    For one leg of a longer trip, `whole_cuts` is that trip's number of cuts, to scale the effort.
    """

    trip: Trip
    envelope: SpeedEnvelope
    longest_s: float
    whole_cuts: int = 0

    @property
    def dwells_s(self) -> float:
        return sum(dwell for _, dwell in self.trip.stops)

    def reach(self) -> tuple[float, float]:
        """Return the least and the longest running time to cover, without dwells."""
        fastest, dwells = self.envelope.fastest, self.dwells_s
        least = float(seconds(fastest[:-1], fastest[1:], self.envelope.course.lengths).sum())
        longest = max(1.02 * (1 + RESERVE) * (least + dwells), 1.02 * self.longest_s) - dwells
        return least, min(3 * least, longest)


def candidates(requests: Sequence[FrontRequest]) -> list[tuple[Front, float]]:
    """Return each request's unsorted points, and a suitable time resolution for them in seconds.

    The requests have one consist, and their runs are simulated together.
    """
    return [_pieced(*each) for each in zip(requests, _runs(requests), strict=True)]


def _pieced(request: FrontRequest, runs: NDArray[np.float32]) -> tuple[Front, float]:
    """Return the points that these runs and pieces of them give, and their time resolution."""
    trip, envelope, _, whole_cuts = request
    motion, course, dwells = trip.motion, envelope.course, request.dwells_s
    least, longest = request.reach()
    parts = min(_PIECES, 1 + len(course.metres) // _CUTS_PER_PIECE) if whole_cuts else _PIECES
    # Pieces can be joined where runs have equal speed: at stops, and at a shared speed limit.
    stops = [course.stations[at] for at, _ in trip.stops]
    at_limit = (runs[:, :-1] == envelope.ceiling[:-1].astype(np.float32)).sum(axis=0)
    spans = [span for span in np.array_split(np.arange(len(at_limit)), parts) if len(span)]
    joints = np.unique([0, *stops, *(span[at_limit[span].argmax()] for span in spans)])
    time, energy = totals(motion, course, runs.astype(np.float64), joints)
    nodes = [np.unique(runs[:, cut], return_inverse=True)[1] for cut in (*joints, -1)]
    ahead = np.cumsum(time[0])
    stages = [
        GraphStage(
            nodes[n], nodes[n + 1], time[:, n], energy[:, n], latest=ahead[n] + longest - least
        )
        for n in range(len(joints))
    ]
    resolution_s = (longest - least) / _POINTS
    pieces = np.vstack(
        (
            pareto_paths(stages, resolution_s).arcs,
            np.tile(np.arange(len(runs))[:, None], len(joints)),
        )
    )
    time_s, energy_j = (each[pieces, np.arange(len(joints))].sum(axis=1) for each in (time, energy))
    front = Front(trip, envelope, time_s + dwells, energy_j / KWH, runs, joints, pieces)
    # The first run beyond the reach is kept, even where runs lie far apart.
    beyond = time_s[time_s >= longest / 1.02]
    return _subset(
        front, np.flatnonzero(time_s <= max(longest, min(beyond, default=0)))
    ), resolution_s


def temperature_rises(trip: Trip, envelope: SpeedEnvelope, states: Floats) -> Floats:
    """Return the motors' temperature rise in kelvin at each cut, for runs that start cold."""
    motion, consist, course = trip.motion, trip.consist, envelope.course
    before, after = states[..., :-1], states[..., 1:]
    force = motion.force(before, after, course.lengths, motion.gravity(course))
    force = np.maximum(force, -motion.at(motion.regenerative, (before + after) / 2))
    target = consist.rise_k * (force / (1000 * (consist.continuous_kn or np.inf))) ** 2
    kept = np.exp(-seconds(before, after, course.lengths) / consist.heating_s)
    cooling = {
        int(course.stations[at]): np.exp(-dwell / consist.heating_s) for at, dwell in trip.stops
    }
    rises = np.zeros_like(states)
    for k in range(len(course.lengths)):
        rises[..., k + 1] = (
            target[..., k] + (rises[..., k] * cooling.get(k, 1) - target[..., k]) * kept[..., k]
        )
    return rises


def _runs(requests: Sequence[FrontRequest]) -> list[NDArray[np.float32]]:
    """Return each request's fastest run, followed by runs whose times are spread over its reach."""
    trials = [_trial(request) for request in requests]
    tried = zip(requests, trials, DrivingOptimiser.drive(trials), strict=True)
    driven = DrivingOptimiser.drive([_repriced(*each) for each in tried])
    return [
        np.vstack((request.envelope.fastest, runs)).astype(np.float32)
        for request, runs in zip(requests, driven, strict=True)
    ]


def _trial(request: FrontRequest) -> Drive:
    """Return a drive at a few prices over a wide range."""
    motion, (course, ceiling, floor, fastest) = request.trip.motion, request.envelope
    speeds = int(np.clip(_CELLS / max(len(fastest), request.whole_cuts), *_SPEEDS))
    optimiser = DrivingOptimiser(motion, course, ceiling[None], floor[None], speeds)
    optimiser.backward_pass(prices := price_range(motion, _TRIAL_PRICES, 0.1))
    return Drive.starting_at(optimiser, fastest[0], prices)


def _repriced(request: FrontRequest, trial: Drive, runs: Floats) -> Drive:
    """Return a drive at the prices that, by the trial's runs, cover the request's reach."""
    motion, course, (least, longest) = request.trip.motion, request.envelope.course, request.reach()
    times = np.minimum.accumulate(totals(motion, course, runs, [0])[0][:, 0])
    # Close to the least time, energy falls steeply, so the prices lie closer there.
    wanted = least + 1.1 * (longest - least) * np.linspace(1, 0.02, _PRICES) ** 1.5
    logs = np.interp(
        -np.log(wanted - least), -np.log(np.maximum(times - least, 1e-3)), np.log(trial.prices)
    )
    logs = np.maximum.accumulate(logs) + 1e-3 * np.arange(_PRICES)
    trial.optimiser.backward_pass(np.exp(logs))
    between = np.exp(np.interp(np.linspace(0, _PRICES - 1, _RUNS), np.arange(_PRICES), logs))
    return Drive.starting_at(trial.optimiser, trial.firsts[0], between)


def without_overheating(front: Front) -> Front:
    """Drop the points that overheat the motors. Raises CannotRunError if all of them do."""
    trip, points = front.trip, np.arange(len(front))
    if not trip.consist.continuous_kn:
        return front
    chunks = np.array_split(points, 1 + len(points) * front.runs.shape[1] // 1_000_000)
    rises = (
        temperature_rises(trip, front.envelope, front.states(some)) for some in chunks if len(some)
    )
    hottest = np.concatenate([each.max(axis=1) for each in rises])
    if hottest.min() > trip.consist.hottest_k:
        coolest = temperature_rises(trip, front.envelope, front.states(int(hottest.argmin())))
        place = trip.place(front.envelope.course, int((coolest > trip.consist.hottest_k).argmax()))
        raise CannotRunError(
            tr("The motors overheat at {place}, in every run that was tried.", place=place)
        )
    cool = points[hottest <= trip.consist.hottest_k]
    return replace(_subset(front, cool), overheating=len(points) - len(cool))


def undominated(front: Front, resolution_s: float = 0.0) -> Front:
    """Keep the Pareto-optimal points, sorted by time and thinned to `resolution_s`."""
    zeros = np.zeros(len(front), np.int64)
    stage = GraphStage(zeros, zeros, front.time_s, front.energy_kwh)
    return _subset(front, pareto_paths([stage], resolution_s).arcs[:, 0])


def _subset(front: Front, points: Ints) -> Front:
    return replace(
        front,
        time_s=front.time_s[points],
        energy_kwh=front.energy_kwh[points],
        pieces=front.pieces[points],
    )
