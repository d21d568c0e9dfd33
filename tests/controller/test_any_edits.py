"""Any run of edits keeps the project valid, and undoing them all restores the start."""

import random
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from railgui.controller.document import Document
from railgui.errors import InputError
from railgui.formats.project_file.reader import decode_project
from railgui.formats.project_file.writer import encode_project
from railgui.model.days.views import on_date, plan_view, with_mode
from railgui.model.edits import (
    categories,
    lines,
    links,
    scenarios,
    sections,
    stations,
    times,
    trains,
)
from railgui.model.edits.remove_station import remove_station
from railgui.model.edits.restrictions import covering, restrictions_of, swap_restrictions
from railgui.model.edits.running_days import set_running_days
from railgui.model.edits.typed_times import TypedTime, retype
from railgui.model.infrastructure.network import Section
from railgui.model.infrastructure.router import Router
from railgui.model.operations.closure import Closure, SlowOrder
from railgui.model.project import Mode
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.legs import legs_along
from railgui.model.timetable.train import LinkKind
from railgui.model.validation import validate
from railgui.rules.checker import check
from tests.days import DATES, contents, random_plan
from tests.formats.projects import full_project


class NothingToPick(InputError):
    pass


class Picks:
    """The arguments of an edit, drawn from what the project holds."""

    def __init__(self, project, rng):
        self.project, self.rng, self.network = project, rng, project.network

    def one(self, items):
        if not (items := list(items)):
            raise NothingToPick
        return self.rng.choice(items)

    def train(self):
        return self.one(self.project.trains.values())

    def ids(self):
        return list({self.train().id for _ in range(3)})

    def station(self):
        return self.one(self.network.stations).id

    def route(self):
        return Router(self.network).shortest(self.station(), self.station())

    def seconds(self):
        return self.one([-600, -7, 1, 30, 900, 86_000])

    def name(self):
        return self.one(["Ash", "Fast", "Short", "Base", "7", "", f"N{self.rng.randrange(999)}"])


EDITS = []
edit = EDITS.append

edit(lambda p, k: times.shift_trains(p, k.ids(), k.seconds()))
edit(lambda p, k: trains.remove_trains(p, [k.train().id]))
edit(lambda p, k: trains.remove_or_cancel(p, [k.train().id]))
edit(lambda p, k: trains.repeat(p, k.ids(), k.seconds(), 2))
edit(lambda p, k: trains.renumber(p, k.ids(), k.name()))
edit(lambda p, k: trains.add_return(p, k.train().id, k.seconds()))
edit(lambda p, k: trains.set_locked(p, k.ids(), k.one([True, False, False])))
edit(lambda p, k: trains.set_cancelled(p, k.ids(), k.one([True, False])))
edit(lambda p, k: trains.add_from_category(p, k.one(p.categories).name, k.route(), 500))
edit(lambda p, k: remove_station(p, k.station()))
edit(lambda p, k: sections.add_section(p, Section(k.station(), k.station(), 0.4)))
edit(lambda p, k: sections.update_section(p, replace(k.one(k.network.sections), km=0.3, tracks=1)))
edit(lambda p, k: stations.update_station(p, replace(k.one(k.network.stations), name=k.name())))
edit(lambda p, k: lines.line_between(p, k.station(), k.station()))
edit(lambda p, k: lines.remove_lines(p, [0]))
edit(lambda p, k: categories.add_category(p))
edit(lambda p, k: categories.remove_category(p, k.one(range(len(p.categories)))))
edit(lambda p, k: categories.update_category(p, 0, replace(k.one(p.categories), name=k.name())))
edit(lambda p, k: categories.learn_from(p, k.one(range(len(p.categories))), k.train()))
edit(lambda p, k: categories.update_stock(p, 0, replace(k.one(p.stock), name=k.name())))
edit(lambda p, k: categories.remove_stock(p, k.one(range(len(p.stock)))))
edit(lambda p, k: swap_restrictions(p, [], covering(p.network, Closure(0, 1, 0, 200), k.route())))
edit(lambda p, k: swap_restrictions(p, [], covering(p.network, SlowOrder(0, 1, 0, 200), k.route())))
edit(lambda p, k: swap_restrictions(p, [k.one(restrictions_of(p))], []))
edit(lambda p, k: scenarios.branch(p, k.name()))
edit(lambda p, k: scenarios.rename(p, k.name()))
edit(lambda p, k: scenarios.switch(p, k.one(range(len(p.scenarios)))))
edit(lambda p, k: k.one([scenarios.drop, scenarios.make_base])(p))


