"""Every way of driving a trip that no other beats in both time and energy."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from railgui.i18n import tr
from railgui.model.rolling_stock.motion import Motion, seconds
from railgui.model.values import Floats, Ints
from railgui.solvers.running.driving import Driver, price_range, totals
from railgui.solvers.running.pareto import GraphStage, pareto_paths
from railgui.solvers.running.trip import KWH, CannotRunError, SpeedEnvelope, Trip

RESERVE = 0.3  # how far the front reaches beyond the least time, unless more is asked for
_SPEEDS = (100, 260)  # on the grid: fewer on a long trip, whose costs would fill the memory
_CELLS = 600_000
_SCOUTS, _PRICES, _DRIVEN = 14, 28, 160
_POINTS = 400
_PIECES = 10
_CUTS_A_PIECE = 80


@dataclass(frozen=True, eq=False)
class Front:
    """Points in order of time, which includes the dwells. A point is made of pieces of the `runs`:
    from each of the `joints` on, it follows the one that `pieces` names.

    `overheating` ones were dropped. Where `intervals_s` are given, the train waits at each stop
    until so long after its previous departure.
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
        cuts = np.arange(self.runs.shape[1])
        piece = np.minimum(self.joints.searchsorted(cuts, "right"), len(self.joints)) - 1
        return np.asarray(self.runs[self.pieces[points][..., piece], cuts], np.float64)

    def within(self, time_s: float) -> int | None:
        """The point with the least energy that takes no longer."""
        point = int(self.time_s.searchsorted(time_s + 1e-6, "right")) - 1
        return point if point >= 0 else None


def front_of(trip: Trip, longest_s: float = 0.0) -> Front:
    front, grain = candidates(trip, trip.envelope(), longest_s)
    return undominated(without_overheating(front), grain)


def candidates(
    trip: Trip, envelope: SpeedEnvelope, longest_s: float, whole_cuts: int = 0
) -> tuple[Front, float]:
    """Runs in no order, and a fit spacing for them in seconds.

    If this is one leg of a trip with `whole_cuts`, it gets its share of the effort.
    """
    motion, course = trip.motion, envelope.course
    dwells = sum(dwell for _, dwell in trip.stops)
    least = float(seconds(envelope.fastest[:-1], envelope.fastest[1:], course.lengths).sum())
    longest = min(
        3 * least, max(1.02 * (1 + RESERVE) * (least + dwells), 1.02 * longest_s) - dwells
    )
    cuts = len(course.metres)
    speeds = int(np.clip(_CELLS / max(cuts, whole_cuts), *_SPEEDS))
    parts = _PIECES if cuts >= whole_cuts else min(_PIECES, 1 + cuts // _CUTS_A_PIECE)
    runs = _runs(motion, envelope, least, longest, speeds)
    # Runs meet at stops, and wherever several keep to one limit.
    stops = [course.stations[at] for at, _ in trip.stops]
    crowds = (runs[:, :-1] == envelope.ceiling[:-1].astype(np.float32)).sum(axis=0)
    spans = [span for span in np.array_split(np.arange(len(crowds)), parts) if len(span)]
    joints = np.unique([0, *stops, *(span[crowds[span].argmax()] for span in spans)])
    time, energy = totals(motion, course, runs.astype(np.float64), joints)
    nodes = [np.unique(runs[:, cut], return_inverse=True)[1] for cut in (*joints, -1)]
    ahead = np.cumsum(time[0])
    stages = [
        GraphStage(
            nodes[n], nodes[n + 1], time[:, n], energy[:, n], latest=ahead[n] + longest - least
        )
        for n in range(len(joints))
    ]
    grain = (longest - least) / _POINTS
    pieces = np.vstack(
        (pareto_paths(stages, grain).arcs, np.tile(np.arange(len(runs))[:, None], len(joints)))
    )
    time_s, energy_j = (each[pieces, np.arange(len(joints))].sum(axis=1) for each in (time, energy))
    front = Front(trip, envelope, time_s + dwells, energy_j / KWH, runs, joints, pieces)
    # The first run beyond the reach is kept, even where runs lie far apart.
    beyond = time_s[time_s >= longest / 1.02]
    return _only(front, np.flatnonzero(time_s <= max(longest, min(beyond, default=0)))), grain


def heating(trip: Trip, envelope: SpeedEnvelope, states: Floats) -> Floats:
    """How far above the air the motors are at each cut, for runs that start cold."""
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


def _runs(
    motion: Motion, envelope: SpeedEnvelope, least: float, longest: float, speeds: int
) -> NDArray[np.float32]:
    """The fastest run, and then others whose times are spread evenly up to the longest."""
    course, first = envelope.course, envelope.fastest[0]
    driver = Driver(motion, course, envelope.ceiling[None], envelope.floor[None], speeds)

    def driven(prices: Floats) -> Floats:
        return driver.drive(np.zeros(len(prices), np.int64), np.full(len(prices), first), prices)

    driver.weigh(prices := price_range(motion, _SCOUTS, 0.1))
    times = np.minimum.accumulate(totals(motion, course, driven(prices), [0])[0][:, 0])
    # Close to the least time, energy falls steeply, so the prices lie closer there.
    wanted = least + 1.1 * (longest - least) * np.linspace(1, 0.02, _PRICES) ** 1.5
    logs = np.interp(
        -np.log(wanted - least), -np.log(np.maximum(times - least, 1e-3)), np.log(prices)
    )
    logs = np.maximum.accumulate(logs) + 1e-3 * np.arange(_PRICES)
    driver.weigh(np.exp(logs))
    between = np.exp(np.interp(np.linspace(0, _PRICES - 1, _DRIVEN), np.arange(_PRICES), logs))
    return np.vstack((envelope.fastest, driven(between))).astype(np.float32)


def without_overheating(front: Front) -> Front:
    trip, points = front.trip, np.arange(len(front))
    if not trip.consist.continuous_kn:
        return front
    chunks = np.array_split(points, 1 + len(points) * front.runs.shape[1] // 1_000_000)
    rises = (heating(trip, front.envelope, front.states(some)) for some in chunks if len(some))
    hottest = np.concatenate([each.max(axis=1) for each in rises])
    if hottest.min() > trip.consist.hottest_k:
        coolest = heating(trip, front.envelope, front.states(int(hottest.argmin())))
        place = trip.place(front.envelope.course, int((coolest > trip.consist.hottest_k).argmax()))
        raise CannotRunError(
            tr("The motors overheat at {place}, in every run that was tried.", place=place)
        )
    cool = points[hottest <= trip.consist.hottest_k]
    return replace(_only(front, cool), overheating=len(points) - len(cool))


def undominated(front: Front, grain: float = 0.0) -> Front:
    zeros = np.zeros(len(front), np.int64)
    stage = GraphStage(zeros, zeros, front.time_s, front.energy_kwh)
    return _only(front, pareto_paths([stage], grain).arcs[:, 0])


def _only(front: Front, points: Ints) -> Front:
    return replace(
        front,
        time_s=front.time_s[points],
        energy_kwh=front.energy_kwh[points],
        pieces=front.pieces[points],
    )
