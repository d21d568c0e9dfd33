"""Linked trips in transfers.txt: next workings, joins and divides."""

import pytest

from railgui import api
from tests.formats.gtfs.feeds import STOPS, feed, read, report, route

HEADER = "from_trip_id,to_trip_id,transfer_type,min_transfer_time\n"
FORK = STOPS + "X,Xeno,0.05,10.05\n"


def linked(folder, rows, *trips, header=HEADER):
    return read(folder, feed(*trips, stops=FORK, transfers=header + rows))


def links(project):
    number = {key: train.number for key, train in project.trains.items()}
    return {(number[k.first], number[k.second], k.least_s, k.days_later) for k in project.links}


def couplings(project):
    name, trains = project.network.name, project.trains
    return {
        (trains[c.first].number, trains[c.second].number, name(c.start), name(c.end))
        for c in project.couplings
    }


def joined(folder):
    trips = "A 8:00, B 8:10", "X 8:02, B 8:12", "B 8:15, C 8:25, D 8:35", "D 8:50, C 9:00"
    return linked(folder, "1,3,4\n2,3,4\n3,4,5,300\n", *trips)


def test_one_to_one_is_a_next_working_and_overrules_the_block(tmp_path):
    trips = [(calls, "R,S,b") for calls in ("A 8:00, B 8:10", "B 8:20, A 8:30", "B 8:40, C 8:50")]
    project = linked(tmp_path, "2,3,n/a\n1,3,5.0,120.0\n1,2,1\n", *trips)
    assert links(project) == {("1", "3", 120, 0)}


def test_a_trip_that_leaves_earlier_is_the_next_days(tmp_path):
    project = linked(tmp_path, "1,2,4\n", "A 23:40, B 23:50", "B 0:10, C 0:20")
    assert links(project) == {("1", "2", 0, 1)}


def test_several_to_one_join(tmp_path):
    project = joined(tmp_path)
    assert route(project, "2") == "Xeno Birch Cedar Dale"
    assert couplings(project) == {("3", "1", "Birch", "Dale"), ("3", "2", "Birch", "Dale")}
    assert not api.check(project)
    late = api.delay(project, "2", 600)
    assert [late.find_train(n).expected[-1].arrival for n in "123"] == [8 * 3600 + 45 * 60] * 3


def test_one_to_several_divide(tmp_path):
    trips = "D 8:00, C 8:10, B 8:20", "B 8:23, A 8:33", "B 8:26, X 8:36"
    project = linked(tmp_path, "1,2,4\n1,3,4\n", *trips)
    assert route(project, "3") == "Dale Cedar Birch Xeno"
    assert couplings(project) == {("1", "2", "Dale", "Birch"), ("1", "3", "Dale", "Birch")}
    assert not api.check(project)


def test_several_to_several_wait_for_each_other(tmp_path):
    trips = "A 8:00, B 8:10", "X 8:02, B 8:12", "B 8:20, C 8:30", "B 8:25, A 8:35"
    project = linked(tmp_path, "1,3,5\n1,4,5\n2,3,5\n2,4,5\n", *trips)
    assert len(links(project)) == 4 and not project.couplings


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ("1,9,4\n", 'transfers.txt, row 2 is left out: trips.txt has no trip "9"'),
        ("2,1,4\n", "starts at another station: 2 → 1"),
        ("1,2,four\n", 'transfers.txt, row 2 is left out: "four" is not a whole number'),
    ],
)
def test_faults_are_reported_and_the_trains_kept(tmp_path, rows, note):
    project = linked(tmp_path, rows, "A 8:00, B 8:10", "B 8:20, C 8:30")
    assert note in report(project)
    assert len(project.trains) == 2 and not project.links


def test_couplings_and_workings_come_back(tmp_path):
    project = joined(tmp_path)
    # Two minutes side by side are too short for a coupling to be inferred.
    short = linked(tmp_path, "", "A 8:00, B 8:10, C 8:12, D 8:20", "X 7:59, B 8:10, C 8:12, B 8:14")
    for each in (project, api.join(short, "1", "2", "Birch", "Cedar")):
        api.save(each, tmp_path / "feed.zip")
        back = api.open(tmp_path / "feed.zip")
        assert (couplings(back), links(back)) == (couplings(each), links(each))
        assert route(back, "2") == route(each, "2")
