"""The View menu."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QMenu

from railgui.i18n import tr
from railgui.model.clock import format_duration
from railgui.views.app.pages import PAGES
from railgui.views.app.window_layout import WindowLayout
from railgui.views.app.workspace import Zoomable

_SNAPS_S = (1, 6, 15, 30, 60, 300)
_DOCK_KEYS = ("Alt+7", "Alt+8", "Alt+9")


def build(window: WindowLayout, menu: QMenu) -> None:
    """Add the actions for zoom, snapping, tabs, docks and the theme to the menu."""
    workspace, preferences, add = (
        window.workspace,
        window.preferences,
        partial(window.action_registry.add, menu),
    )

    def zoom(text: str, act: Callable[[Zoomable], object], keys: list[str], icon_name: str) -> None:
        add(
            text,
            lambda: workspace.zoomable and act(workspace.zoomable),
            keys,
            icon_name,
            lambda: workspace.zoomable,
        )

    def stretch(factor: float) -> None:
        if graph := workspace.graph:
            graph.zoom_distance(factor, (graph.frame.top + graph.frame.bottom) / 2)

    def graph_shows() -> bool:
        return bool(workspace.graph and workspace.graph.isVisible())

    zoom(
        tr("Zoom &in"), lambda view: view.zoom_by(1.5), ["Ctrl++", "Ctrl+="], "magnify-plus-outline"
    )
    zoom(tr("Zoom &out"), lambda view: view.zoom_by(1 / 1.5), ["Ctrl+-"], "magnify-minus-outline")
    zoom(tr("Show it &all"), lambda view: view.show_all(), ["Ctrl+0"], "fit-to-screen-outline")
    add(tr("Spread the stations"), partial(stretch, 1.5), "Ctrl+]", when=graph_shows)
    add(tr("Gather the stations"), partial(stretch, 1 / 1.5), "Ctrl+[", when=graph_shows)
    add(
        tr("Space stations &evenly"),
        lambda: preferences.set_even_spacing(not preferences.even_spacing),
        on=lambda: preferences.even_spacing,
    )
    snaps = menu.addMenu(tr("S&nap to"))
    for seconds in _SNAPS_S:
        on = partial(lambda own: preferences.snap_s == own, seconds)
        window.action_registry.add(
            snaps, format_duration(seconds), partial(preferences.set_snap, seconds), on=on
        )
    menu.addSeparator()
    add(
        tr("&Split"),
        lambda: workspace.split(not workspace.is_split),
        "Ctrl+\\",
        "view-split-horizontal",
        lambda: workspace.graph or workspace.is_split,
        lambda: workspace.is_split,
    )
    add(tr("Next tab"), workspace.next_tab, "Ctrl+PgDown")
    add(tr("&Close the tab"), workspace.close_tab, "Ctrl+W")
    add(tr("Start page"), workspace.show_start, icon_name="home-outline")
    for name, kind in PAGES.items():
        if kind.under_graph:
            add(tr(kind.title), partial(workspace.show_page, name), kind.shortcut, kind.icon)
    menu.addSeparator()
    add(
        tr("&Graph only"),
        window.toggle_graph_only,
        "Ctrl+Shift+G",
        on=lambda: window.room.graph_only,
    )
    for dock, keys in zip(window.docks, _DOCK_KEYS, strict=True):
        dock.toggleViewAction().setShortcut(keys)
        menu.addAction(dock.toggleViewAction())
    add(tr("&Fold Details"), window.toggle_details_fold, "Ctrl+J", on=lambda: window.details.folded)
    add(
        tr("Open with Details folded if it is empty"),
        lambda: preferences.set_folds_details(not preferences.folds_details),
        on=lambda: preferences.folds_details,
    )
    add(tr("Next part of the window"), window.focus_next_part, "Ctrl+Tab")
    add(tr("&Reset the layout"), window.reset_layout)
    add(
        tr("&Dark theme"),
        lambda: preferences.set_dark(not preferences.theme.dark),
        on=lambda: preferences.theme.dark,
    )
