"""What the railML 2.4 schema demands of a written file, where a writer could well go wrong."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from railgui import api
from railgui.model.project import Project
from railgui.model.timetable.category import Stock
from railgui.model.timetable.feed_ids import FeedIds
from tests.data import opened
from tests.formats.projects import full_days, full_project
from tests.railways import railway, with_trains

NEVER_EMPTY = re.compile("tracks|operationControlPoints|formations|categories|trains|.*Periods")


def written(project, folder):
    api.save(project, folder / "out.railml")
    elements = list(ElementTree.parse(folder / "out.railml").iter())
    for element in elements:
        element.tag = element.tag.rpartition("}")[2]
    return elements


@pytest.mark.parametrize("make", [lambda: full_project(1), lambda: full_days(2), Project])
def test_ids_references_and_lists_are_as_the_schema_wants(tmp_path, make):
    elements = written(make(), tmp_path)
    ids = [each.get("id") for each in elements if "id" in each.attrib]
    assert len(set(ids)) == len(ids)
    assert all(re.fullmatch(r"[a-z]\w*", key, re.ASCII) for key in ids)
    for each in elements:
        assert {text for key, text in each.items() if key.lower().endswith("ref")} <= set(ids)
        assert len(each) or not NEVER_EMPTY.fullmatch(each.tag)
        assert each.tag != "macroscopicNode" or each.keys() == ["ocpRef"]


def test_lengths_and_masses_are_plain_decimals(tmp_path):
    project = replace(railway(), stock=(Stock("Unit", 1e-5, 100 / 3),))
    (formation,) = (each for each in written(project, tmp_path) if each.tag == "formation")
    assert (formation.get("length"), formation.get("bruttoWeight")) == ("0", "33.333")


def test_the_time_zone_and_a_cancellation_are_read_back(tmp_path):
    project = replace(with_trains(railway(), "A 8:00, B 8:10"), feed=FeedIds("Europe/Oslo"))
    written(project.with_trains([replace(project.trains[1], cancelled=True)]), tmp_path)
    again = api.open(tmp_path / "out.railml")
    assert (again.feed.time_zone, again.trains[1].cancelled) == ("Europe/Oslo", True)


def test_assumed_tracks_and_loops_give_a_warning_and_stay_assumed(tmp_path):
    project = opened("netex/oslo-bergen.zip")
    assert "only assumed: the tracks of" in api.save(project, tmp_path / "out.railml")[0]
    before, after = project.network, api.open(tmp_path / "out.railml").network
    assert [s.is_added for s in after.stations] == [s.is_added for s in before.stations]
    assert {s.certainty("tracks") for s in after.sections} == {"doubtful"}
