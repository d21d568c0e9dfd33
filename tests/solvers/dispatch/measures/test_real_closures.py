"""Closures on public timetables, and through the command."""

import json
from contextlib import closing
from dataclasses import replace

from railgui import api
from railgui.cli.main import main
from railgui.model.days.views import day_view
from railgui.model.measures.parts import stop_positions
from railgui.rules.checker import check
from tests.data import data_file
from tests.railways import with_parts
from tests.solvers.dispatch.cases import PATIENT_S, answers
from tests.solvers.dispatch.measures.cases import ALL, assert_sets_are_conserved, shuttle

BESIDE = ("Michałowice", "Reguły")


def test_wkd_keeps_most_stops_and_nearly_its_times_by_turning():
    project = api.open(data_file("gtfs/wkd-warsaw.zip"))
    stations = (replace(s, turn_s=300) if s.name in BESIDE else s for s in project.network.stations)
    day = day_view(api.close(project.with_places(stations), *BESIDE, "6:30", "8:30"))
    blocked = {key for each in check(day) for key in each.train_ids}
    stops = sum(len(stop_positions(day.trains[key].calls)) for key in blocked)
    with closing(answers(day, allow=ALL)) as found:
        good = (r for r in found if r.lost_stops <= 0.15 * stops and r.worst_delay_s <= 20 * 60)
        result = next(good, None)
    assert result
    after = result.proposal.apply(day)
    assert not check(after)
    assert_sets_are_conserved(day, after)


def test_the_command_closes_a_line_and_turns_trains(tmp_path, capsys):
    source, out = tmp_path / "plan.railgui", tmp_path / "resolved.railgui"
    api.save(with_parts(shuttle(hours=3), closures=()), source)
    options = ["--close", "Birch", "Cedar", "08:00", "09:00", "--allow", "turn,cancel"]
    options += ["--time-limit", str(PATIENT_S), "--json", "-o", str(out)]
    assert not main(["resolve", str(source), *options])
    data = json.loads(capsys.readouterr().out)
    assert (data["lost_stops"], data["objective"]) == (0, 4 * 1800)
    assert [each["kind"] for each in data["decisions"]].count("turn") == 4
    assert not api.check(api.open(out))


def test_long_distance_trains_wait():
    project = api.close(
        api.open(data_file("qetrc/chengkun-2018.json")), "普雄", "西昌", "2:00", "4:00"
    )
    result = api.resolve(project, allow=api.dispatch.RESOLVE_MEASURES, time_limit_s=0.5)
    assert (result.title, result.lost_stops) == ("Hold everything", 0)
    assert result.worst_delay_s > 3600
