"""The locomotive solver's entry point, which alternates between duties and light-move paths."""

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
from railgui.solvers.locomotives.fewest_moves import FewestMoves
from railgui.solvers.locomotives.flow import FlowResult, solve_flow, solve_with_shared_moves
from railgui.solvers.locomotives.greedy import solve_greedy
from railgui.solvers.locomotives.kernels import KERNELS
from railgui.solvers.locomotives.light_paths import LightPathFinder, LightPaths
from railgui.solvers.locomotives.moves import LightMoveCandidates, light_category
from railgui.solvers.locomotives.network import TimeSpaceNetwork
from railgui.solvers.locomotives.problem import Duty, DutyRank, LegRole, haulers, trips_of
from railgui.solvers.locomotives.repair import RepairProblem
from railgui.solvers.locomotives.result import Approval, Assignment, DutyPlan, LocomotiveRequest

__all__ = ["Assignment", "LocomotiveRequest", "assign"]

Method = Callable[[TimeSpaceNetwork], FlowResult]

_NOTHING_PROVED = DutyRank(0, 0, 0, 0, 0, 0)
# How often a method may plan again because a light move found no path.
_ROUNDS, _GREEDY_ROUNDS = 25, 2


def assign(traffic: Traffic, request: LocomotiveRequest) -> Iterator[Assignment]:
    """Yield ever better results: from the flow, the repair, the baseline, and then CP-SAT."""
    KERNELS.load()  # before the clock starts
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
    return FlowResult(solve_greedy(network, deadline), _NOTHING_PROVED)


