"""Tests that a project file round-trips exactly, diffs well, and reports its faults."""

import difflib
import json
import random
from collections import defaultdict
from dataclasses import fields, is_dataclass, replace
from functools import cache

import numpy as np
import pytest

from railgui.errors import InputError
from railgui.formats import registry
from railgui.formats.common.operating_day import with_operating_day
from railgui.formats.project_file.reader import decode_project, read_project
from railgui.formats.project_file.schema import VERSION
from railgui.formats.project_file.writer import encode_project, write_project
from railgui.model.days.views import day_view, plan_view
from railgui.model.operations.closure import Closure
from railgui.model.project import Project
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.category import Category
from tests.formats.damage import damaged
from tests.formats.projects import full_days, full_project
from tests.railways import A, B, railway, t, with_parts, with_trains

SEEDS = range(60)
# Only the view of a day, or a check of several dates, varies these fields.
OF_VIEWS_ONLY = {
    *(("Project", "now"), ("Project", "other_dates"), ("Scenario", "source")),
    *(("Train", "day_state"), ("Delay", "repeats"), ("StationWork", "closed")),
    ("SlowOrder", "day"),
}

# Files like this one are on people's disks, so it must open for as long as railgui exists.
VERSION_1 = """\
{"format":"railgui","version":1,"name":"Test","stations":[
  {"id":1,"name":"Ash"},
  {"id":2,"name":"Birch"}
],"sections":[
  {"from":"Ash","to":"Birch","km":10.0,"tracks":1}
],"lines":[
  {"name":"Main","stations":[
    "Ash",
    "Birch"
  ]}
],"categories":[
  {"name":"Local","colour":"#0072b2"}
],"scenarios":[
  {"name":"Base","trains":[
    {"id":1,"number":"1","category":"Local","calls":[
      {"at":"Ash","arr":"23:55:00","stop":true},
      {"at":"Birch","arr":"24:05:00","dep":"24:06:30","stop":true}
    ]}
  ],"closures":[
    {"from":"Ash","to":"Birch","start":"01:00:00","end":"04:00:00","repeats":true}
  ]}
]}
"""


def small(**section):
    project = with_trains(railway(2, **{"tracks": 1} | section), "A 23:55, B 24:05-24:06:30")
    return with_parts(project, closures=(Closure(A, B, t("1:00"), t("4:00"), True),))


def changed_lines(old, new):
    lines = (encode_project(project).decode().splitlines() for project in (old, new))
    return [line for line in difflib.ndiff(*lines) if line[0] in "+-"]


