"""Exporting a feed from the window."""

from PySide6.QtWidgets import QTableWidgetItem

from railgui import api
from tests.railways import railway, with_trains


def test_the_export_asks_once_for_what_the_project_lacks(open_window, tmp_path):
    user = open_window(with_trains(railway(), "A 8:00, B 8:10"))
    (places := tmp_path / "stops.txt").write_text("stop_name,stop_lat,stop_lon\nAsh,50,8\n")
    user.files += [places, tmp_path / "one.zip", tmp_path / "two.zip"]
    user.menu("Export as GTFS")
    user.click(user.dialog.from_file)
    user.dialog.coordinates.setItem(1, 0, QTableWidgetItem("50.1"))
    user.fill(agency="North", url="north.example.org", time_zone="Europe/Oslo")
    assert user.dialog.error_label.text() == "Birch: Give both the latitude and the longitude"
    user.dialog.coordinates.setItem(1, 1, QTableWidgetItem("8"))
    user.fill()
    user.wait((tmp_path / "one.zip").exists)
    user.menu("Export as GTFS")
    feed = api.open(tmp_path / "two.zip")
    assert (feed.name, feed.feed.time_zone) == ("North", "Europe/Oslo")
    assert [station.latitude for station in feed.network.stations] == [50, 50.1]
