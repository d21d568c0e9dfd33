"""The Train menu, which is also the graph's context menu."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from railgui.controller.workbench import Workbench
from railgui.i18n import tr, tr_count
from railgui.model.clock import DAY
from railgui.model.days.running import shift_futures
from railgui.model.edits.running_days import variants_of
from railgui.model.edits.trains import set_cancelled, set_locked
from railgui.model.measures.by_hand import set_warning
from railgui.model.timetable.train import Train
from railgui.views.app.window_layout import WindowLayout
from railgui.views.editors.day import measure_dialogs
from railgui.views.editors.day.delay_dialog import report_delay
from railgui.views.editors.day.failure_dialog import report_failure
from railgui.views.editors.timetable import couplings, dialogs
from railgui.views.editors.timetable.running_days import edit_running_days, go_to_next_variant


def build(window: WindowLayout, menu: QMenu) -> None:
    """Add the actions that create trains and change the selected ones to the menu."""
    workbench, selection = window.workbench, window.workbench.selection
    add = partial(window.action_registry.add, menu)
    of_selection = partial(add, when=lambda: selection.ids)

    def of_one(
        text: str, ask: Callable[[QWidget, Workbench, Train], object], key: str = ""
    ) -> None:
        add(
            text,
            lambda: selection.current and ask(window, workbench, selection.current),
            key,
            when=lambda: len(selection.ids) == 1,
        )

    def delay(parent: QWidget, _: Workbench, train: Train) -> None:
        frame = window.workspace.graph.frame if window.workspace.graph else None
        report_delay(parent, workbench, train, (frame.start + frame.end) / 2 if frame else DAY / 2)

    def locked() -> bool:
        return bool(selection.ids) and all(train.locked for train in selection.trains)

    def cancelled() -> bool:
        return bool(selection.ids) and all(train.cancelled for train in selection.trains)

    def lock() -> None:
        text = tr("Unlock") if locked() else tr("Lock")
        workbench.attempt(text, lambda project: set_locked(project, selection.ids, not locked()))

    def cancel() -> None:
        text = tr("Reinstate") if cancelled() else tr("Cancel trains")
        before = workbench.project
        workbench.attempt(
            text, lambda project: set_cancelled(project, selection.ids, not cancelled())
        )
        if before.is_day_view and (warning := set_warning(before, workbench.project)):
            workbench.announced.emit(warning)

    add(
        tr("&New trains…"),
        lambda: dialogs.NewTrainsDialog(window, workbench),
        "Ctrl+T",
        "train",
        lambda: workbench.project.categories and workbench.project.network.sections,
    )
    of_selection(
        tr("&Duplicate or repeat…"),
        lambda: dialogs.repeat(window, workbench),
        "Ctrl+D",
        "content-duplicate",
    )
    of_selection(
        tr("Re&verse…"), lambda: dialogs.add_return(window, workbench), "Ctrl+R", "swap-vertical"
    )
    of_selection(tr("Ren&umber…"), lambda: dialogs.renumber(window, workbench), "Ctrl+Shift+N")
    add(
        tr("Runnin&g days…"),
        lambda: edit_running_days(window, workbench),
        "Ctrl+Shift+D",
        "calendar-month-outline",
        lambda: selection.ids and not workbench.project.is_day_view,
    )
    add(
        tr("Go to the next v&ariant"),
        lambda: go_to_next_variant(workbench, selection.trains[-1]),
        when=lambda: (
            selection.current and variants_of(workbench.document.committed, selection.current)
        ),
    )
    menu.addSeparator()
    for text, key, steps in ((tr("Nudge earlier"), "Left", -1), (tr("Nudge later"), "Right", 1)):
        window.restrict_to_graphs(add(text, partial(_nudge, window, steps), key))
    of_selection(tr("&Shift…"), lambda: dialogs.shift(window, workbench), "Ctrl+M")
    of_one(tr("Report a de&lay…"), delay, "Ctrl+L")
    of_one(tr("Report a &failure…"), report_failure, "Ctrl+Shift+L")
    _add_measures(window, menu)
    of_one(tr("Cut s&hort…"), dialogs.cut_short)
    add(
        tr("L&ink two trains…"),
        lambda: dialogs.link(window, workbench),
        icon_name="link-variant",
        when=lambda: workbench.project.trains,
    )
    add(
        tr("&Join…"),
        lambda: couplings.JoinDialog(window, workbench),
        icon_name="call-merge",
        when=lambda: len(selection.ids) == 2,
    )
    add(
        tr("Divid&e…"),
        lambda: couplings.DivideDialog(window, workbench),
        icon_name="call-split",
        when=lambda: couplings.selected_couplings(workbench),
    )
    menu.addSeparator()
    of_selection(tr("Loc&ked"), lock, "Ctrl+K", on=locked)
    of_selection(tr("&Cancelled"), cancel, on=cancelled)
    menu.addAction(window.action_registry.named[tr("Delete")])


def _fill_rules(menu: QMenu, workbench: Workbench) -> None:
    from railgui.views.solvers.dispatch.rules import fill_rule_menu  # which loads the solver

    fill_rule_menu(menu, workbench)


def _add_measures(window: WindowLayout, menu: QMenu) -> None:
    """Add the measures that a dispatcher takes by hand on a day."""
    workbench, selection = window.workbench, window.workbench.selection
    add = partial(window.action_registry.add, menu)

    def on_day() -> bool:
        return bool(selection.ids) and workbench.project.is_day_view

    menu.addSeparator()
    for text, dialog, key in (
        (tr("&Turn short…"), measure_dialogs.TurnDialog, "Ctrl+U"),
        (tr("Cancel fr&om or to…"), measure_dialogs.CancelDialog, "Ctrl+Shift+X"),
        (tr("Divert…"), measure_dialogs.DivertDialog, "Ctrl+I"),
    ):
        add(text, partial(dialog, window, workbench), key, when=on_day)
    add(
        tr("&Restore"),
        lambda: measure_dialogs.restore(workbench),
        "Ctrl+Shift+U",
        when=lambda: on_day() and measure_dialogs.can_be_restored(selection.trains),
    )
    rules = menu.addMenu(tr("For&bid or force"))
    rules.aboutToShow.connect(partial(_fill_rules, rules, workbench))
    menu.aboutToShow.connect(lambda: rules.setEnabled(on_day()))
    menu.addSeparator()


def _nudge(window: WindowLayout, steps: int) -> None:
    """Shift the selected trains by `steps` snap intervals, or pan if none is selected."""
    ids, graph = window.workbench.selection.ids, window.workspace.graph
    if ids:
        seconds = steps * window.preferences.snap_s
        text = tr_count(len(ids), "Nudge a train", "Nudge {n} trains")
        window.workbench.attempt(
            text, lambda p: shift_futures(p, ids, seconds), merge=("nudge", ids)
        )
    elif graph:
        graph.pan(graph.frame, -steps * graph.frame.width / 8, 0)
