"""Tests of recognising a source's format, and of refusing unknown or damaged sources."""

import os
import sys
import zipfile

import pytest

from railgui.errors import InputError
from railgui.formats import registry
from tests.formats.gtfs.feeds import LOCAL, feed, numbers
from tests.railways import railway

ROWS = "train,station,arrival,departure\n1,Ash,,8:00\n1,Birch,8:10,\n"


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def test_tables_are_found_in_a_zip_or_a_file_of_any_name(tmp_path):
    (tmp_path / "summer.txt").write_text(ROWS)
    for path in (tmp_path / "summer.txt", zipped(tmp_path / "summer.zip", {"timetable.csv": ROWS})):
        project = registry.read(path)
        assert (project.name, numbers(project)) == ("summer", ["1"])
        assert registry.survey(path) is None
        assert not registry.is_project_file(path)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_file_name_in_an_old_code_page_does_not_stop_saving(tmp_path):
    path = tmp_path / os.fsdecode(b"Z\xfcrich.csv")
    path.write_text(ROWS)
    registry.write(registry.read(path), f"{tmp_path}/plan.railgui")
    assert registry.read(tmp_path / "plan.railgui").name.endswith("rich")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "Cannot read input"),
        (b"", "input is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "input is not a railgui project"),
        (b'{"trains": []}', "input is not a railgui project"),
        (b"Dear all,\n", "input: No row names the columns train, station"),
        (b"PK\x03\x04 and no more", "input is damaged or cut short"),
        (b"\xd0\xcf\x11\xe0 and no more", "input cannot be read as a workbook"),
    ],
)
def test_what_is_no_timetable_is_refused(tmp_path, content, message):
    if content is not None:
        (tmp_path / "input").write_bytes(content)
    with pytest.raises(InputError, match=message):
        registry.read(tmp_path / "input")


def test_a_zip_with_two_feeds_asks_for_a_choice(tmp_path):
    files = {f"{kind}/{n}": text for kind in ("bus", "rail") for n, text in feed(LOCAL).items()}
    with pytest.raises(InputError, match="several timetables, in bus and rail"):
        registry.read(zipped(tmp_path / "both.zip", files))


def test_a_zip_with_a_wrong_byte_is_refused_or_read_right(tmp_path):
    path = zipped(tmp_path / "feed.zip", feed(LOCAL))
    content, project = path.read_bytes(), registry.read(path)
    for at in range(0, len(content), 11):
        path.write_bytes(content[:at] + bytes([content[at] ^ 0xFF]) + content[at + 1 :])
        try:
            assert registry.read(path) == project
        except InputError as error:
            assert "feed.zip" in str(error)


def test_an_unknown_ending_lists_the_known_ones(tmp_path):
    with pytest.raises(InputError, match=r"\.railgui, \.xlsx"):
        registry.write(railway(), f"{tmp_path}/plan.doc")
