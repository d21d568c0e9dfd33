"""How soon a closure on a real timetable has a plan, and how good that is after 5 s.

Give a number of seconds to compare with another search than that of 60 s.
"""

import sys
import time
from collections.abc import Iterator
from dataclasses import replace

from railgui import api
from railgui.model.days.views import day_view
from railgui.rules.traffic import Traffic
from railgui.solvers.dispatch.request import DispatchRequest, Measure
from railgui.solvers.dispatch.solve import resolve
from tests.benchmarks.figures import Figure, report
from tests.data import DATA

WKD, LIRR, CHENGKUN = "gtfs/wkd-warsaw.zip", "gtfs/lirr.zip", "qetrc/chengkun-2018.json"
# The file, the closure, and the stations that are given five minutes to turn a train.
CASES = {
    "WKD, turning beside it": (WKD, ("Michałowice", "Reguły", "6:30", "8:30"), True),
    "WKD as imported": (WKD, ("Michałowice", "Reguły", "6:30", "8:30"), False),
    "LIRR, one track": (LIRR, ("Hicksville", "Syosset", "7:00", "9:00", 1), False),
    "LIRR, closed": (LIRR, ("Hicksville", "Syosset", "7:00", "9:00"), False),
    "LIRR, two routes": (LIRR, ("Valley Stream", "St. Albans", "7:00", "9:00"), False),
    "Chengdu–Kunming": (CHENGKUN, ("普雄", "西昌", "2:00", "4:00"), False),
}


def timed_answers(day, seconds):
    traffic, started = Traffic(day), time.perf_counter()
    request = DispatchRequest(time_limit_s=seconds, allow=frozenset(Measure))
    return [(time.perf_counter() - started, each) for each in resolve(traffic, request)]


def measure(longest_s=60.0) -> Iterator[Figure]:
    projects = {name: api.open(DATA / name) for name in (WKD, LIRR, CHENGKUN)}
    for index, (name, (file, closure, turning)) in enumerate(CASES.items()):
        project = projects[file]
        if turning:
            stations = project.network.stations
            project = project.with_places(
                replace(each, turn_s=300) if each.name in closure else each for each in stations
            )
        day = day_view(api.close(project, *closure))
        if not index:
            timed_answers(day, 0)  # loads the libraries, as the window's workers do beforehand
        answers, best = timed_answers(day, 5), timed_answers(day, longest_s)[-1][1].objective
        (first_s, first), (last_s, last) = answers[0], answers[-1]
        yield Figure(f"{name}: first plan", first_s, "s", 1)
        yield Figure(
            f"{name}: first plan above {longest_s:g} s", 100 * (first.objective / best - 1), "%"
        )
        yield Figure(
            f"{name}: 5 s above {longest_s:g} s", 100 * (last.objective / best - 1), "%", 5
        )
        yield Figure(f"{name}: time taken with a limit of 5 s", last_s, "s", 5.5)
        yield Figure(f"{name}: stops lost", last.lost_stops)
        yield Figure(f"{name}: worst delay", last.worst_delay_s / 60, "min")


if __name__ == "__main__":
    report(measure(*map(float, sys.argv[1:])))
