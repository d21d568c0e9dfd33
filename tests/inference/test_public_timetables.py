"""Real timetables, against what is known of their railways."""

from itertools import pairwise

import pytest

from railgui import api
from railgui.model.infrastructure.router import Router
from tests.data import opened

TIMETABLES = (
    *(f"gtfs/{name}.zip" for name in ("caltrain-2017", "germany-2019", "lirr", "morocco")),
    *(f"gtfs/{name}.zip" for name in ("romania", "sao-paulo-cptm", "wkd-warsaw")),
    *(f"oudia/{name}" for name in ("obama.oud", "sagano.oud", "second-sample2.oud2", "utsube.oud")),
    *(f"qetrc/{name}.json" for name in ("chengkun-2018", "chongqing-hub-2019")),
    *(f"qetrc/{name}.pyetgr" for name in ("jingjin", "qetrc-sample")),
    "qetrc/jinghu-xuzhou-shanghai-2019.json",
    "railml/opentrack-timetable-2.2.railml",
    "realtime/caltrain-2026/static.zip",
    *(f"sheets/caltrain-weekday-{way}.csv" for way in ("north", "south")),
    *(f"sheets/china-planned-{way}.xlsx" for way in ("down", "up")),
)


def tracks_between(project, first, last):
    network = project.network
    ends = (next(s.id for s in network.stations if s.name.startswith(n)) for n in (first, last))
    return {network.section(*step).tracks for step in pairwise(Router(network).shortest(*ends))}


@pytest.mark.parametrize(
    ("name", "first", "last", "tracks"),
    [
        ("oudia/obama.oud", "綾部", "敦賀", 1),
        ("netex/oslo-bergen.zip", "Dale", "Myrdal", 1),
        ("oudia/utsube.oud", "近鉄四日市", "内部", 1),
        ("oudia/utsube.oud", "日永", "西日野", 1),
        ("gtfs/wkd-warsaw.zip", "Warszawa Śródmieście", "Podkowa Leśna Główna", 2),
        ("gtfs/wkd-warsaw.zip", "Podkowa Leśna Główna", "Grodzisk Mazowiecki Radońska", 1),
        ("gtfs/caltrain-2017.zip", "San Francisco", "San Jose", 2),
        ("realtime/caltrain-2026/static.zip", "San Francisco", "San Jose", 2),
        ("gtfs/lirr.zip", "Hicksville", "Huntington", 2),
        ("gtfs/lirr.zip", "Huntington", "Port Jefferson", 1),
        ("gtfs/lirr.zip", "Ronkonkoma", "Greenport", 1),
    ],
)
def test_single_and_double_track(name, first, last, tracks):
    assert tracks_between(opened(name), first, last) == {tracks}


@pytest.mark.parametrize(
    ("name", "station", "tracks"),
    [
        *(("oudia/utsube.oud", name, 2) for name in ("日永", "泊")),
        *(("oudia/utsube.oud", name, 1) for name in ("赤堀", "南日永", "追分", "小古曽")),
        *(("oudia/obama.oud", name, 2) for name in ("若狭高浜", "小浜", "美浜")),
        *(("oudia/obama.oud", name, 1) for name in ("三松", "若狭和田", "東小浜")),
    ],
)
def test_loops_and_halts(name, station, tracks):
    assert opened(name).network.find_station(station).tracks == tracks


@pytest.mark.parametrize("name", TIMETABLES)
def test_a_timetable_opens_with_at_most_two_conflicts_in_a_hundred_trains(name):
    project = opened(name)
    conflicts = api.check(project)
    assert len(conflicts) <= 0.02 * len(project.trains)
    assert not any(conflict.new for conflict in conflicts)


@pytest.mark.parametrize("name", ["gtfs/lirr.zip", "oudia/sagano.oud"])
def test_inferring_again_takes_no_track_away_and_adds_no_conflict(name):
    project = opened(name)
    again = api.infer(project)
    for places in ("stations", "sections"):
        pairs = zip(getattr(project.network, places), getattr(again.network, places), strict=True)
        assert all(new.tracks >= old.tracks for old, new in pairs)
    assert len(api.check(again)) <= len(api.check(project))
