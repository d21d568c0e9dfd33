"""From a project to duties whose light moves the checker has passed."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import takewhile

from railgui.model.project import Project
from railgui.rules.traffic import Traffic
from railgui.solvers.locomotives.answer import Assignment, Plan, Request
from railgui.solvers.locomotives.booking import Booker, Booking
from railgui.solvers.locomotives.day import problem_of
from railgui.solvers.locomotives.duties import duties_of
from railgui.solvers.locomotives.flow import Answer, by_flow, by_sharing
from railgui.solvers.locomotives.greedy import by_greed
from railgui.solvers.locomotives.moves import Moves, light_category
from railgui.solvers.locomotives.network import Network
from railgui.solvers.locomotives.problem import Duty, Score
from railgui.solvers.result import Proposal, Status

__all__ = ["Assignment", "Request", "assign"]

Method = Callable[[Network], Answer]

_NOTHING_PROVED = Score(0, 0, 0, 0)
# How often a method may plan again because a light move found no path.
_ROUNDS, _GREEDY_ROUNDS = 25, 2


def assign(traffic: Traffic, request: Request) -> Iterator[Assignment]:
    """Ever better answers: the flow's, then with the baseline beside it, then those of CP-SAT."""
    planner = _Planner(traffic.project, request)
    for _ in planner.plans(by_flow, _ROUNDS):
        yield planner.answer()
    planner.greedy = min(planner.plans(_baseline, _GREEDY_ROUNDS), key=lambda plan: plan.score)
    yield planner.answer()
    for _ in planner.refine():
        yield planner.answer()


def _baseline(network: Network) -> Answer:
    return Answer(by_greed(network), _NOTHING_PROVED)


class _Planner:
    """Keeps the best plan so far, and the best bound."""

    def __init__(self, project: Project, request: Request) -> None:
        self._started = time.monotonic()
        self._deadline = self._started + request.time_limit_s
        self._project, self._problem = project, problem_of(project)
        self._moves = Moves(project, self._problem)
        self._booker = Booker(project, self._moves)
        self._best = self._plan(Booking([], {}, []))
        self._least = _NOTHING_PROVED
        self._proving = True  # until a move is given up that the timetable alone would allow
        self.greedy: Plan | None = None

    def plans(self, method: Method, rounds: int) -> Iterator[Plan]:
        """Plan and book in turns, until every light move has a path."""
        booking = None
        for _ in range(rounds):
            network = self._network()
            booking = self._book(network, method(network), booking)
            yield self._offer(booking, method)
            if not booking.missed or time.monotonic() >= self._deadline:
                return

    def refine(self) -> Iterator[None]:
        """Book each better answer. One whose moves found no path changes the network."""
        booking = Booking([], {}, [])
        while self._best.score > self._least and time.monotonic() < self._deadline:
            network, missed = self._network(), False
            for answer in self._better_answers(network):
                self._prove(answer)
                if answer.score(network) < self._best.score:
                    booking = self._book(network, answer, booking if booking.missed else None)
                    self._offer(booking, by_flow)
                    missed = bool(booking.missed)
                yield
                if missed or self._best.score <= self._least:
                    break
            if not missed:
                return

    def _better_answers(self, network: Network) -> Iterator[Answer]:
        from railgui.solvers.locomotives.exact import by_levels

        in_time = takewhile(lambda _: time.monotonic() < self._deadline, by_sharing(network))
        if start := min(in_time, key=lambda answer: answer.score(network), default=None):
            yield start
            # Booking the last answer takes time too.
            yield from by_levels(network, start, 0.9 * self._deadline + 0.1 * time.monotonic())

    def answer(self) -> Assignment:
        plan, category = self._best, light_category(self._project)
        lacking = () if category in self._project.categories else (category,)
        # Sharing at booking can beat a bound that holds for moves at their planned times.
        least = min(self._least, plan.score)
        found, bound = next(
            (pair for pair in zip(plan.score, least, strict=True) if pair[0] != pair[1]),
            (least.light_moves,) * 2,
        )
        return Assignment(
            Status.OPTIMAL if least == plan.score else Status.FEASIBLE,
            Proposal(plan.moves, lacking) if plan.moves else None,
            found,
            bound,
            seconds=time.monotonic() - self._started,
            plan=plan,
            least=least,
            greedy=self.greedy,
        )

    def _network(self) -> Network:
        return Network(replace(self._problem, moves=self._moves.worthwhile()))

    def _prove(self, answer: Answer) -> None:
        if self._proving:
            self._least = max(self._least, answer.bound)

    def _book(self, network: Network, answer: Answer, earlier: Booking | None) -> Booking:
        self._prove(answer)
        booking = self._booker.book(
            duties_of(network, answer.flows), earlier.trains if earlier else {}
        )
        news = [self._booker.survey(need.pair) for need in booking.missed]
        if booking.missed and not any(news):
            self._proving = False
            for need in booking.missed:
                self._booker.give_up(need)
        return booking

    def _offer(self, booking: Booking, method: Method) -> Plan:
        """Where moves found no path, the method must make do with those that did."""
        if booking.missed:
            network = Network(replace(self._problem, moves=list(booking.trains)))
            booking = Booking(duties_of(network, method(network).flows), booking.trains, [])
        plan = self._plan(booking)
        if plan.score < self._best.score:
            self._best = plan
        return plan

    def _plan(self, booking: Booking) -> Plan:
        duties = self._named(booking.duties)
        used = {leg.trip for duty in duties for leg in duty.legs}
        moves = self._booker.numbered([t for trip, t in booking.trains.items() if trip in used])
        uncovered = sorted(self._problem.uncovered(duties), key=lambda trip: trip.departure)
        return Plan(self._problem.score(duties), duties, tuple(uncovered), moves)

    def _named(self, duties: list[Duty]) -> tuple[Duty, ...]:
        """In the order of the fleet. A fleet that was found is numbered as it sets out."""
        if fleet := self._project.freight.fleet.locomotives:
            return tuple(sorted(duties, key=lambda duty: fleet.index(duty.locomotive)))

        def sets_out(duty: Duty) -> int:
            return duty.legs[0].trip.departure if duty.legs else duty.begins

        return tuple(
            duty._replace(locomotive=replace(duty.locomotive, name=f"L{n}"))
            for n, duty in enumerate(sorted(duties, key=sets_out), 1)
        )
