"""The forecast in the window: its lists, its lines on the graph, and a history."""

from PySide6.QtGui import QColor

from railgui import api
from railgui.model.clock import parse_time
from tests.railways import railway, with_trains
from tests.solvers.forecast.cases import write_records
from tests.solvers.forecast.test_forecast import QUEUE

PAIR = with_trains(railway(), "A 8:00, B 8:10-8:11, C 8:21", "A 8:15, B 8:20-8:21, C 8:26")


def wait_for_forecast(user):
    forecast, graph = user.workbench.forecast, user.graph
    user.wait(lambda: not forecast.pending)
    assert not forecast.failure
    user.wait(lambda: user.settle() or not (graph.cache.building or graph.forecast_cache.building))


def colour_at(user, time, share):
    """Return the graph's colour at a time, a share of the way from Birch to Cedar."""
    point = user.graph.mapFrom(user.window, user.at(time, "Birch", "Cedar", share))
    return QColor(user.graph.grab().toImage().pixel(point)).name()


def test_a_report_shows_its_knock_on_and_leads_to_resolve(open_window):
    user = open_window(PAIR)
    tab = user.window.details.forecast
    user.key("Alt+5")
    assert tab.isVisible() and "Set the present time" in tab.conflicts.empty
    user.report("1 dep Ash 8:10")
    user.look_at("8:00", "8:45")
    wait_for_forecast(user)
    assert tab.conflicts.rows_of_text()[1:] == [
        ["08:15", "2 loses 8 min behind 1 from Birch to Cedar."]
    ]
    user.workbench.selection.select()
    assert [row[0][:19] for row in tab.causes.rows_of_text()[1:]] == [
        "1: +10 min at Cedar",
        "2: +8 min at Cedar,",
    ]

    # Train 2 is expected to leave Birch at 8:24 and to reach Cedar at 8:34.
    on_line, beside = ("8:31:30", 0.75), ("8:33:30", 0.75)
    blank = colour_at(user, *beside)
    assert colour_at(user, *on_line) != blank
    user.click(user.cell(tab.conflicts, 0))
    assert user.workbench.selection.ids == (2,) and colour_at(user, *beside) != blank
    assert tab.causes.rows_of_text()[-1] == ["1 was reported 10 min late at Ash, at 08:10."]
    user.click(tab.drawn)
    assert colour_at(user, *on_line) == colour_at(user, *beside) == blank
    user.click(tab.drawn)

    user.click(tab.resolve_button)
    panel = user.window.solvers.current
    assert user.solved(panel.runner).proposal and user.graph.forecast is None
    user.click(panel.apply_button)
    wait_for_forecast(user)
    assert tab.conflicts.rows_of_text()[1:] == [] and user.graph.forecast is not None
    user.key("Alt+1")
    assert user.workbench.forecast.outlook is None and user.graph.forecast is None


def test_a_recorded_day_is_forecast_from_now_with_a_history(open_window, tmp_path):
    def rows(day, lost):
        for at, station in enumerate(("Ash", "Birch", "Cedar")):
            time = parse_time("8:00") + 900 * at
            yield f"2026-03-{day:02}", "7", station, time, time, *[time + lost * (at == 2)] * 2

    today = api.open(write_records(tmp_path / "today.csv", rows(25, 3000)))
    history = write_records(tmp_path / "past.csv", [r for n in range(1, 25) for r in rows(n, 300)])
    user = open_window(api.set_now(today, "8:16"))
    tab = user.window.details.forecast
    user.key("Alt+5")
    user.workbench.selection.select([user.train("7").id])

    def heading():
        wait_for_forecast(user)
        return tab.causes.rows_of_text()[0][0]

    assert heading().startswith("7: on time at Cedar")
    user.files += [tmp_path / "missing.csv", history]
    user.click(tab.history_button)
    assert heading().startswith("7: on time") and "The history is not used" in tab.basis.text()
    user.click(tab.history_button)
    assert heading().startswith("7: +5 min") and "Learned from 24 earlier days." in tab.basis.text()
    user.click(tab.forget_button)
    assert heading().startswith("7: on time")

    user.workbench.document.open(api.set_now(api.open(history, date="2026-03-24"), "8:16"))
    user.key("Alt+5")
    for learned in (23, 0):
        wait_for_forecast(user)
        assert user.workbench.forecast.outlook.forecast.days_learned == learned
        user.click(tab.own_days)


def test_overdue_trains_are_marked_and_lead_to_a_closure(open_window):
    user = open_window(api.set_now(QUEUE, "8:21"))
    details = user.window.details
    user.window.show_detail(details.running)
    user.settle()
    assert "11 min overdue at Birch" in details.running.sheet.rows_of_text()[1]
    user.key("Alt+5")
    wait_for_forecast(user)
    tab = details.forecast
    assert tab.blockage.text().startswith("3 trains are overdue near Birch: is the line blocked?")
    assert tab.conflicts.rows_of_text()[1][0] == "unsure"
    user.click(tab.close_button)
    user.fill({"End": "9:00"})
    wait_for_forecast(user)
    assert [(each.a, each.b, each.start) for each in user.project.closures] == [(1, 2, 30060)]
    assert not tab.blockage.isVisible()
