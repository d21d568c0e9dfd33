"""The Running page, its panel, and the editors of profiles and traction."""

import pytest
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QApplication

from railgui import api
from railgui.model.edits.scenarios import branch
from railgui.views.widgets.theme import current_theme
from tests.data import data_file
from tests.days import dated
from tests.railways import A, B, C, railway, t, with_trains
from tests.solvers.running.test_running import physical


@pytest.fixture
def user(open_window):
    user = open_window(with_trains(physical(), "A 8:00, B 8:08, C 8:20"))
    user.workbench.selection.select([1])
    user.menu("Time against energy")
    return user


@pytest.fixture
def panel(user):
    user.solved(user.window.solvers.current.runner)
    return user.window.solvers.current


def test_a_click_on_the_front_picks_the_time_that_apply_writes(user, panel, tmp_path):
    page = user.window.workspace.show_page("running")
    user.settle()
    kwh = panel.runner.result.front.energy_kwh.mean()
    point = page.front.mapFromScene(page.front.plotItem.vb.mapViewToScene(QPointF(17, kwh)))
    user.click(user.inside(page.front.viewport(), point))
    assert panel.time.value == pytest.approx(17 * 60, abs=5)
    user.files.append(tmp_path / "card.csv")
    user.click(page.export)
    assert "Coast" in (tmp_path / "card.csv").read_text()
    user.click(panel.apply_button)
    assert user.train("1").calls.span[1] == pytest.approx(t("8:17"), abs=8)
    assert (user.conflicts, user.solved(panel.runner).planned_s) == ([], pytest.approx(1020, abs=8))


def test_too_short_a_time_cannot_be_applied(user, panel):
    user.set(panel.time, "9")
    assert "9 min cannot be made" in panel.summary.text()
    assert not panel.apply_button.isEnabled()


def test_spreading_shows_in_the_comparison(user, panel):
    user.workbench.edit("Branch", lambda project: branch(project, "Thrifty"))
    user.choose(panel.spread, "Spread the reserve")
    user.solved(panel.runner)
    user.click(panel.apply_button)
    view = user.window.details.comparison
    user.window.show_detail(view)
    user.choose(view.other, "Base")
    now, before = user.solved(view.energy)
    assert now.kwh < before.kwh and f"kWh, was {before.kwh:,.0f}" in view.totals.text()


def test_an_edit_of_the_profile_or_the_traction_solves_again(user, panel):
    least = panel.runner.result.front.time_s[0]
    page = user.window.workspace.show_page("profiles")
    user.settle()
    limits = page.profiles.tables["limits"]
    user.click(limits.add_button)
    user.click(user.cell(limits.sheet, 0, 0))
    QApplication.clipboard().setText("0\t60\n4000\t")
    user.key("Ctrl+V")
    assert user.project.physics.profiles[A, B].limits == ((0, 60), (4000, 0))
    assert user.solved(panel.runner).front.time_s[0] > least + 30
    page.setCurrentWidget(page.traction)
    user.settle()
    user.enter(page.traction.wagons.sheet, 0, 1, "90")
    assert user.project.stock[0].mass_t == 7284
    user.wait(lambda: not panel.runner.running)
    assert "stalls on the gradient of 8 ‰" in panel.summary.text()


def test_a_track_and_a_train_are_imported(open_window):
    user = open_window(railway())
    page = user.window.workspace.show_page("profiles")
    user.settle()
    user.files.append(data_file("ttobench/tracks/00_var_speed_limit_wind.json"))
    user.click(page.profiles.load)
    user.fill()
    assert user.project.physics.profiles[B, C].limits == (
        (0, 100),
        (1000, 70),
        (2000, 120),
        (8000, 50),
    )
    page.setCurrentWidget(page.traction)
    user.files += [
        data_file("railtoolkit/paths/const.yaml"),
        data_file("railtoolkit/trains/freight.yaml"),
    ]
    for _ in range(2):
        page.traction.take.menu().actions()[-1].trigger()
    assert "holds no train" in user.warnings[0]
    assert [stock.mass_t for stock in user.project.stock] == [920]