class _Planner:
    """The state of one solve: the best plan so far, and the best lower bound."""

    def __init__(self, project: Project, request: LocomotiveRequest) -> None:
        self._started = time.monotonic()
        self._deadline = self._started + request.time_limit_s
        self._project, self._problem = project, problem_of(project)
        now = max(request.now or 0, project.now or 0)
        # A train that is reported to have left in this very second has its locomotive already.
        now += any(train.actual_times.get(1) == now for train in project.trains.values())
        self._moves = LightMoveCandidates(project, self._problem, now)
        self._path_finder = LightPathFinder(project, self._moves)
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
        self._fewest_moves = FewestMoves()

    def first_plans(self) -> Iterator[object]:
        """Yield the approved duties if they still haul every train, or else the flow's plans."""
        if self._kept and not (self._best.uncovered or self._best.changed):
            self._least = self._best.rank
            yield self._best
        else:
            yield from self._plans(solve_flow, _ROUNDS, self._deadline)

    def add_baseline(self) -> bool:
        """Compute the greedy plan, and return whether it finished in its share of the time."""
        plans, deadline = [], self._after(1.0 if self._proved else 0.4)
        method = partial(_baseline, deadline=deadline)
        with suppress(TimeoutError):
            for plan in self._plans(method, _GREEDY_ROUNDS * self._has_time(deadline), deadline):
                if time.monotonic() < deadline:  # or else its light moves were cut short
                    plans.append(plan)
        self._greedy = min(plans, key=lambda plan: plan.score, default=None)
        return bool(plans)

    def repair(self) -> Iterator[None]:
        """Plan again for ever more locomotives, while the others keep their approved duties.

        This gives a bound only once it includes all locomotives, and never if the day repeats.
        """
        if not self._problem.approved:
            return
        from railgui.solvers.locomotives.exact import solve_by_levels

        repeats = self._problem.repeats
        base, extra = LightPaths(self._kept, {}, []), 0
        while not self._proved and self._has_time(self._deadline):
            repair = RepairProblem(
                self._problem, base.duties, self._binding | self._departed, extra
            )
            moves = self._moves.undominated(
                None if repair.whole or repeats else repair.problem.tasks
            )
            network = TimeSpaceNetwork(replace(repair.problem, moves=moves))
            answer = solve_flow(network)
            deadline = self._after(0.8 if repair.whole else 0.3)
            *_, answer = answer, *solve_by_levels(network, answer, deadline)
            if repair.whole and not repeats:
                self._raise_bound(answer)
            duties = repair.joined(duties_of(network, answer.flows))
            better = self._sort_key(duties) < self._sort_key(base.duties)
            sound = self._allows(duties) and (not repeats or can_repeat(self._problem, duties))
            if better and sound:
                paths = self._find_paths(duties, base, self._deadline)
                if paths.missed:
                    continue
                self._keep_if_best(base := paths)
            yield
            if repair.whole:
                return
            extra = max(2, 2 * extra)

    def refine(self) -> Iterator[None]:
        """Improve the plan with CP-SAT, starting again whenever a light move finds no path."""
        paths = LightPaths([], {}, [])
        while not self._proved and self._has_time(self._deadline):
            network, missed = self._network(), False
            for answer in self._better_answers(network):
                self._raise_bound(answer)
                duties = duties_of(network, answer.flows)
                if self._allows(duties) and self._sort_key(duties) < self._sort_key(
                    self._best.duties
                ):
                    paths = self._find_paths(
                        duties, paths if paths.missed else None, self._deadline
                    )
                    self._keep_if_best(self._completed(paths, solve_flow))
                    missed = bool(paths.missed)
                yield
                if missed or self._proved:
                    break
            if not missed:
                return

    def answer(self) -> Assignment:
        plan = self._best
        # Moves that get shared when paths are found can beat the bound for candidate times.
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
        return self._sort_key(self._best.duties) <= (0, self._least)

    def _has_time(self, deadline: float) -> bool:
        """Whether there is time to solve one more flow and to finish its plan."""
        return time.monotonic() + 2 * self._step_s < deadline

    def _after(self, share: float) -> float:
        """Return the time at which this share of the remaining time will have passed."""
        return (1 - share) * time.monotonic() + share * self._deadline

    def _plans(self, method: Method, rounds: int, deadline: float) -> Iterator[DutyPlan]:
        """Alternate between solving and finding paths, until every light move has one."""
        paths = None
        for _ in range(rounds):
            started, network = time.monotonic(), self._network()
            self._raise_bound(answer := method(network))
            duties = duties_of(network, answer.flows)
            if method is solve_flow:
                self._step_s = max(self._step_s, time.monotonic() - started)
            paths = self._find_paths(duties, paths, deadline)
            yield self._keep_if_best(self._completed(paths, method))
            if not paths.missed or not self._has_time(deadline):
                return

    def _better_answers(self, network: TimeSpaceNetwork) -> Iterator[FlowResult]:
        from railgui.solvers.locomotives.exact import solve_by_levels

        answers = []
        for answer in solve_with_shared_moves(network):
            answers.append(answer)
            if not self._has_time(self._deadline):
                break
        yield (start := min(answers, key=lambda answer: answer.rank(network)))
        # Booking the last answer takes time too.
        deadline = self._after(0.9) - self._step_s
        if FewestMoves.applies_to(network, start):
            alike = len(network.problem.groups) == 1
            until = deadline if alike else self._after(0.4)
            for answer in self._fewest_moves.answers(network, start, until):
                yield answer
                best = min(answer, start, key=lambda each: each.rank(network))
                start = best._replace(bound=answer.bound)
        yield from solve_by_levels(network, start, deadline)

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
        return TimeSpaceNetwork(replace(self._problem, moves=self._moves.undominated()))

    def _raise_bound(self, answer: FlowResult) -> None:
        if self._proving:
            self._least = max(self._least, answer.bound)

    def _sort_key(self, duties: Sequence[Duty]) -> tuple[int, DutyRank]:
        """Return a sort key: the departed trains that lose their locomotive, and then the rank.

        The first is 0 unless the day repeats and the duties could not repeat otherwise.
        """
        return len(self._departed.items() - haulers(duties).items()), self._problem.rank(duties)

    def _allows(self, duties: Sequence[Duty]) -> bool:
        """Whether binding trains keep their locomotives, and every train ridden on is hauled."""
        hauled_by = haulers(duties)
        carrying = {trip.train for trip in trips_of(duties, LegRole.RIDES)}
        return self._binding.items() <= hauled_by.items() and carrying <= hauled_by.keys()

    def _find_paths(
        self, duties: list[Duty], earlier: LightPaths | None, deadline: float
    ) -> LightPaths:
        """Find paths for the duties' light moves, and correct the candidates that have none."""
        deadline -= self._step_s
        paths = self._path_finder.find_paths(duties, earlier.trains if earlier else {}, deadline)
        in_time = (need for need in paths.missed if time.monotonic() < deadline)
        changed = [self._path_finder.update_candidates(need.pair) for need in in_time]
        if paths.missed and not any(changed) and time.monotonic() < deadline:
            self._proving = False
            for need in paths.missed:
                self._path_finder.give_up(need)
        return paths

    def _completed(self, paths: LightPaths, method: Method) -> LightPaths:
        """If some moves found no path, solve again with only those that did."""
        if not paths.missed:
            return paths
        network = TimeSpaceNetwork(replace(self._problem, moves=list(paths.trains)))
        return LightPaths(duties_of(network, method(network).flows), paths.trains, [])

    def _keep_if_best(self, paths: LightPaths) -> DutyPlan:
        """Make a plan of these duties, and keep it if it is the best so far."""
        plan = self._plan(paths)
        if self._sort_key(plan.duties) < self._sort_key(self._best.duties) and self._allows(
            plan.duties
        ):
            self._best = plan
        return plan

    def _plan(self, paths: LightPaths) -> DutyPlan:
        problem, duties = self._problem, self._named(paths.duties)
        used = {leg.trip for duty in duties for leg in duty.legs}
        moves = self._path_finder.numbered([t for trip, t in paths.trains.items() if trip in used])
        uncovered = tuple(sorted(problem.uncovered(duties), key=lambda trip: trip.departure))
        return DutyPlan(
            problem.rank(duties), duties, uncovered, moves, tuple(problem.changed(duties))
        )

    def _named(self, duties: list[Duty]) -> tuple[Duty, ...]:
        """Sort the duties in fleet order. Added locomotives are named L1, L2... as they depart."""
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
