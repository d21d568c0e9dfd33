"""Turns the engine's schedule into a proposal of retimed trains.

A changed train gets its resolved times as its calls. Those cover its announced delays, which stay
in the day's log.
"""

from collections.abc import Container, Mapping
from dataclasses import replace

from railgui.model.timetable.calls import Call, Calls, interpolated
from railgui.model.timetable.train import Train
from railgui.solvers.common.result import Proposal
from railgui.solvers.dispatch.disturbance import event_times
from railgui.solvers.dispatch.engine.problem import JobPath, Operation
from railgui.solvers.dispatch.translation.translator import Translator


def proposal_of(
    translator: Translator, paths: Mapping[int, JobPath], named: Container[int] = ()
) -> Proposal:
    """Return a proposal with the trains that the schedule changes.

    The `named` trains get the line tracks that the engine took them to use, also on unchanged runs.
    """
    trains, is_fixed = translator.project.trains, translator.disturbance.is_fixed
    changed = {key for key in translator.places if _is_changed(translator, key, paths)}
    # Late portions get the new times together, so that they also lose them together.
    partners = translator.portions.with_partners(changed)
    changed.update(k for k in partners if trains[k].expected != trains[k].calls and not is_fixed(k))
    found = []
    for key in sorted(translator.places):
        if key in changed:
            found.append(_resolved(translator, key, paths, key in named))
        elif key in named and not is_fixed(key):
            found.append(_with_tracks_named(translator, key, paths))
    return Proposal(tuple(train for train in found if train != trains[train.id]))


def _is_changed(translator: Translator, key: int, paths: Mapping[int, JobPath]) -> bool:
    job, _, train_job, _ = translator.places[key]
    train, own = train_job.train, translator.problem.jobs[job]
    if translator.disturbance.is_fixed(key):
        return False
    if not train_job.placeholders:
        if train_job.first == train_job.last:
            return False
        # A late train that is kept from using its reserves counts as changed too.
        late = train.expected != train.calls
        if late and translator.earliest_times(key) != [*own.times[translator.places[key].events]]:
            return True
        if not paths[job].changed or len(translator.set_jobs[job].train_jobs) == 1:
            return paths[job].changed
    moved = translator.real_times(key, paths) != event_times(train.expected)
    return moved or any(each.deviates for each in _real_operations(translator, key, paths))


def _with_tracks_named(translator: Translator, key: int, paths: Mapping[int, JobPath]) -> Train:
    """Return a train with the line tracks of its path, and nothing else changed."""
    train, runs = translator.project.trains[key], _real_operations(translator, key, paths)[1::2]
    if not any(run.label for run in runs):
        return train
    calls = list(train.calls)
    for position, run in enumerate(runs):
        calls[position] = calls[position]._replace(
            section_track=run.label or calls[position].section_track
        )
    return replace(train, calls=Calls.of(calls))


def _real_operations(
    translator: Translator, key: int, paths: Mapping[int, JobPath]
) -> list[Operation]:
    """Return a train's operations, with its leader's in place of its placeholders."""
    train_job, operations = translator.places[key].train_job, translator.operations(key, paths)
    if shift := translator.places[key].shift:
        return [
            each._replace(
                settled=each.settled and (each.settled[0] + shift, each.settled[1] + shift)
            )
            for each in operations
        ]
    if not train_job.placeholders:
        return operations
    current = event_times(train_job.train.expected)
    for stage in [*train_job.placeholders, *(2 * at for at in train_job.hand_overs)]:
        if leader := train_job.placeholders.get(stage):
            other = translator.places[leader.train].job
            choice = paths[other].choices[leader.stage]
            operations[stage] = translator.problem.jobs[other].stages[leader.stage][choice]
        if operations[stage].settled:
            operations[stage] = operations[stage]._replace(
                settled=(current[stage], current[stage + 1])
            )
    return operations


def _resolved(
    translator: Translator, key: int, paths: Mapping[int, JobPath], names_tracks: bool
) -> Train:
    """Return a train with the times, stops and tracks of its path."""
    train, network = translator.project.trains[key], translator.project.network
    times = translator.real_times(key, paths)
    operations, planned = _real_operations(translator, key, paths), list(train.calls)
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
            if run.label and (names_tracks or run.settled != times[stage + 1 : stage + 3]):
                new = new._replace(section_track=run.label)
            # The planned time served as the least time. Record it, so that a later solve can use
            # the reserve.
            usual = planned[position + 1].arrival - call.departure
            if times[stage + 2] - times[stage + 1] > usual == run.least and not call.least_run_s:
                new = new._replace(least_run_s=usual)
        calls.append(new)
    calls = _with_least_dwells(planned, calls, translator.places[key].train_job.least_dwells)
    # A run whose earlier answers were taken back has stand-ins for reports, which must not stay.
    state = translator.disturbance.applied.trains.get(train.id, train).day_state
    resolved = _with_estimates(translator, train, calls)
    return replace(train, calls=resolved, delays=(), day_state=state)


def _dwell(call: Call) -> int:
    return call.departure - call.arrival


def _with_least_dwells(planned: list[Call], calls: list[Call], least: list[int]) -> list[Call]:
    """Record the least dwells of a held train, so that a later solve can shorten the hold again."""
    inner = range(1, len(calls) - 1)
    if all(_dwell(calls[i]) <= _dwell(planned[i]) for i in inner):
        return calls
    for i in inner:
        if calls[i].stop and not calls[i].least_dwell_s and _dwell(calls[i]):
            calls[i] = calls[i]._replace(least_dwell_s=max(1, least[i]))
    return calls


def _with_estimates(translator: Translator, train: Train, calls: list[Call]) -> Calls:
    """Clear `estimated` on times that the solver set, or the next edit would interpolate them."""
    if not any(call.estimated for call in calls):
        return Calls.of(calls)
    excused, expected = translator.disturbance.excused(train.id), list(train.expected)
    for i, guess in enumerate(interpolated(translator.project.network, calls, train.expected)):
        # A tolerated conflict keeps its estimates, or it would become certain.
        left = not excused.isdisjoint(range(2 * i - 1, 2 * i + 2))
        if calls[i][1:3] not in (guess[1:3], expected[i][1:3]) and not left:
            calls[i] = calls[i]._replace(estimated=False)
    return Calls.of(calls)
