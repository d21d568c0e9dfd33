"""Fetching snapshots from a server on loopback, and from files."""

import base64
import email.utils
import gzip
import json
import time
import traceback

import pytest
from google.transit import gtfs_realtime_pb2 as realtime

from railgui import api
from railgui.cli.main import main
from railgui.formats.gtfs_realtime import snapshot
from railgui.formats.gtfs_realtime.download import Address, download
from railgui.formats.gtfs_realtime.snapshot import FeedError, decode
from railgui.formats.gtfs_realtime.sources import source_at
from tests.formats.gtfs_realtime.messages import message, posix, timetable, trip
from tests.formats.gtfs_realtime.server import reply, serving, silence

GOOD = message("8:13", trip("1", "A -8:01, B 8:12-8:16"), trip("9"))
KEY = "s3cret"


def with_keys(url):
    return Address(url.replace("//", f"//me:{KEY}@") + f"?api_key={KEY}&{KEY}", "x-key", KEY)


def drip(handler):
    reply(Content_Length=10_000)(handler)
    for _ in range(10_000):
        handler.wfile.write(b"x")
        time.sleep(0.01)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (silence, "not answered within 0.05 s"),
        (drip, "not answered within 0.05 s"),
        (lambda handler: None, "cut short"),
        (lambda handler: handler.wfile.write(f"{KEY}\r\n\r\n".encode()), "not HTTP"),
        (lambda handler: handler.send_error(500, KEY), "HTTP 500 Internal Server Error"),
        (reply(status=403), "Check the key"),
        (reply(status=429), "limits the rate"),
        (reply(GOOD, Content_Length=len(GOOD) + 9), "cut short"),
        (reply(GOOD[:-3]), "cut short or garbled"),
        (reply(gzip.compress(GOOD)[:-9]), "cut short or garbled"),
        (reply(b"\xff" * 99), "garbled"),
        (reply(b""), "empty"),
        (reply(f"<html>{KEY}</html>".encode()), "web page"),
        (reply(message(0, trip("1"))), "when it was made"),
        (reply(Content_Length=2**20 + 1), "larger than 1 MB"),
        (reply(b"x" * (2**20 + 1), Content_Length=None), "larger than 1 MB"),
        (reply(gzip.compress(bytes(2**20 + 1), 1)), "larger than 1 MB"),
        (reply(status=302, Location=f"/again?{KEY}"), "more than 5 times"),
        (reply(status=302, Location=f"mailto:{KEY}"), "not a web address"),
    ],
)
def test_a_failure_is_named_without_the_key(server, monkeypatch, answer, cause):
    monkeypatch.setattr(snapshot, "MOST_BYTES", 2**20)
    server.reply, address = answer, with_keys(server.url)
    with pytest.raises(FeedError, match=cause) as caught:
        decode(download(address, 0.05 if answer in (silence, drip) else 30))
    assert KEY not in "".join(traceback.format_exception(caught.value)) + repr(address)


def test_retry_after_is_seconds_or_a_date(server):
    soon = email.utils.formatdate(time.time() + 600, usegmt=True)
    for text, seconds in (("120", 120), (soon, 600), ("soon", 0)):
        server.reply = reply(status=503, Retry_After=text)
        [error] = source_at(server.url).poll()
        assert error.retry_after_s == pytest.approx(seconds, abs=30)


def test_the_key_follows_a_redirect_on_its_own_server_only(server):
    def redirect(handler):
        query = handler.path.partition("?")[2]
        target = f"{other.url}?{query}&sig=1" if "moved" in handler.path else f"/moved?{query}"
        reply(status=307, Location=target)(handler)

    with serving() as other:
        server.reply, other.reply = redirect, reply(gzip.compress(GOOD), Content_Encoding="gzip")
        assert decode(download(with_keys(server.url))).time == posix("8:13")
    user = "Basic " + base64.b64encode(f"me:{KEY}".encode()).decode()
    assert [(KEY in path, h["x-key"], h["authorization"]) for path, h in server.requests] == [
        (True, KEY, user)
    ] * 2
    [(path, headers)] = other.requests
    assert path == "/trips?sig=1"
    assert not {"x-key", "authorization"} & headers.keys()


@pytest.mark.parametrize(
    ("place", "header", "key"),
    [
        (f"ftp://127.0.0.1/{KEY}", "", ""),
        (f"http://127.0.0.1:{KEY}/", "", ""),
        (f"feed.invalid/?key={KEY}", "", ""),
        ("http://127.0.0.1/", "x-key", f"{KEY}\nmore"),
        ("http://127.0.0.1/", f"x-key: {KEY}", ""),
        ("http://127.0.0.1/", "", KEY),
    ],
)
def test_a_bad_address_is_refused_without_repeating_it(place, header, key):
    with pytest.raises(api.InputError) as caught:
        source_at(place, header, key)
    assert KEY not in str(caught.value)


def test_a_folder_gives_each_new_snapshot_once_in_order_of_time(tmp_path):
    header = {"gtfs_realtime_version": "2.0", "timestamp": posix("9:00")}
    vehicles = realtime.FeedMessage(
        header=header, entity=[{"id": "1", "vehicle": {"stop_id": "A"}}]
    )
    files = {"a.pb": GOOD, "b.pb": message("8:00"), "c.pb": GOOD[:-3], "static.zip": b"PK"}
    for name, content in (files | {"v.pb": vehicles.SerializeToString()}).items():
        (tmp_path / name).write_bytes(content)
    source = source_at(str(tmp_path))
    fault, *good = source.poll()
    assert str(fault).startswith("c.pb: The data is cut short")
    assert [each.time for each in good] == [posix("8:00"), posix("8:13")]
    assert list(source.poll()) == []
    (tmp_path / "c.pb").write_bytes(message("8:14"))
    assert [each.time for each in source.poll()] == [posix("8:14")]
    with pytest.raises(api.InputError, match="vehicle positions or alerts, but no trip updates"):
        api.read_feed(timetable(), tmp_path / "v.pb")


def test_the_command_forecasts_from_an_address_and_keeps_no_key(
    server, tmp_path, monkeypatch, capsys
):
    api.save(timetable(), plan := tmp_path / "plan.railgui")
    monkeypatch.setenv("RAILGUI_FEED_KEY", KEY)
    words = ["forecast", str(plan), "--feed", with_keys(server.url).url, "--key-header", "x-key"]
    assert main(words) == 2
    assert capsys.readouterr().err == "railgui: 127.0.0.1: HTTP 404 Not Found\n"
    server.reply = reply(GOOD)
    assert main([*words, "--json", "-o", str(out := tmp_path / "out.railgui")]) == 0
    data = json.loads(capsys.readouterr().out)
    assert [data[key] for key in ("date", "now_s", "matched", "unmatched")] == [
        "2025-01-07",
        29_580,
        1,
        1,
    ]
    late = [
        (a["station"], a["forecast_s"] - a["planned_s"])
        for a in data["arrivals"]
        if a["train"] == "1"
    ]
    assert late == [("Cedar", 300), ("Dale", 300)]
    assert server.requests[-1][1]["x-key"] == KEY
    assert KEY not in out.read_text()
    assert api.open(out).live_source == (f"{server.url}?api_key=", "x-key")


def test_a_project_without_gtfs_ids_is_told_what_it_lacks(tmp_path):
    with pytest.raises(api.InputError, match="GTFS timetable first"):
        api.read_feed(api.open(api.EXAMPLE), tmp_path)
