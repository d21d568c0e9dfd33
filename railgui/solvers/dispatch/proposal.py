"""The engine's answer as trains.

A changed train gets its resolved times as its calls, and its reported delays are dropped, because
those times contain them. A delay could not say that a train makes up time.
"""

from collections.abc import Mapping
from dataclasses import replace

from railgui.model.timetable.calls import Call, Calls, interpolated
from railgui.model.timetable.train import Train
from railgui.solvers.common.result import Proposal
from railgui.solvers.dispatch.engine.problem import JobPath, Operation
from railgui.solvers.dispatch.translation.stay_options import least_dwell
from railgui.solvers.dispatch.translation.translator import Translator


def operations_of(translation: Translator, job: int, path: JobPath) -> list[Operation]:
    stages = translation.problem.jobs[job].stages
    return [stage[choice] for stage, choice in zip(stages, path.choices, strict=True)]


def proposal_of(translation: Translator, paths: Mapping[int, JobPath], explicit: bool) -> Proposal:
    """An `explicit` proposal also writes down what the engine assumed of unchanged trains.

    That is the tracks that it gave them, and that a reported delay holds on every day.
    """
    trains = []
    for job, journey in enumerate(translation.journeys):
        if journey.first == journey.last:
            continue
        # A late train that may not use its reserves has been given an order too.
        own = translation.problem.jobs[job]
        if (
            explicit
            or paths[job].changed
            or (journey.train.delays and own.earliest != [*own.times])
        ):
            train = _resolved(translation, job, paths[job], explicit)
            if train != journey.train:
                trains.append(train)
    return Proposal(tuple(trains))


def _resolved(translation: Translator, job: int, path: JobPath, explicit: bool) -> Train:
    journey, network = translation.journeys[job], translation.project.network
    train, times = journey.train, path.times
    operations, planned = operations_of(translation, job, path), list(train.calls)
    last, calls = len(planned) - 1, []
    for position, call in enumerate(planned):
        stage = 2 * position
        new = call._replace(arrival=times[stage], departure=times[stage + 1])
        moved = operations[stage].settled != times[stage : stage + 2]
        if 0 < position < last and moved and _dwell(new) > _dwell(call):
            new = new._replace(stop=True)
        if label := operations[stage].label:
            new = new._replace(track=network.station(call.station).track_names[label - 1])
        if position < last:
            run = operations[stage + 1]
            if run.label and (explicit or run.settled != times[stage + 1 : stage + 3]):
                new = new._replace(section_track=run.label)
            # The plan stood for the least time. It is kept, so that the reserve can be used again.
            usual = planned[position + 1].arrival - call.departure
            if times[stage + 2] - times[stage + 1] > usual == run.least and not call.least_run_s:
                new = new._replace(least_run_s=usual)
        calls.append(new)
    calls = _with_least_dwells(planned, calls)
    return replace(train, calls=_with_estimates(translation, train, calls), delays=())


def _dwell(call: Call) -> int:
    return call.departure - call.arrival


def _with_least_dwells(planned: list[Call], calls: list[Call]) -> list[Call]:
    """A held train remembers what each stop needs, or the hold would count as needed next time."""
    inner = range(1, len(calls) - 1)
    if all(_dwell(calls[i]) <= _dwell(planned[i]) for i in inner):
        return calls
    for i in inner:
        if calls[i].stop and not calls[i].least_dwell_s and _dwell(calls[i]):
            calls[i] = calls[i]._replace(least_dwell_s=max(1, least_dwell(planned[i])))
    return calls


def _with_estimates(translation: Translator, train: Train, calls: list[Call]) -> Calls:
    """A time that was set on purpose is no estimate, or the next edit would smooth it away."""
    if not any(call.estimated for call in calls):
        return Calls.of(calls)
    excused, expected = translation.disturbance.excused, list(train.expected)
    for i, guess in enumerate(interpolated(translation.project.network, calls, train.expected)):
        # A conflict that is left must stay a possible one.
        left = any((train.id, stage) in excused for stage in range(2 * i - 1, 2 * i + 2))
        if calls[i][1:3] not in (guess[1:3], expected[i][1:3]) and not left:
            calls[i] = calls[i]._replace(estimated=False)
    return Calls.of(calls)
