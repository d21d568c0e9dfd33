"""From a project to duties whose light moves the checker has passed."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count

from railgui.model.project import Project
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status
from railgui.solvers.locomotives.approved import (
    binding,
    can_repeat,
    departed,
    to_store,
    workable_duties,
)
from railgui.solvers.locomotives.day import problem_of
from railgui.solvers.locomotives.duties import duties_of
from railgui.solvers.locomotives.flow import FlowResult, by_flow, by_sharing
from railgui.solvers.locomotives.greedy import by_greed
from railgui.solvers.locomotives.light_paths import LightPathFinder, LightPaths
from railgui.solvers.locomotives.moves import Moves, light_category
from railgui.solvers.locomotives.network import TimeSpaceNetwork
from railgui.solvers.locomotives.problem import Duty, LegRole, Rank, haulers, trips_of
from railgui.solvers.locomotives.repair import Repair
from railgui.solvers.locomotives.result import Approval, Assignment, DutyPlan, LocomotiveRequest

__all__ = ["Assignment", "LocomotiveRequest", "assign"]

Method = Callable[[TimeSpaceNetwork], FlowResult]

_NOTHING_PROVED = Rank(0, 0, 0, 0, 0, 0)
# How often a method may plan again because a light move found no path.
_ROUNDS, _GREEDY_ROUNDS = 25, 2


def assign(traffic: Traffic, request: LocomotiveRequest) -> Iterator[Assignment]:
    """Ever better answers: the flow's, then those of CP-SAT, with the baseline beside them."""
    planner = _Planner(traffic.project, request)
    for _ in planner.first_plans():
        yield planner.answer()
    for _ in planner.repair():
        yield planner.answer()
    if planner.add_baseline():
        yield planner.answer()
    for _ in planner.refine():
        yield planner.answer()


def _baseline(network: TimeSpaceNetwork, deadline: float) -> FlowResult:
    return FlowResult(by_greed(network, deadline), _NOTHING_PROVED)


