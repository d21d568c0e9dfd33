"""Tests that files saved by each release still open whole. Those files are never regenerated."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from railgui import api
from railgui.formats.project_file import writer
from railgui.formats.project_file.reader import decode_project
from railgui.formats.project_file.schema import VERSION
from railgui.formats.project_file.writer import encode_project
from railgui.model.days.items import items_of, with_items
from railgui.model.days.views import day_shown, day_view
from tests.formats.project_file.released_meaning import meaning
from tests.railways import t

FOLDER = Path(__file__).parent / "released"
FILES = sorted(FOLDER.glob("*.railgui"))
WITH_DAYS = FOLDER / "version-2b.railgui"
# What belongs to the operating day now comes after what belongs to the plan.
ANY_ORDER = ("trains", "links", "couplings", "closures", "slow_orders", "shunts", "pins")

each_file = pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)


def is_kept(old, new, key=""):
    if isinstance(old, dict) and isinstance(new, dict):
        return all(name in new and is_kept(value, new[name], name) for name, value in old.items())
    if not (isinstance(old, list) and isinstance(new, list) and len(old) == len(new)):
        return old == new
    if key in ANY_ORDER:
        return all(any(is_kept(each, other) for other in new) for each in old)
    return all(map(is_kept, old, new))


def as_one_list(scenario):
    items = dict.fromkeys(items_of(scenario.plan) + items_of(scenario))
    return with_items(replace(scenario, days={}), items)


@each_file
def test_it_has_the_same_trains_times_and_conflicts_even_after_saving(path):
    expected, project = json.loads(path.with_suffix(".json").read_bytes()), api.open(path)
    assert meaning(project) == expected
    assert meaning(day_shown(decode_project(encode_project(project)))) == expected


@each_file
def test_no_value_is_lost(path, monkeypatch):
    old, project = json.loads(path.read_bytes()), api.open(path)
    project = decode_project(encode_project(project))
    if not project.dated:
        # Write the operating day where the old file has it: among the plan's trains and closures.
        project = day_shown(project)
        project = replace(project, scenarios=tuple(map(as_one_list, project.scenarios)))
        monkeypatch.setattr(writer, "plan_view", lambda project: project)
        assert old.pop("now", None) == writer.any_time_text(project.now)
        project = replace(project, now=None)
    new = json.loads(encode_project(project))
    for key, value in (old | {"version": VERSION}).items():
        assert is_kept(value, new[key]), key


def test_what_belongs_to_the_day_becomes_its_log_and_can_be_withdrawn():
    project = api.switch_scenario(api.open(FOLDER / "version-1d.railgui"), "Base")
    assert [entry.text for entry in api.log(project)] == [
        "Extra train 6 leaves Ash at 09:20 for Cedar; 4 forms 6 at Ash",
        "Birch–Cedar closed 09:35–10:00",
        "Ash–Birch limited to 50 km/h 08:00–10:00",
        "1 will leave Ash at 08:10, 10 min late",
        "3 will leave Birch at 24:12, 15 min late",
    ]
    # Last night's run of 3 is on time.
    runs = [run for run in day_view(project).trains.values() if run.number == "3" and run.day <= 0]
    assert [run.expected[-1].arrival for run in runs] == [t("24:45"), t("0:30")]
    for entry in api.log(project):
        project = api.withdraw(project, entry)
    assert [train.number for train in project.trains.values() if train.delays] == ["2"]
    assert (len(project.trains), len(project.links), project.slow_orders) == (5, 1, ())
    assert [closure.note for closure in project.closures] == ["Night work"]


def test_calendars_and_days_are_saved_again_byte_for_byte():
    project = api.open(WITH_DAYS)
    present = WITH_DAYS.read_bytes().replace(b'"version":2', b'"version":%d' % VERSION)
    assert encode_project(project) == present
    dates = ("2026-01-05", "2026-01-06", "2026-01-07", "2026-01-08")
    departures = [api.show_date(project, d).find_train("1").expected.departure for d in dates]
    assert departures == [t("8:05"), t("8:00"), t("8:01"), t("8:00")]


def test_every_version_has_a_file():
    assert {json.loads(path.read_bytes())["version"] for path in FILES} == {*range(1, VERSION + 1)}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            '"kind":"delayed"',
            '"kind":"late"',
            r"scenarios\[0\].days\[0\].log\[0\].reports\[0\].kind",
        ),
        ('"time":"00:05:00"', '"time":"soon"', 'Day 2026-01-05: Log entry 1: "soon" is not a time'),
        ('"at":"Ash","kind"', '"at":"Oak","kind"', 'Day 2026-01-05: Log entry 1: .* "Oak"'),
        ('"number":5,', '"number":2,', "Day 2026-01-06: Log entry 2: Its number is out of order"),
        ('"decides":["calls"]', '"decides":["days"]', 'Log entry 2: .* cannot change "days"'),
        ('{"train":2,"decides":["calls', '{"train":9,"decides":["calls', "entry 2: .* id 9"),
        ("08:16:00", "08:06:00", "Day 2026-01-05: Log entry 2: Train 2: Birch"),
        ('{"train":5,', '{"train":6,', "Day 2026-01-06: Log entry 7: .* another train"),
        ("[3,-1]", "[3,-999]", "Day 2026-01-06: Log entry 3: The day of a run"),
        ('"end":"09:00:00"', '"end":"07:00:00"', "Log entry 6: .* The end must come after"),
        ('"now":"00:30:00"', '"now":"-00:30:00"', "Day 2026-01-06: The present time"),
        ('{"date":"2026-01-07"', '{"date":"2026-01-05"', "Day 2026-01-05: .* given twice"),
        ('{"date":"2026-01-07"', '{"date":"2026-02-30"', r"scenarios\[0\].days\[2\].date"),
        ('{"date":"2026-01-07",', "{", "Day 2026-01-07: The base scenario has no record"),
        ('"packed":"eAFj', '"packed":"eAFk', "Day 2026-01-07: The recorded times are damaged"),
        ("not 2026-05-01", "not 2026-05-32", "Train 1: .*2026-05-32"),
        ('"days":"Sat,Sun"', '"days":"Fri,Sat"', "There is already a train 2"),
    ],
    ids=range(17),
)
def test_a_fault_in_a_calendar_or_a_day_is_named_with_its_place(old, new, message):
    with pytest.raises(api.InputError, match=message):
        decode_project(WITH_DAYS.read_text().replace(old, new, 1).encode())


def test_a_report_that_pushes_a_train_out_of_range_is_refused():
    text = WITH_DAYS.read_text().replace("08:22:00", "743:59:00", 1)
    with pytest.raises(api.InputError, match=r"Day 2026-01-05: Train 1: .*31 days"):
        decode_project(text.encode())
