"""Closures on public timetables, through the command and the API."""

import json
from dataclasses import replace

from railgui import api
from railgui.cli.main import main
from railgui.model.days.views import day_view
from railgui.model.measures.parts import stop_positions
from tests.data import data_file
from tests.solvers.dispatch.measures.cases import assert_sets_are_conserved

BESIDE = ("Michałowice", "Reguły")


def test_wkd_keeps_most_stops_and_nearly_its_times_by_turning(tmp_path, capsys):
    project = api.open(data_file("gtfs/wkd-warsaw.zip"))
    stations = (replace(s, turn_s=300) if s.name in BESIDE else s for s in project.network.stations)
    api.save(project := project.with_places(stations), source := tmp_path / "wkd.railgui")
    options = ["--close", *BESIDE, "06:30", "08:30", "--allow", "turn,cancel", "--time-limit", "2"]
    out = tmp_path / "resolved.railgui"
    assert not main(["resolve", str(source), *options, "--json", "-o", str(out)])
    data, after = json.loads(capsys.readouterr().out), api.open(out)
    blocked = {
        n for each in api.check(api.close(project, *BESIDE, "6:30", "8:30")) for n in each.trains
    }
    stops = sum(len(stop_positions(project.find_train(number).calls)) for number in blocked)
    assert data["lost_stops"] <= 0.15 * stops and data["worst_delay_s"] <= 20 * 60
    assert "turn" in {each["kind"] for each in data["decisions"]} and not api.check(after)
    assert_sets_are_conserved(day_view(project), day_view(after))


def test_long_distance_trains_wait():
    project = api.close(
        api.open(data_file("qetrc/chengkun-2018.json")), "普雄", "西昌", "2:00", "4:00"
    )
    result = api.resolve(project, allow=api.dispatch.RESOLVE_MEASURES, time_limit_s=0.5)
    assert (result.title, result.lost_stops) == ("Hold everything", 0)
    assert result.worst_delay_s > 3600