class _Planner:
    """Keeps the best plan so far, and the best bound."""

    def __init__(self, project: Project, request: LocomotiveRequest) -> None:
        self._started = time.monotonic()
        self._deadline = self._started + request.time_limit_s
        self._project, self._problem = project, problem_of(project)
        now = max(request.now or 0, project.now or 0)
        self._moves = Moves(project, self._problem, now)
        self._booker = LightPathFinder(project, self._moves)
        self._kept = workable_duties(self._problem, project.freight.fleet, now)
        self._binding = binding(self._problem, project.freight.fleet, self._kept)
        self._departed = departed(self._problem, project.freight.fleet, now)
        self._best = self._plan(LightPaths(self._kept, {}, []))
        self._least = _NOTHING_PROVED._replace(
            locomotives=len(set(self._problem.approved.values()))
        )
        self._proving = True  # until a move is given up that the timetable alone would allow
        self._step_s = 0.0  # the longest that a flow has taken, which cannot be interrupted
        self._greedy: DutyPlan | None = None

    def first_plans(self) -> Iterator[object]:
        """Approved duties that hold and haul every train need no search."""
        if self._kept and not (self._best.uncovered or self._best.changed):
            self._least = self._best.rank
            yield self._best
        else:
            yield from self._plans(by_flow, _ROUNDS, self._deadline)

    def add_baseline(self) -> bool:
        """It is only for comparison, so it leaves most of the time to a search that goes on."""
        plans, deadline = [], self._after(1.0 if self._proved else 0.4)
        method = partial(_baseline, deadline=deadline)
        with suppress(TimeoutError):
            for plan in self._plans(method, _GREEDY_ROUNDS * self._has_time(deadline), deadline):
                if time.monotonic() < deadline:  # or else its light moves were cut short
                    plans.append(plan)
        self._greedy = min(plans, key=lambda plan: plan.score, default=None)
        return bool(plans)

    def repair(self) -> Iterator[None]:
        """Plan again for ever more locomotives, while the others keep their duties.

        If the day repeats, each of them must end where it begins, so that proves nothing.
        """
        if not self._problem.approved:
            return
        from railgui.solvers.locomotives.exact import by_levels

        repeats = self._problem.repeats
        base, helpers = LightPaths(self._kept, {}, []), 0
        while not self._proved and self._has_time(self._deadline):
            repair = Repair(self._problem, base.duties, self._binding | self._departed, helpers)
            moves = self._moves.worthwhile(
                None if repair.whole or repeats else repair.problem.tasks
            )
            network = TimeSpaceNetwork(replace(repair.problem, moves=moves))
            answer = by_flow(network)
            deadline = self._after(0.8 if repair.whole else 0.3)
            *_, answer = answer, *by_levels(network, answer, deadline)
            if repair.whole and not repeats:
                self._prove(answer)
            duties = repair.joined(duties_of(network, answer.flows))
            better = self._merit(duties) < self._merit(base.duties)
            sound = self._allows(duties) and (not repeats or can_repeat(self._problem, duties))
            if better and sound:
                booking = self._book(duties, base, self._deadline)
                if booking.missed:
                    continue
                self._offer(base := booking)
            yield
            if repair.whole:
                return
            helpers = max(2, 2 * helpers)

    def refine(self) -> Iterator[None]:
        """Book each better answer. One whose moves found no path changes the network."""
        booking = LightPaths([], {}, [])
        while not self._proved and self._has_time(self._deadline):
            network, missed = self._network(), False
            for answer in self._better_answers(network):
                self._prove(answer)
                duties = duties_of(network, answer.flows)
                if self._allows(duties) and self._merit(duties) < self._merit(self._best.duties):
                    booking = self._book(
                        duties, booking if booking.missed else None, self._deadline
                    )
                    self._offer(self._completed(booking, by_flow))
                    missed = bool(booking.missed)
                yield
                if missed or self._proved:
                    break
            if not missed:
                return

    def answer(self) -> Assignment:
        plan = self._best
        # Sharing at booking can beat a bound that holds for moves at their planned times.
        least = min(self._least, plan.rank)
        found, bound = next(
            (pair for pair in zip(plan.rank, least, strict=True) if pair[0] != pair[1]),
            (least.light_moves,) * 2,
        )
        return Assignment(
            Status.OPTIMAL if least == plan.rank else Status.FEASIBLE,
            self._approval(plan),
            found,
            bound,
            seconds=time.monotonic() - self._started,
            plan=plan,
            least_rank=least,
            greedy=self._greedy,
        )

    @property
    def _proved(self) -> bool:
        return self._merit(self._best.duties) <= (0, self._least)

    def _has_time(self, deadline: float) -> bool:
        """For one more flow, and for finishing the plan that comes of it."""
        return time.monotonic() + 2 * self._step_s < deadline

    def _after(self, share: float) -> float:
        """When this share of the time that is left has passed."""
        return (1 - share) * time.monotonic() + share * self._deadline

    def _plans(self, method: Method, rounds: int, deadline: float) -> Iterator[DutyPlan]:
        """Plan and book in turns, until every light move has a path."""
        booking = None
        for _ in range(rounds):
            started, network = time.monotonic(), self._network()
            self._prove(answer := method(network))
            duties = duties_of(network, answer.flows)
            if method is by_flow:
                self._step_s = max(self._step_s, time.monotonic() - started)
            booking = self._book(duties, booking, deadline)
            yield self._offer(self._completed(booking, method))
            if not booking.missed or not self._has_time(deadline):
                return

    def _better_answers(self, network: TimeSpaceNetwork) -> Iterator[FlowResult]:
        from railgui.solvers.locomotives.exact import by_levels

        answers = []
        for answer in by_sharing(network):
            answers.append(answer)
            if not self._has_time(self._deadline):
                break
        yield (start := min(answers, key=lambda answer: answer.rank(network)))
        # Booking the last answer takes time too.
        yield from by_levels(network, start, self._after(0.9) - self._step_s)

    def _approval(self, plan: DutyPlan) -> Approval | None:
        fleet, category = self._project.freight.fleet, light_category(self._project)
        duties, uncovered = to_store(plan.duties), tuple(task.train for task in plan.uncovered)
        stored = {duty.locomotive: {*duty.hauls, *duty.travels} for duty in fleet.duties}
        same = stored == {duty.locomotive: {*duty.hauls, *duty.travels} for duty in duties}
        if same and not plan.changed and (not duties or set(uncovered) <= set(fleet.uncovered)):
            return None
        lacking = (category,) if plan.moves and category not in self._project.categories else ()
        return Approval(plan.moves, lacking, duties, uncovered)

    def _network(self) -> TimeSpaceNetwork:
        return TimeSpaceNetwork(replace(self._problem, moves=self._moves.worthwhile()))

    def _prove(self, answer: FlowResult) -> None:
        if self._proving:
            self._least = max(self._least, answer.bound)

    def _merit(self, duties: Sequence[Duty]) -> tuple[int, Rank]:
        """Less is better. First come the trains that have left, and yet lose their locomotive.

        There are none, unless the day repeats and a locomotive could then not come round.
        """
        return len(self._departed.items() - haulers(duties).items()), self._problem.rank(duties)

    def _allows(self, duties: Sequence[Duty]) -> bool:
        """Whether the binding trains keep their locomotives, and none is hauled dead by nobody."""
        hauled_by = haulers(duties)
        carrying = {trip.train for trip in trips_of(duties, LegRole.RIDES)}
        return self._binding.items() <= hauled_by.items() and carrying <= hauled_by.keys()

    def _book(self, duties: list[Duty], earlier: LightPaths | None, deadline: float) -> LightPaths:
        deadline -= self._step_s
        booking = self._booker.book(duties, earlier.trains if earlier else {}, deadline)
        in_time = (need for need in booking.missed if time.monotonic() < deadline)
        news = [self._booker.survey(need.pair) for need in in_time]
        if booking.missed and not any(news) and time.monotonic() < deadline:
            self._proving = False
            for need in booking.missed:
                self._booker.give_up(need)
        return booking

    def _completed(self, booking: LightPaths, method: Method) -> LightPaths:
        """Where moves found no path, the method must make do with those that did."""
        if not booking.missed:
            return booking
        network = TimeSpaceNetwork(replace(self._problem, moves=list(booking.trains)))
        return LightPaths(duties_of(network, method(network).flows), booking.trains, [])

    def _offer(self, booking: LightPaths) -> DutyPlan:
        plan = self._plan(booking)
        if self._merit(plan.duties) < self._merit(self._best.duties) and self._allows(plan.duties):
            self._best = plan
        return plan

    def _plan(self, booking: LightPaths) -> DutyPlan:
        problem, duties = self._problem, self._named(booking.duties)
        used = {leg.trip for duty in duties for leg in duty.legs}
        moves = self._booker.numbered([t for trip, t in booking.trains.items() if trip in used])
        uncovered = tuple(sorted(problem.uncovered(duties), key=lambda trip: trip.departure))
        return DutyPlan(
            problem.rank(duties), duties, uncovered, moves, tuple(problem.changed(duties))
        )

    def _named(self, duties: list[Duty]) -> tuple[Duty, ...]:
        """In the order of the fleet. A fleet that was found is numbered as it sets out."""
        if fleet := self._project.freight.fleet.locomotives:
            return tuple(sorted(duties, key=lambda duty: fleet.index(duty.locomotive)))

        def sets_out(duty: Duty) -> int:
            return duty.legs[0].trip.departure if duty.legs else duty.begins

        places = {each.name: place for place, each in enumerate(self._problem.locomotives)}
        known = [duty for duty in duties if duty.locomotive.name in places]
        found = [duty for duty in duties if duty.locomotive.name not in places]
        names = (f"L{n}" for n in count(1) if f"L{n}" not in places)
        return (
            *sorted(known, key=lambda duty: places[duty.locomotive.name]),
            *(
                duty._replace(locomotive=replace(duty.locomotive, name=next(names)))
                for duty in sorted(found, key=sets_out)
            ),
        )
