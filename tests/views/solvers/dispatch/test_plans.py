"""Plans for a blocked line: offering, showing, choosing, constraining and applying them."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

from railgui.model.days.views import plan_view
from railgui.model.measures.parts import lost_stops
from railgui.solvers.dispatch.result import Resolution
from railgui.views.solvers.dispatch.plan_choice import PlanChoice
from tests.railways import B, C, t
from tests.solvers.dispatch.measures.cases import shuttle


def running(open_window, turning=(B, C)):
    """Open the plan of a half-hourly service."""
    plan = plan_view(shuttle(turning=turning, hours=3))
    user = open_window(plan.with_scenario(replace(plan.scenario, days={}, closures=())))
    user.window.solvers.panel("resolve").inputs.time_limit.set(0.3)
    user.look_at("7:00", "10:30")
    return user


def blocked(open_window, turning=(B, C)):
    """Draw a closure of Birch–Cedar from 08:00 to 09:00."""
    user = running(open_window, turning)
    user.menu("Close a track")
    user.drag(user.at("8:00", "Birch"), user.at("9:00", "Cedar"))
    panel = user.window.solvers.current
    user.solved(panel.runner)
    return user, panel


@pytest.fixture
def user(open_window):
    return blocked(open_window)[0]


@pytest.fixture
def panel(user):
    return user.window.solvers.current


def titles(panel):
    return [card.title for card in panel.cards.cards]


def card(panel, title):
    return panel.cards.buttons[titles(panel).index(title)]


def log(user):
    (day,) = user.project.scenario.days.values()
    return [entry.text for entry in day.log if entry.in_force]


def choose_in(menu, *texts):
    """Click through a menu and its submenus."""
    for text in texts:
        (action,) = (each for each in menu.actions() if each.text().replace("&", "") == text)
        QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())
        if submenu := next((m for m in menu.findChildren(QMenu) if m.menuAction() is action), None):
            QTest.keyClick(menu, Qt.Key.Key_Right)
            menu = submenu


def context_menu(user, point):
    viewport = user.graph.viewport()
    local = viewport.mapFrom(user.window, point)
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, local, viewport.mapToGlobal(local))
    QApplication.sendEvent(viewport, event)
    return QApplication.activePopupWidget()


def test_a_drawn_closure_brings_plans_to_point_at_and_to_choose_from(user, panel):
    assert titles(panel)[0] == "Turn at Birch and Cedar"
    turning, holding = card(panel, titles(panel)[0]), card(panel, "Hold everything")
    # Four trains are cut in two and lose no stop. Held, two wait 55 min, and two 25 min.
    assert turning.accessibleDescription().startswith("0 stops lost, Total 0 min, Worst 0 min")
    assert panel.cards.cards[-1].outcome.total_delay_s >= 160 * 60
    assert len(user.graph.shown.turns) == 4 and not user.graph.diagram.turns
    assert "Turn" in panel.orders.rows[0].order.line

    user.move(user.inside(holding))
    assert not user.graph.shown.turns and user.graph.shown.proposed
    assert "Turn" in panel.orders.rows[0].order.line
    user.move(user.at("10:20", "Ash"))
    assert user.graph.shown.turns

    user.click(user.inside(holding))
    user.move(user.at("10:20", "Ash"))
    assert not user.graph.shown.turns
    assert not any("Turn" in row.order.line for row in panel.orders.rows)
    user.drag(user.at("9:00", "Birch", "Cedar"), user.at("9:30", "Birch", "Cedar"))
    user.solved(panel.runner)
    assert user.project.closures[0].end == t("9:30")
    assert panel.choice.chosen.title == "Hold everything"
    assert panel.choice.chosen.worst_delay_s >= 85 * 60

    card(panel, "Hold everything").setFocus()
    user.key(*["Left"] * panel.choice.index)
    assert panel.choice.index == 0 and len(user.graph.shown.turns) == 6


def test_an_applied_plan_is_one_decision_and_stays_until_something_changes(user, panel):
    user.click(user.inside(card(panel, "Hold everything")))
    offered = panel.choice.chosen.outcome
    panel.apply_button.click()
    assert panel.runner.result is None
    card(panel, "Hold everything").click()  # the plan in force has its card before any answer
    user.solved(panel.runner)
    assert log(user) == ["Add a closure", "Hold everything"]
    assert (panel.verdict.text(), panel.cards.cards[0][:2]) == (
        "Plan in force",
        ("Hold everything", offered),
    )
    assert len(titles(panel)) == 1 and not panel.apply_button.isEnabled()

    user.set(user.window.day_bar.now.entry, "7:45")
    user.solved(panel.runner)
    assert titles(panel)[:2] == ["Turn at Birch and Cedar", "Keep to the plan in force"]
    user.click(panel.apply_button)
    assert len(user.graph.diagram.turns) == 4 and not user.workbench.selection.ids
    assert user.conflicts == []

    user.menu("Undo")
    assert not user.graph.diagram.turns and log(user)[-1] == "Hold everything"
    user.menu("Redo")
    user.window.show_detail(user.window.details.log)
    sheet = user.window.details.log.sheet
    (row,) = (at for at, texts in enumerate(sheet.rows_of_text()[1:]) if "Turn at" in str(texts))
    user.click(user.cell(sheet, row))
    user.menu("Withdraw the selected entries")
    assert not user.graph.diagram.turns and log(user)[-1] == "Hold everything"


def test_a_rule_from_the_context_menu_is_kept_listed_and_removed(user, panel):
    choose_in(context_menu(user, user.on_train("5")), "Forbid or force", "Must be cancelled")
    user.solved(panel.runner)
    assert panel.pins.item(0).text() == "5 must be cancelled"
    assert user.graph.shown.project.find_train("5").cancelled

    user.click(panel.rule_button)
    user.fill(train="5", demand="Must be diverted")
    user.wait(lambda: not panel.runner.running)
    assert panel.pins.count() == 1 and not titles(panel)
    assert panel.summary.text().startswith("5 ") and not panel.apply_button.isEnabled()

    user.click(panel.remove_button)
    assert user.solved(panel.runner).title == "Turn at Birch and Cedar"
    user.click(panel.inputs.allow["turn"])
    user.solved(panel.runner)
    assert not any(title.startswith("Turn") for title in titles(panel))


def test_the_hint_allows_turning_in_one_step(open_window):
    user, panel = blocked(open_window, turning=())
    assert "Birch and Cedar" in panel.turn_hint.sentence.text()
    user.click(panel.turn_hint.button)
    best = user.solved(panel.runner)
    assert best.title == "Turn at Birch and Cedar" and not panel.turn_hint.isVisible()
    assert lost_stops(user.graph.shown.project) == best.lost_stops == 0
    user.menu("Undo")
    assert [user.project.network.station(key).turn_s for key in (B, C)] == [None, None]
    margin = user.at("7:00", "Birch") - QPoint(40, 0)
    choose_in(context_menu(user, margin), "Let trains turn here in 10 min")
    assert user.project.network.station(B).turn_s == 600


def test_a_failed_train_starts_resolve_too_but_an_undo_does_not(open_window):
    user = running(open_window)
    solvers = user.window.solvers
    user.key("Alt+2")
    user.set(user.window.day_bar.now.entry, "8:07")
    assert solvers.picker.value == "insert"
    user.report("5 failed 40")
    assert solvers.picker.value == "resolve"
    assert user.solved(solvers.current.runner).proposal.trains and titles(solvers.current)
    user.workbench.selection.select(restrictions=user.project.closures)
    user.graph.setFocus()
    user.menu("Delete")
    solvers.choose("insert")
    user.menu("Undo")
    assert user.project.closures and solvers.picker.value == "insert"


def test_a_better_answer_keeps_the_chosen_plan_on_offer():
    def answer(*kinds):
        plans = tuple(Resolution(None, kind=kind) for kind in kinds)
        return replace(plans[0], plans=plans)

    choice = PlanChoice()
    choice.offer(answer("turn", "cancel", "hold"), "first")
    choice.choose(1)
    choice.offer(answer("cancel", "turn", "hold"), "first")
    assert choice.index == 0
    choice.offer(answer("divert", "turn", "hold"), "first")
    assert [plan.kind for plan in choice.plans] == ["divert", "turn", "cancel"]
    assert choice.index == 2
    choice.offer(answer("divert", "hold"), "second")
    assert choice.chosen.kind == "divert"
