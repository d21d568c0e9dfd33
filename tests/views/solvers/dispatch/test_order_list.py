"""The list of orders: after Apply, ticked off, grouped, given out, and in its window."""

import csv

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QGuiApplication

from railgui.model.days.reports import announce_delay
from railgui.model.days.withdrawal import withdraw
from railgui.solvers.dispatch.request import MeetPin
from railgui.views.printing.dialog import PrintDialog
from railgui.views.printing.table import PrintedTable, _rows_by_page
from tests.railways import C
from tests.solvers.dispatch.test_days import crossing_day

HOLD = "08:21  Hold 2 at Cedar until 1 has arrived, about 4 min, though booked to pass"


@pytest.fixture
def user(open_window):
    """Train 1 is late, and the answer that holds 2 for it has been applied."""
    user = open_window(announce_delay(crossing_day(), 1, 0, 240))
    user.menu("Resolve conflicts")
    panel = user.window.solvers.current
    user.solved(panel.runner)
    assert states(panel.orders) == [("new", False)]
    user.click(panel.apply_button)
    user.solved(panel.runner)
    return user


def states(orders):
    return [(row.state, row.order.given) for row in orders.rows]


def click_row(user, orders, x):
    box = orders.view.visualItemRect(orders.view.item(0))
    user.click(user.inside(orders.view.viewport(), QPoint(x, box.center().y())))


def test_an_applied_order_stays_is_ticked_off_and_is_countermanded(user):
    panel = user.window.solvers.current
    orders = panel.orders
    assert states(orders) == [("standing", False)]
    click_row(user, orders, 10)
    user.wait(lambda: states(orders) == [("standing", True)])
    assert orders.count.text() == "1 order in force (all given)"
    user.menu("Undo")
    assert states(orders) == [("standing", False)]
    user.click(orders.all_button)
    window = orders.open_window()
    user.workbench.edit("Withdraw", lambda view: withdraw(view, 1))
    user.solved(panel.runner)
    assert states(orders) == states(window.orders) == [("countermanded", True), ("new", False)]
    user.click(panel.apply_button)
    assert [row.order.action for row in orders.rows] == ["release"]


def test_an_order_is_revealed_pinned_grouped_and_given_out(user, tmp_path):
    orders = user.window.solvers.current.orders
    click_row(user, orders, 100)
    assert [train.number for train in user.workbench.selection.trains] == ["2"]
    assert orders.current_pin == MeetPin(2, 1, C)
    for choice, heading in (("By station", "Cedar"), ("By train", "Train 2")):
        user.choose(orders.grouping, choice)
        user.click(orders.copy_button)
        assert f"\n{heading}\n{HOLD} (1 is 4 min late)\n" in QGuiApplication.clipboard().text()
    for name in ("orders.csv", "orders.xlsx", "orders.pdf"):
        user.files.append(tmp_path / name)
        user.click(orders.export_button)
    with (tmp_path / "orders.csv").open(encoding="utf-8-sig") as file:
        assert list(csv.reader(file))[1][:4] == ["08:21", "Cedar", "2", "hold"]
    assert (tmp_path / "orders.xlsx").read_bytes()[:2] == b"PK"
    assert (tmp_path / "orders.pdf").read_bytes()[:4] == b"%PDF"
    user.click(orders.print_button)
    assert user.window.findChild(PrintDialog).printout.title == "Orders"


def test_a_printed_answer_is_a_draft_without_the_orders_that_it_takes_back(user):
    panel = user.window.solvers.current
    assert panel.orders.printout().pages[0].args[0].caption.startswith("Issued at")
    panel.workbench.attempt("Withdraw", lambda view: withdraw(view, 1))
    user.solved(panel.runner)
    table = panel.orders.printout().pages[0].args[0]
    assert table.caption.startswith("DRAFT")
    assert [row[3] for row in table.rows[1:] if row[3]] == ["new"]


def test_no_page_ends_within_an_order_or_after_a_heading():
    table = PrintedTable([["x"]] * 8, headings={3}, continued={2, 5})
    assert list(_rows_by_page(table, 4)) == [range(1, 3), range(3, 7), range(7, 8)]
