"""Projects and helpers shared by the tests of conflict resolution."""

from dataclasses import replace

from railgui.model.edits.trains import report_delay
from railgui.model.timetable.calls import Calls
from railgui.rules.traffic import Traffic
from railgui.solvers.dispatch.request import DispatchRequest
from railgui.solvers.dispatch.solve import resolve
from tests.railways import railway, with_trains

PATIENT_S = 60  # a limit that no test reaches, so that none depends on the machine's speed


def answers(project, **options):
    return resolve(Traffic(project), DispatchRequest(**{"time_limit_s": PATIENT_S, **options}))


def resolved(project, **options):
    *_, last = answers(project, **options)
    return last


def crossing(delay=0):
    """Single track from Ash to Dale. Trains 1 and 2 are planned to meet at Cedar."""
    project = with_trains(
        railway(4, tracks=1),
        "A 8:00, B 8:10, C 8:20-8:22, D 8:32",
        "D 8:11, C 8:21, B 8:31, A 8:41",
    )
    return report_delay(project, 1, 0, delay)


def edited(project, *keys, **fields):
    return project.with_trains(replace(project.trains[key], **fields) for key in keys)


def with_call(project, key, position, **fields):
    calls = list(project.trains[key].calls)
    calls[position] = calls[position]._replace(**fields)
    return edited(project, key, calls=Calls.of(calls))


def times(train):
    return [time for call in train.expected for time in (call.arrival, call.departure)]


def booked_to_meet_at_cedar(delay_s, tracks=1):
    project = with_trains(
        railway(4, tracks=tracks, station={"tracks": 2, "clearance_s": 0}),
        "A 8:00, B 8:10, C 8:20, D 8:30",
        "D 8:10, C 8:20, B 8:30, A 8:40",
    )
    return report_delay(project, 1, 0, delay_s)


def late_train():
    """Plain placement lets the late train 1 go first, although 2 is far more important."""
    project = with_trains(railway(2, tracks=1), "A 8:00, B 8:30", "B 8:35, A 9:05")
    return report_delay(edited(project, 2, weight=20), 1, 0, 600)