@cache
def as_saved(seed):
    return full_days(seed) if seed % 2 else with_operating_day(full_project(seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_save_then_open_is_the_identity_and_the_text_is_stable(seed):
    project = as_saved(seed)
    content = encode_project(project)
    opened = decode_project(content)
    assert opened == project
    assert [list(s.trains) for s in opened.scenarios] == [list(s.trains) for s in project.scenarios]
    assert encode_project(opened) == content
    assert json.loads(content)["version"] == VERSION


def test_the_seeds_vary_every_field_of_the_model():
    """A new field fails here until `full_project` fills it, and then until the file keeps it."""
    seen = defaultdict(set)

    def visit(item):
        if isinstance(item, Calls | dict):
            item = tuple(item.values() if isinstance(item, dict) else item)
        if hasattr(item, "_fields") or is_dataclass(item):
            for name in getattr(item, "_fields", None) or [f.name for f in fields(item)]:
                value = getattr(item, name)
                if is_dataclass(value) and not fields(value):
                    continue
                values = seen[type(item).__name__, name]
                if len(values) < 2:
                    values.add(repr(value))
                visit(value)
        elif isinstance(item, tuple):
            for element in item:
                visit(element)

    for seed in SEEDS:
        visit(as_saved(seed))
    constant = {field for field, values in seen.items() if len(values) < 2}
    assert constant == OF_VIEWS_ONLY


def test_an_empty_project_is_kept(tmp_path):
    write_project(Project(), tmp_path / "new.railgui")
    assert read_project(tmp_path / "new.railgui") == Project()


def test_version_1_is_read_and_written_again_with_only_its_version_raised():
    assert decode_project(VERSION_1.encode()) == small()
    present = VERSION_1.replace('"version":1', f'"version":{VERSION}')
    assert encode_project(small()).decode() == present


@pytest.mark.parametrize("number", [int, float, np.int64, np.float64])
def test_the_type_of_a_number_does_not_reach_the_file(number):
    def project(cast):
        category = Category("Local", weight=cast(2), stops={A: cast(30)})
        return replace(small(km=cast(10), headway_s=cast(90)), categories=(category,), now=cast(5))

    assert encode_project(project(number)) == encode_project(project(int))
    assert decode_project(encode_project(project(number))) == plan_view(project(int))


def test_a_small_edit_changes_one_line():
    old = with_trains(railway(), "A 8:00, B 8:10-8:11, C 8:20", "A 9:00, B 9:10, C 9:20")
    new = with_trains(railway(), "A 8:00, B 8:10-8:12, C 8:20", "A 9:00, B 9:10, C 9:20")
    assert changed_lines(old, new) == [
        '-       {"at":"Birch","arr":"08:10:00","dep":"08:11:00","stop":true},',
        '+       {"at":"Birch","arr":"08:10:00","dep":"08:12:00","stop":true},',
    ]
    assert len(changed_lines(old, old.with_trains([replace(old.trains[2], locked=True)]))) == 2
    assert len(changed_lines(small(), small(headway_s=120))) == 2


def test_a_scenario_repeats_no_train_of_the_base():
    base = small().scenario
    content = encode_project(replace(small(), scenarios=(base, replace(base, name="Copy"))))
    assert json.loads(content)["scenarios"][1]["trains"] == [1]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_file_that_an_editor_saved_again_opens_under_any_name(tmp_path, encoding):
    text = json.dumps(json.loads(VERSION_1), indent=4, sort_keys=True).replace("\n", "\r\n")
    (tmp_path / "plan.json").write_bytes(text.encode(encoding))
    assert registry.is_project_file(tmp_path / "plan.json")
    assert registry.read(tmp_path / "plan.json") == small()


def test_a_file_that_is_cut_anywhere_says_so():
    for length in range(1, len(VERSION_1.rstrip())):
        line = VERSION_1[:length].count("\n") + 1
        with pytest.raises(InputError, match=f"(cut short|damaged) at line {line}"):
            decode_project(VERSION_1[:length].encode())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version":1', '"version":99,"layouts":7', "newer railgui .* format 99.* Upgrade"),
        ('"railgui"', '"other"', "not a railgui project"),
        (VERSION_1, " \n", "empty"),
        (VERSION_1, "[1]", "Expected `object`"),
        ('"Test"', "[" * 100_000, "nested|wrong value"),
        ('],"lines"', '<<<<<<< HEAD\n],"lines"', "damaged at line 6"),
        ('"Main"', '"Zürich"', "not UTF-8 text at line 7"),
        ('"km":10.0', '"km":"ten"', r"Expected `float`.*sections\[0\].km"),
        ('"tracks":1', '"trakcs":1', "unknown field `trakcs`"),
        ('"km":10.0', '"km":-1', "Section Ash–Birch: .* between"),
        ('"at":"Birch"', '"at":"Beech"', 'Train 1: Unknown station "Beech"'),
        ("24:05:00", "23:05:00", "Train 1: Birch: The train would arrive before"),
        ("24:05:00", "24:65:00", 'Train 1: "24:65:00" is not a time'),
        ('"category":"Local"', '"category":"Fast"', 'Train 1: Unknown category "Fast"'),
        ('"#0072b2"', '"#0072b2","stops":[["Ash",1],["Ash",2]]', "stop at Ash is given twice"),
        ("04:00:00", "00:30:00", "Ash–Birch 01:00:00: The end must come after"),
        ('"name":"Test"', '"active":3', "active scenario"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named(tmp_path, old, new, message):
    (tmp_path / "plan.railgui").write_bytes(VERSION_1.replace(old, new).encode("cp1252"))
    with pytest.raises(InputError, match=f"^plan.railgui: .*({message})"):
        registry.read(tmp_path / "plan.railgui")


@pytest.mark.parametrize("seed", range(6))
def test_a_mutated_file_is_refused_or_is_a_sound_project(seed):
    rng, text = random.Random(seed), encode_project(as_saved(seed)).decode()
    refused = 0
    for _ in range(80):
        try:
            project = decode_project(damaged(rng, text).encode())
        except InputError:
            refused += 1
        else:
            assert decode_project(encode_project(project)) == project
            day_view(project)
    assert refused > 40


def test_a_project_with_a_line_above_it_is_still_known_as_one(tmp_path):
    (tmp_path / "plan.json").write_text("// summer\n" + VERSION_1)
    with pytest.raises(InputError, match="damaged at line 1"):
        registry.read(tmp_path / "plan.json")
