"""Real files of other programs, against counts that were made without railgui."""

import pytest

from railgui.formats.registry import ReadOptions, read, survey
from railgui.model.edits.merge_projects import add_project
from railgui.rules.checker import check
from tests.data import data_file


@pytest.mark.parametrize(
    ("name", "stations", "trains"),
    [
        ("oudia/obama.oud", 29, 81),
        ("oudia/sagano.oud", 28, 236),
        ("oudia/second-sample2.oud2", 53, 23),
        ("oudia/utsube.oud", 9, 150),
        ("qetrc/chengkun-2018.json", 91, 16),
        ("qetrc/chongqing-hub-2019.json", 14, 29),
        ("qetrc/jinghu-xuzhou-shanghai-2019.json", 71, 531),
        ("qetrc/jingjin.pyetgr", 95, 279),
        ("qetrc/qetrc-sample.pyetgr", 20, 14),
        ("railml/opentrack-timetable-2.2.railml", 35, 50),
        ("sheets/caltrain-weekday-north.csv", 30, 56),
        ("sheets/caltrain-weekday-south.csv", 30, 56),
        ("sheets/china-planned-down.xlsx", 6, 130),
        ("sheets/china-planned-up.xlsx", 6, 130),
        ("sheets/china-planned-km.xlsx", 6, 0),
    ],
)
def test_a_file_opens_with_its_counts_and_no_certain_conflict(name, stations, trains):
    project = read(data_file(name))
    listed = [station for station in project.network.stations if not station.is_added]
    assert (len(listed), len(project.trains)) == (stations, trains)
    assert project.network.lines
    assert [c.message for c in check(project) if not c.possible] == []


@pytest.mark.parametrize(
    ("name", "timed"),
    [
        ("oudia/obama.oud", 929),
        ("oudia/sagano.oud", 2712),
        ("qetrc/chengkun-2018.json", 1140),
        ("qetrc/chongqing-hub-2019.json", 335),
        ("qetrc/jingjin.pyetgr", 1853),
        ("railml/opentrack-timetable-2.2.railml", 738 - 389),
        ("sheets/caltrain-weekday-north.csv", 1068),
        ("sheets/caltrain-weekday-south.csv", 1074),
        ("sheets/china-planned-up.xlsx", 780),
    ],
)
def test_every_time_of_a_file_is_read(name, timed):
    trains = read(data_file(name)).trains.values()
    assert sum(not call.estimated for train in trains for call in train.calls) == timed


def test_the_second_of_two_timetables_can_be_chosen():
    path = data_file("oudia/second-sample2.oud2")
    assert survey(path) == ["平日ダイヤ", "基準運転時分"]
    for choice in ("2", "基準運転時分"):
        assert len(read(path, ReadOptions(timetable=choice)).trains) == 8


def test_a_junction_that_is_listed_twice_makes_a_branch():
    network = read(data_file("oudia/utsube.oud")).network
    ends = [end for section in network.sections for end in (section.a, section.b)]
    assert sorted(map(ends.count, set(ends))) == [1, 1, 1, 2, 2, 2, 2, 2, 3]


def test_a_diagram_brings_its_running_times_windows_and_circuits():
    project = read(data_file("qetrc/jingjin.pyetgr"))
    assert project.closures and project.links
    assert any(category.running_s for category in project.categories)


def test_rows_of_other_lines_do_not_turn_the_clock():
    train = read(data_file("qetrc/jinghu-xuzhou-shanghai-2019.json")).find_train("K8421")
    assert train.calls.span[1] - train.calls.span[0] < 12 * 3600


def test_two_directions_and_their_kilometres_make_one_railway():
    down, up, km = (read(data_file(f"sheets/china-planned-{n}.xlsx")) for n in ("down", "up", "km"))
    project = add_project(add_project(down, up), km)
    assert (len(project.network.stations), len(project.trains)) == (6, 260)
    assert sorted(s.km for s in project.network.sections) == sorted(
        s.km for s in km.network.sections
    )