@edit
def move_a_time(p, k):
    train = k.train()
    position, side = k.one(range(len(train.calls))), k.one(times.CallTime)
    return times.move_time(p, train.id, position, side, k.seconds(), k.one([True, False]))


@edit
def cut_or_delay(p, k):
    train = k.train()
    first, last = (k.one(range(len(train.calls))) for _ in range(2))
    return k.one([trains.cut_short, trains.report_delay])(p, train.id, first, last)


@edit
def change_running_days(p, k):
    if p.is_day_view:
        raise NothingToPick
    return set_running_days(p, k.ids(), Calendar.of(k.rng.sample(DATES[:6], 3)))


@edit
def link(p, k):
    a, b = k.train(), k.train()
    made = links.link_between(a, b, k.one(links.meeting_stations(a, b)), 60, LinkKind.WORKING)
    return links.put_link(p, made)


@edit
def type_times(p, k):
    route = k.route()
    texts = ["", "+1", "-1", "0:02", "5:33", "x"]
    cells = [
        TypedTime(k.one(range(len(route))), k.one(times.CallTime), k.one(texts)) for _ in range(2)
    ]
    return retype(p, k.one(legs_along(route, p.trains.values())), route, cells)


@edit
def insert_or_move_a_station(p, k):
    line = k.one(k.network.lines)
    km = line.start_km + k.one([-1, 0.05, 0.15, 0.3, 60])
    if k.one([True, False]):
        return stations.insert_station(p, line, stations.new_station(k.network, k.name()), km)
    return stations.move_station(p, line, k.one(range(len(line.stations))), km)


@edit
def remove_a_section(p, k):
    section = k.one(k.network.sections)
    return sections.remove_section(p, section.a, section.b)


@edit
def add_a_branch(p, k):
    posts = [
        lines.ListedStation(k.network.name(k.station()), 0),
        lines.ListedStation(k.name(), 0.2),
    ]
    return lines.add_listed_line(p, k.name(), posts, 1)


class Editing(RuleBasedStateMachine):
    @initialize(seed=st.integers(0, 500))
    def start(self, seed):
        self.first = random_plan(seed) if seed % 2 else full_project(seed)
        self.document, self.rng = Document(self.first), random.Random(seed)

    @rule()
    def look_elsewhere(self):
        document, rng = self.document, self.rng
        document.look(lambda project: with_mode(project, rng.choice(list(Mode))))
        if document.project.dated:
            document.look(lambda project: on_date(project, rng.choice(DATES[:4])))
            document.choose_days(rng.choice([None, Calendar.of(rng.sample(DATES[:4], 2))]))

    @rule(salt=st.integers(0, 9))
    def change(self, salt):
        rng = random.Random(self.rng.random() + salt)
        self.attempt(rng.choice(EDITS), rng)

    def attempt(self, change, rng):
        """Return whether the edit changed the project."""
        before = self.document.project
        with suppress(InputError):
            self.document.edit("Edit", lambda project: change(project, Picks(project, rng)))
        return self.document.project is not before

    @rule(steps=st.sampled_from([-2, -1, 1]))
    def step_through_history(self, steps):
        self.document.undo_stack.setIndex(max(0, self.document.undo_stack.index() + steps))

    @invariant()
    def is_valid_and_checked(self):
        project = validate(self.document.project)
        assert sorted(map(repr, self.document.check)) == sorted(map(repr, check(project)))

    def teardown(self):
        if hasattr(self, "document"):
            saved = decode_project(encode_project(self.document.project))
            assert plan_view(saved) == plan_view(self.document.project)
            self.document.undo_stack.setIndex(0)
            assert contents(self.document.project) == contents(self.first)
            assert not self.document.modified


@pytest.mark.usefixtures("qapp")
def test_any_run_of_edits_is_valid_and_can_be_undone():
    run_state_machine_as_test(Editing, settings=settings(max_examples=16, stateful_step_count=40))


@pytest.mark.usefixtures("qapp")
def test_each_edit_is_made_although_some_are_nearly_always_refused():
    made = set()
    for seed in range(16):
        machine = Editing()
        machine.start(seed)
        for change in machine.rng.sample(EDITS, len(EDITS)):
            if machine.rng.random() < 0.2:
                machine.look_elsewhere()
            if any(machine.attempt(change, machine.rng) for _ in range(3)):
                made.add(change)
                machine.is_valid_and_checked()
        machine.teardown()
    assert made == set(EDITS)
