"""Reading the railway from each form of extract."""

import json
import pickle
import random
from contextlib import suppress

import numpy as np
import osmium
import pytest

from railgui import progress
from railgui.errors import InputError
from railgui.formats.common.source import Source
from railgui.formats.osm import read_tracks
from railgui.formats.osm.tags import marker_of, speed_kmh
from railgui.model.map.features import Marker, MarkerKind, Way
from railgui.model.map.track_map import TrackMap
from tests.maps import Drawing, position

FORMS = ["a.osm", "a.osm.pbf", "a.osm.gz", "a.osm.bz2", "body.json", "geom.json", "a.geojson"]
SIGNAL = {"railway": "signal", "railway:signal:direction": "backward", "ref": "N2"}


def drawing():
    return (
        Drawing()
        .track(0, 1000, usage="main", maxspeed="50 mph")
        .loop(200, 800, service="siding")
        .way((0, 90), (1000, 90), railway="abandoned")
        .way((0, 50), (300, 0), railway="", highway="residential")
        .way((400, 2), (600, 2), railway="platform", ref="1;2")
        .node(200, railway="switch")
        .node(700, **SIGNAL)
        .node(500, railway="stop", name="Łódź", local_ref="2")
        .node(500, 40, railway="station", name="Łódź", **{"name:en": "Lodz"})
        .node(0, 50, public_transport="stop_position", bus="yes", name="Bus stop")
    )


def read(path):
    return read_tracks(Source(path))


@pytest.mark.parametrize("name", FORMS)
def test_each_form_gives_the_same_railway_whatever_its_name(tmp_path, name):
    tracks = read(drawing().save(tmp_path / name).rename(tmp_path / "download"))
    tracks = pickle.loads(pickle.dumps(TrackMap.of(tracks))).tracks
    main = Way(usage="main", forward_kmh=80.5, backward_kmh=80.5)
    assert tracks.ways == [main, Way(service="siding")]
    line = tracks.positions[tracks.nodes_of(0)]
    assert np.allclose(line, [position(x, 0) for x in range(0, 1001, 100)], 0, 2e-7)
    assert tracks.nodes_of(1)[[0, -1]].tolist() == tracks.nodes_of(0)[[2, 8]].tolist()
    assert tracks.markers == {
        2: Marker(MarkerKind.SWITCH),
        5: Marker(MarkerKind.STOP, "Łódź", "2"),
        7: Marker(MarkerKind.SIGNAL, ref="N2", type="main", direction=-1),
    }
    assert {(p.kind, p.other_names) for p in tracks.places} == {
        ("stop", ()),
        ("station", ("Lodz",)),
    }
    assert [platform.refs for platform in tracks.platforms] == [("1", "2")]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_that_windows_has_saved_is_read(tmp_path, encoding):
    (tmp_path / "map.json").write_text(json.dumps(drawing().elements(), indent=1), encoding)
    assert len(read(tmp_path / "map.json").ways) == 2


@pytest.mark.parametrize("is_sorted", [True, False])
def test_a_file_of_many_blocks_is_read_in_batches(tmp_path, is_sorted):
    ids, on_track = list(range(1, 17_000)), [5, 8000, 8001, 16_999]
    with osmium.SimpleWriter(tmp_path / "a.osm.pbf") as writer:
        for key in ids if is_sorted else ids[::-1]:
            writer.add_node(osmium.osm.mutable.Node(id=key, location=position(key, 0)[::-1]))
        writer.add_way(osmium.osm.mutable.Way(id=1, nodes=on_track, tags={"railway": "rail"}))
    percentages = []
    with progress.reported_to(percentages.append):
        tracks = read(tmp_path / "a.osm.pbf")
    assert np.allclose(tracks.positions, [position(x, 0) for x in on_track], 0, 2e-7)
    assert len(percentages) > 4


def test_a_way_is_cut_at_a_node_that_is_missing_or_far_away(tmp_path):
    elements = Drawing().track(0, 900).elements()
    elements[8] |= {"lat": 0, "lon": 0}
    del elements[3]
    (tmp_path / "a.json").write_text(json.dumps({"elements": elements}))
    assert np.diff(read(tmp_path / "a.json").starts).tolist() == [2, 4, 2]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('<osm version="0.6"></osm>', "has no railway"),
        ('<osm version="0.6"><node id="1"', "damaged or cut short"),
        (
            '{"elements":[{"type":"way","nodes":[1,2],"tags":{"railway":"rail"}}]}',
            "not their nodes",
        ),
        ('{"elements":[{"type":"node","lat":[]}]}', "Object 1 has a wrong value"),
        ('{"elements":[],"remark":"runtime error: timed out"}', "Overpass did not finish"),
        (
            '{"features":[{"properties":{"railway":"rail"},'
            '"geometry":{"type":"LineString","coordinates":[[4e5,5e6],[4e5,6e6]]}}]}',
            "not longitudes and latitudes",
        ),
        ("train,station", "is not a map"),
    ],
)
def test_a_useless_file_is_refused_with_its_cause(tmp_path, content, cause):
    (tmp_path / "extract").write_text(content)
    with pytest.raises(InputError, match=f"extract.*{cause}"):
        read(tmp_path / "extract")


@pytest.mark.parametrize("name", FORMS)
def test_a_damaged_file_raises_only_input_errors(tmp_path, name):
    path, rng = drawing().save(tmp_path / name), random.Random(name)
    whole = path.read_bytes()
    for _ in range(8):
        at = rng.randrange(len(whole))
        path.write_bytes(whole[:at] + rng.randbytes(2) + whole[at + 2 :])
        with suppress(InputError):
            read(path)
    path.write_bytes(whole[: len(whole) // 2])
    with pytest.raises(InputError):
        read(path)


def test_speeds_and_signals_are_read_from_their_tags():
    speeds = ["120", "60 mph", "100;80", "signals", "0", "-5", "1e9"]
    assert list(map(speed_kmh, speeds)) == [120, 96.6, 100, None, None, None, None]
    assert marker_of(SIGNAL | {"railway:signal:minor": "DE-ESO:sh"}).type == "shunting"
    assert marker_of(SIGNAL | {"railway:signal:whistle": "DE-ESO:bü4"}) is None


def test_a_null_byte_in_a_text_is_refused_before_osmium_crashes_on_it(tmp_path):
    path = tmp_path / "plain.osm.pbf"
    with osmium.SimpleWriter(osmium.io.File(path, "pbf,pbf_compression=none")) as writer:
        osmium.apply(str(drawing().save(tmp_path / "a.osm")), writer)
    assert len(read(path).ways) == 2
    path.write_bytes(path.read_bytes().replace(b"siding", b"si\0ing"))
    with pytest.raises(InputError, match="damaged"):
        read(path)
