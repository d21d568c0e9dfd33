"""shapes.txt gives the same shapes whether or not it is plain enough for the quick reader."""

import pytest

from railgui.formats.common.source import Source
from railgui.formats.gtfs.feed import Feed
from railgui.formats.gtfs.geometry import read_shapes

PLAIN = """shape_id,note,shape_pt_lat,shape_pt_lon,shape_pt_sequence
Vallée,x,0,10.2,3
bus,y,5,5,1
Vallée,z,0,10,1
Vallée,w,0,10.1,2
"""
KM = 22.239  # 0.2° of the equator


def feed_with(folder, content):
    for name in ("routes", "trips", "stops", "stop_times", "calendar"):
        (folder / f"{name}.txt").touch()
    (folder / "shapes.txt").write_bytes(content)
    return Feed(Source(folder))


def shapes(folder, content):
    return read_shapes(feed_with(folder, content), {"Vallée"})


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode(),
        PLAIN.rstrip().encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("cp1252"),
        PLAIN.replace("\n", "\r\n").encode(),
        PLAIN.replace("\n", "\r", 2).encode(),
        PLAIN.replace("\n", "\n\n").encode(),
        PLAIN.replace(",", ";").encode(),
        PLAIN.replace("Vallée,x", '"Vallée","a,b"').encode(),
        PLAIN.replace("Vallée,x", " Vallée ,x").encode(),
        PLAIN.replace(",x,", ', "a,1,2,3,b",').encode(),
        PLAIN.replace("note", '"a,b"').encode(),
        PLAIN.replace("5,5", "five,nan").encode(),
    ],
)
def test_every_way_of_writing_gives_the_same_shape(tmp_path, content):
    found = shapes(tmp_path, content)
    assert {name: shape.km[-1] for name, shape in found.items()} == {
        "Vallée": pytest.approx(KM, 1e-4)
    }


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (PLAIN.replace("10.1", "nan"), 'row 5: shape_pt_lon: "nan" is not a number'),
        (PLAIN.replace("0,10,1", "0,10"), 'row 4: "shape_pt_sequence" is blank'),
        (PLAIN.replace(",x,", ',"x,').replace(",z,", ',"z,'), "row 2: A quotation mark"),
    ],
)
def test_a_fault_is_named_by_its_row_and_the_rest_is_read(tmp_path, text, error):
    feed = feed_with(tmp_path, text.encode())
    assert read_shapes(feed, {"Vallée"})["Vallée"].km[-1] > KM / 3
    assert error in feed.notes[0]


def test_a_file_without_rows_has_no_shapes(tmp_path):
    assert shapes(tmp_path, PLAIN.splitlines()[0].encode() + b"\n\n") == {}
