"""The Day menu."""

import datetime
from functools import partial
from typing import Literal

from PySide6.QtWidgets import QMenu, QWidget

from railgui.i18n import tr
from railgui.model.project import Mode
from railgui.views.app.bars.day_bar import MODE_ACTIONS, Scope
from railgui.views.app.live_window import LiveWindow
from railgui.views.app.window_layout import WindowLayout
from railgui.views.editors.day.feed_dialogs import UnmatchedTripsDialog
from railgui.views.editors.timetable.running_days import has_other_days

_MODE_KEYS = {Mode.PLAN: "Alt+1", Mode.DAY: "Alt+2"}
_SCOPES = {
    Scope.ALL: "All of a train's days",
    Scope.SHOWN: "The day shown",
    Scope.CHOSEN: "Chosen days…",
}


def build(window: WindowLayout, menu: QMenu) -> None:
    """Add the modes, the choice of the day shown, and the days that edits apply to."""
    workbench, bar = window.workbench, window.day_bar
    add = partial(window.action_registry.add, menu)

    def dated() -> bool:
        return workbench.project.dated

    def can_choose(scope: Scope) -> bool:
        one_day = dated() or workbench.project.weekday is not None
        return workbench.project.mode is Mode.PLAN and (one_day or scope is not Scope.SHOWN)

    for mode, text in MODE_ACTIONS.items():
        on = partial(lambda own: workbench.project.mode is own, mode)
        add(tr(text), partial(workbench.show_mode, mode), _MODE_KEYS[mode], on=on)
    menu.addSeparator()
    add(tr("&Previous day"), partial(workbench.step_day, -1), "Alt+Left", "chevron-left")
    add(tr("&Next day"), partial(workbench.step_day, 1), "Alt+Right", "chevron-right")
    add(tr("&Go to a date…"), bar.date.open, "Ctrl+G", "calendar-month-outline", dated)
    add(tr("&Today"), lambda: workbench.show_date(datetime.date.today()), "Alt+Home", when=dated)
    menu.addSeparator()
    _add_dispatching(window, menu)
    menu.addSeparator()
    _add_live(window, menu)
    menu.addSeparator()
    add(
        tr("&List the trains of all days"),
        lambda: workbench.listing.set_whole_plan(not workbench.listing.whole_plan),
        when=lambda: has_other_days(workbench.project),
        on=lambda: workbench.listing.whole_plan,
    )
    scopes = menu.addMenu(tr("Edits of the plan &apply to"))
    for scope, text in _SCOPES.items():
        window.action_registry.add(
            scopes,
            tr(text),
            partial(bar.choose_scope, scope),
            when=partial(can_choose, scope),
            on=partial(lambda own: bar.scope_in_force is own, scope),
        )


def _add_dispatching(window: WindowLayout, menu: QMenu) -> None:
    """Add the actions for reports, the present time, the running, the log and the forecast."""
    workbench, bar, log = window.workbench, window.day_bar, window.details.log
    add, clock = partial(window.action_registry.add, menu), workbench.clock

    def show(tab: QWidget) -> None:
        workbench.show_mode(Mode.DAY)
        window.show_detail(tab)

    def has_log() -> bool:
        return bool(workbench.project.operating_day.log)

    add(tr("Type a &report"), bar.report_box.begin, "F4", "phone-outline")
    add(tr("Set no&w"), bar.now.begin, "Shift+F4", "clock-outline")
    add(
        tr("Now &follows the clock"),
        lambda: clock.follow(not clock.following),
        when=lambda: workbench.can_follow_clock or clock.following,
        on=lambda: clock.following,
    )
    add(tr("R&unning trains"), partial(show, window.details.running), "Alt+3")
    add(tr("L&og"), partial(show, log), "Alt+4")
    add(tr("Fore&cast"), partial(show, window.details.forecast), "Alt+5")
    forecast = workbench.forecast
    option = partial(window.action_registry.add, menu.addMenu(tr("Forecast opt&ions")))
    option(
        tr("Show it on the &graph"),
        lambda: forecast.set_drawn(not forecast.drawn),
        on=lambda: forecast.drawn,
    )
    option(tr("Learn from a &history…"), window.details.forecast.choose_history)
    option(
        tr("&Stop using the history"),
        window.details.forecast.forget_history,
        when=lambda: forecast.history is not None,
    )
    add(tr("Withdraw the selected entries"), log.withdraw, when=lambda: log.withdrawable)
    add(tr("Correct the selected report"), log.correct, when=lambda: log.correctable)
    output = partial(window.action_registry.add, menu.addMenu(tr("Copy, print and e&xport")))
    output(tr("Copy the orders"), partial(_output_orders, window, "copy"))
    output(tr("Print the &orders…"), partial(_output_orders, window, "print"))
    output(tr("Export the orders…"), partial(_output_orders, window, "export"))
    output(tr("&Copy the log"), log.copy, when=has_log)
    output(tr("&Print the log…"), log.print, when=has_log)
    output(tr("&Export the log…"), log.export, when=has_log)
    output(tr("Export the day's &running…"), window.details.running.export)


def _add_live(window: WindowLayout, menu: QMenu) -> None:
    """Add the actions for a live feed and for a replay."""
    workbench, actions = window.workbench, LiveWindow(window)
    live, replay = workbench.live, workbench.replay

    def forget() -> None:
        live.stop()
        workbench.document.set_live_source(None)

    add = partial(window.action_registry.add, menu.addMenu(tr("Li&ve feed")))
    add(tr("&Follow a live feed…"), actions.follow_feed, icon_name="access-point")
    add(tr("&Ask the feed now"), live.poll, when=lambda: live.following)
    add(
        tr("&Unmatched trips…"),
        lambda: UnmatchedTripsDialog(window, workbench),
        when=lambda: live.outcome,
    )
    add(tr("&Stop following"), live.stop, when=lambda: live.following)
    add(tr("Forget the feed's address"), forget, when=lambda: workbench.project.live_source)
    add = partial(window.action_registry.add, menu)
    add(tr("Repla&y this day"), actions.toggle_replay, "Ctrl+Shift+R", on=lambda: replay.day)
    add(
        tr("Play or pause the replay"),
        lambda: replay.play(not replay.playing),
        "Ctrl+Space",
        when=lambda: replay.day,
    )


def _output_orders(window: WindowLayout, how: Literal["copy", "print", "export"]) -> None:
    """Show Resolve's panel, and pass on the orders that it lists."""
    from railgui.views.solvers.dispatch.panel import DispatchPanel

    window.show_panel("resolve")
    if isinstance(panel := window.solvers.current, DispatchPanel):
        orders = panel.orders
        if orders.rows:
            {"copy": orders.copy, "print": orders.print, "export": orders.export}[how]()
        else:
            window.workbench.refused.emit(tr("There are no orders yet. Resolve (F6) makes them"))
