"""A small railway on which two portions join and divide."""

from dataclasses import replace

from railgui.model.clock import format_time, parse_time
from railgui.model.infrastructure.network import Line, Network, Section, Station
from railgui.model.project import Project, Scenario
from railgui.model.timetable.calls import Call, Calls
from railgui.model.timetable.category import Category
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Train
from railgui.model.validation import validate
from railgui.rules.checker import check

NAMES = "ABCDEXY"


def train(key, route, times, category="Local"):
    """Make a train from station letters and times such as "8:00 8:10/8:15 8:25"."""
    pairs = [[parse_time(time) for time in call.split("/")] for call in times.split()]
    calls = (Call(NAMES.index(s) + 1, t[0], t[-1]) for s, t in zip(route, pairs, strict=True))
    return Train(key, str(key), category, Calls.of(calls))


def forked(*others, tracks=1):
    """1 runs A to E and 2 runs X to Y, coupled from B to D. C has two tracks."""
    stations = tuple(
        Station(i + 1, name, tracks=2 if name == "C" else tracks) for i, name in enumerate(NAMES)
    )
    steps = ((1, 2), (2, 3), (3, 4), (4, 5), (6, 2), (4, 7))
    lines = (Line("Main", (1, 2, 3, 4, 5)), Line("Branches", (6, 2, 3, 4, 7)))
    trains = (
        train(1, "ABCDE", "8:00 8:10/8:15 8:25/8:26 8:36/8:40 8:50"),
        train(2, "XBCDY", "8:02 8:12/8:15 8:25/8:26 8:36/8:43 8:53"),
        *others,
    )
    scenario = Scenario("Base", {t.id: t for t in trains}, couplings=(Coupling(1, 2, 2, 4),))
    network = Network(stations, tuple(Section(a, b, 10.0, tracks=1) for a, b in steps), lines)
    return validate(Project("Fork", network, (Category("Local"),), scenarios=(scenario,)))


def with_twins(project):
    """Give every second train a copy that is coupled to it all the way."""
    twins = {
        each.id: replace(each, id=key, number=f"Twin {key}")
        for key, each in enumerate(list(project.trains.values())[::2], project.next_train_id())
    }
    couplings = [
        Coupling(key, t.id, t.calls[0].station, t.calls[-1].station) for key, t in twins.items()
    ]
    # A coupling cannot name the second visit to a station.
    couplings = [
        c
        for c in couplings
        if len(c.positions(twins[c.first], twins[c.first])[0]) == len(twins[c.first].calls)
    ]
    project = project.with_trains(twins[each.first] for each in couplings)
    return project.with_scenario(replace(project.scenario, couplings=tuple(couplings)))


def apart(project):
    """The pairs of portions that the checker finds at different times."""
    return {frozenset(c.train_ids) for c in check(project) if "are coupled" in c.message}


def clock(project, number):
    """A train's expected times, written as `train` reads them."""
    calls = project.find_train(number).expected
    times = (dict.fromkeys(format_time(t).lstrip("0") for t in call[1:3]) for call in calls)
    return " ".join("/".join(each) for each in times)


def stretch(project):
    name = project.network.name
    return [f"{c.first} {c.second} {name(c.start)} {name(c.end)}" for c in project.couplings]