def test_the_driving_card_opens_again_for_another_point(user, panel):
    page = user.window.workspace.show_page("running")
    for minutes in (17, 19, 1):
        page.setCurrentWidget(page.card)
        user.settle()
        page.setCurrentIndex(0)
        user.set(panel.time, str(minutes))
        page.setCurrentWidget(page.card)
        user.settle()
        page.grab()
        rows = page.card.rows_of_text()[1:]
        arrivals = [pytest.approx(t("8:00") + 60 * minutes, abs=8)] * (minutes > 1)
        assert [t(row[4]) for row in rows[-1:]] == arrivals


def test_after_spreading_the_page_shows_the_spread_run(user, panel):
    page = user.window.workspace.show_page("running")
    user.choose(panel.spread, "Spread the reserve")
    result = user.solved(panel.runner)
    (*_, drawn) = page.speeds.plotItem.listDataItems()
    assert drawn.getData()[1].tolist() == result.driven.kmh.tolist()
    page.setCurrentWidget(page.card)
    user.settle()
    shown = [t(row[4]) for row in page.card.rows_of_text()[1:] if row[6]]
    user.click(panel.apply_button)
    assert shown == [call.departure for call in user.train("1").calls] and shown[1] != t("8:08")
    user.solved(panel.runner)
    page.front.clicked.emit(17.0, 0.0)
    assert user.solved(panel.runner).before_kwh is None and not panel.spread.value


def test_a_train_with_no_stock_gets_a_front_at_once(open_window):
    user = open_window(with_trains(railway(), "A 8:00, B 8:08-8:09, C 8:20"))
    user.workbench.selection.select([1])
    user.menu("Time against energy")
    panel = user.window.solvers.current
    assert len(user.solved(panel.runner).front) > 40
    assert "Assumed: Typical electric unit (140 t)" in panel.summary.text()
    user.choose(panel.stock, "Typical diesel railcar")
    user.choose(panel.pick, "The least time")
    user.solved(panel.runner)
    assert "of fuel" in panel.summary.text() and "leaves every stop on time" in panel.summary.text()
    user.click(panel.early)
    user.solved(panel.runner)
    assert "It leaves Birch" in panel.summary.text()
    user.click(panel.apply_button)
    assert user.train("1").calls[1].departure < t("8:09") and not user.project.stock


def test_the_timetables_run_keeps_a_meet_and_another_run_warns(open_window):
    trains = ("A 8:00, B 8:07, C 8:22", "C 7:50, B 8:02-8:08, A 8:20")
    user = open_window(with_trains(railway(tracks=1), *trains))
    assert user.conflicts == []
    user.workbench.selection.select([1])
    user.menu("Time against energy")
    panel = user.window.solvers.current
    user.solved(panel.runner)
    assert "It keeps its meets" in panel.summary.text()
    assert panel.verdict.text() == "The best run that was found"
    proposal = panel.proposal(panel.runner.result)
    assert not api.check(proposal.apply(user.project) if proposal else user.project)
    user.set(panel.time, "23")
    colour = panel.verdict.palette().color(QPalette.ColorRole.WindowText).name()
    assert panel.verdict.text() == "This run causes 1 new conflict"
    assert (
        colour == current_theme().conflict
        and "After Apply: 1 new conflict." in panel.summary.text()
    )
    user.click(panel.apply_button)
    assert len(user.conflicts) == 1


def test_a_picked_run_names_the_other_dates_on_which_it_conflicts(open_window):
    plan = with_trains(physical(), "A 8:00, B 8:08, C 8:20", "A 7:56, B 8:04, C 8:16")
    user = open_window(dated(plan, t1=range(7), t2=[5]))
    user.workbench.selection.select([1])
    user.menu("Time against energy")
    panel = user.window.solvers.current
    user.solved(panel.runner)
    user.set(panel.time, "16")
    user.wait(panel.other_dates_warning.isVisible)
    assert "conflicts: 10 January. " in panel.other_dates_warning.text()
