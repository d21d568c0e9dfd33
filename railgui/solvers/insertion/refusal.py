"""Explains why a request has no path, and finds the nearest request that has one."""

from collections import defaultdict
from dataclasses import replace

from railgui.i18n import listing, tr
from railgui.model.clock import DAY, LATEST, format_duration, format_time
from railgui.model.operations.path_request import HIGHEST_PRICE, Method, PathRequest
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.running_pattern import RunningPattern
from railgui.rules.conflict import Conflict, ConflictKind
from railgui.rules.run_names import dates_words, name_of_run
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status
from railgui.solvers.insertion.all_days import paths_on_all_days
from railgui.solvers.insertion.dates import added_conflicts
from railgui.solvers.insertion.problem import InsertionProblem
from railgui.solvers.insertion.result import Insertion
from railgui.solvers.insertion.search.paths import FoundPath
from railgui.solvers.insertion.search.periods import fastest_s
from railgui.solvers.insertion.verification import ProposalVerifier


def refusal(traffic: Traffic, problem: InsertionProblem, rejected: FoundPath | None) -> Insertion:
    """Return the infeasible result, with its reason and the nearest deadline that works.

    `rejected` is a path that the search found, but that could not be fitted in.
    """
    request, pattern = problem.request, min(problem.patterns, key=fastest_s)
    result = Insertion(Status.INFEASIBLE, fastest_s=fastest_s(pattern))
    if cause := _too_long(problem, pattern):
        return replace(result, reason=cause)
    first, last = request.departures
    if first + result.fastest_s > problem.cost_model.last_arrival:
        sentences = [_too_soon(request, result.fastest_s)]
    else:
        departure = max(first, min(last, request.time - result.fastest_s))
        proposal = problem.proposal(pattern, pattern.calls(departure))
        blockers = tuple(
            added_conflicts(traffic.project, proposal)
            if problem.dates
            else ProposalVerifier(problem).new_conflicts(proposal)
        )
        result = replace(result, wanted=proposal.trains[0], blockers=blockers)
        sentences = [_blocked(traffic.project, blockers, problem)]
    if rejected:
        sentences += [
            tr("The paths tried by slowing others all end in a new conflict.")
            if rejected.forced
            else tr("The paths tried are free today, but not on every day that the train runs.")
        ]
    if path := _nearest(traffic, problem):
        deadline = _deadline(request, path)
        departure_s = path.departure if path.departure > last else None
        result = replace(result, nearest_deadline=deadline, nearest_departure=departure_s)
        text = "The nearest deadline that works is {deadline}."
        if departure_s is not None:
            text = "The nearest path leaves at {departure}, after the window, for {deadline}."
        sentences += [
            tr(text, deadline=format_time(deadline), departure=format_time(path.departure))
        ]
    return replace(result, reason=" ".join(sentences))


def _nearest(traffic: Traffic, problem: InsertionProblem) -> FoundPath | None:
    """Find the earliest arrival without the deadline, or else without the window's end too."""
    request, (first, last) = problem.request, problem.request.departures
    loose = replace(request, time=first, arrive_by=False, window_s=None, method=Method.DP)
    loose = replace(loose, alternatives=1, slow_others=False)
    ends = [last] * request.arrive_by + [LATEST] * (last < LATEST)
    for end in ends:
        if path := _best(traffic, replace(loose, depart_to=end)):
            break
    else:
        path = None
    if request.slow_others and request.arrive_by:
        # Slowing others may allow an earlier one, if the request then finds it at its own prices.
        rushed = replace(loose, depart_to=last, slow_others=True, hourly_rate=HIGHEST_PRICE)
        if (sooner := _best(traffic, rushed)) and not (path and path.arrival <= sooner.arrival):
            deadline = _deadline(request, sooner)
            path = (
                sooner
                if _best(traffic, replace(request, time=deadline, method=Method.DP))
                else path
            )
    return path


def _deadline(request: PathRequest, path: FoundPath) -> int:
    """Return the earliest deadline that allows the path's arrival."""
    limit_s = request.lateness.limit_s if request.arrive_by and request.lateness else None
    return max(0, path.arrival - (limit_s or 0))


def _best(traffic: Traffic, request: PathRequest) -> FoundPath | None:
    _, ranked, _ = paths_on_all_days(traffic, request)
    return ranked[0].path if ranked else None


def _too_long(problem: InsertionProblem, pattern: RunningPattern) -> str:
    short = [
        [p for p in each.dwells if problem.long_tracks(each, p) == ()] for each in problem.patterns
    ]
    if not all(short):
        return ""
    return tr(
        "No path: no track at {station} holds a train of {length:g} m.",
        station=problem.project.network.name(
            pattern.route[short[problem.patterns.index(pattern)][0]]
        ),
        length=problem.length_m(pattern),
    )


def _too_soon(request: PathRequest, fastest: int) -> str:
    first = request.departures[0]
    text = tr(
        "The deadline is before the fastest run, which takes {duration} from {time}.",
        duration=format_duration(fastest),
        time=format_time(first),
    )
    if first or not request.arrive_by:
        return text
    night = format_time(request.time + DAY)
    return tr("{text} For the night after, ask for {time}.", text=text, time=night)


def _blocked(project: Project, blockers: tuple[Conflict, ...], problem: InsertionProblem) -> str:
    """Return a sentence naming each blocking closure and train, at its first place.

    If one blocks the path on only some of its dates, those are named too.
    """
    names: dict[object, str] = {}
    dates: dict[object, Calendar] = defaultdict(Calendar)
    for conflict in sorted(
        blockers, key=lambda conflict: conflict.kind is not ConflictKind.CLOSURE
    ):
        if conflict.kind is ConflictKind.CLOSURE:
            names[conflict.stations] = tr("the closure at {place}", place=conflict.place)
            dates[conflict.stations] |= conflict.dates or Calendar()
        for key in conflict.train_ids:
            if key != problem.train_id:
                name = name_of_run(problem.project, key)
                names.setdefault(name, tr("{train} at {place}", train=name, place=conflict.place))
                dates[name] |= conflict.dates or Calendar()
    for cause, own in dates.items():
        if own and own != problem.dates:
            names[cause] += f" ({dates_words(project, own)})"
    if not names:
        return tr("No path: {cause}", cause=blockers[0].message) if blockers else tr("No path.")
    sentence = "No path: {names} blocks it." if len(names) == 1 else "No path: {names} block it."
    return tr(sentence, names=listing(list(names.values()), 6))
