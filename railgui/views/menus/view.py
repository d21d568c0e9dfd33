"""The View menu."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QMenu

from railgui.i18n import tr
from railgui.model.clock import format_duration
from railgui.views.graph.graph import Graph
from railgui.views.shell import Shell

_SNAPS_S = (1, 6, 15, 30, 60, 300)


def build(shell: Shell, menu: QMenu) -> None:
    workspace, preferences, add = (
        shell.workspace,
        shell.preferences,
        partial(shell.commands.add, menu),
    )

    def of_graph(
        text: str, act: Callable[[Graph], object], keys: list[str], picture: str = ""
    ) -> None:
        add(
            text,
            lambda: workspace.graph and act(workspace.graph),
            keys,
            picture,
            lambda: workspace.graph,
        )

    def stretch(graph: Graph, factor: float) -> None:
        graph.zoom_distance(factor, (graph.frame.top + graph.frame.bottom) / 2)

    of_graph(
        tr("Zoom &in"),
        lambda graph: graph.zoom_time(1.5),
        ["Ctrl++", "Ctrl+="],
        "magnify-plus-outline",
    )
    of_graph(
        tr("Zoom &out"), lambda graph: graph.zoom_time(1 / 1.5), ["Ctrl+-"], "magnify-minus-outline"
    )
    of_graph(tr("Spread the stations"), lambda graph: stretch(graph, 1.5), ["Ctrl+]"])
    of_graph(tr("Gather the stations"), lambda graph: stretch(graph, 1 / 1.5), ["Ctrl+["])
    of_graph(tr("&Whole day"), Graph.show_whole_day, ["Ctrl+0"], "fit-to-screen-outline")
    add(
        tr("Space stations &evenly"),
        lambda: preferences.set_even_spacing(not preferences.even_spacing),
        on=lambda: preferences.even_spacing,
    )
    snaps = menu.addMenu(tr("S&nap to"))
    for seconds in _SNAPS_S:
        on = partial(lambda own: preferences.snap_s == own, seconds)
        shell.commands.add(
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
    add(tr("Start page"), workspace.show_start, picture="home-outline")
    menu.addSeparator()
    for dock in shell.docks:
        menu.addAction(dock.toggleViewAction())
    add(tr("Next part of the window"), shell.focus_next_part, "Ctrl+Tab")
    add(tr("&Reset the layout"), shell.reset_layout)
    add(
        tr("&Dark theme"),
        lambda: preferences.set_dark(not preferences.theme.dark),
        on=lambda: preferences.theme.dark,
    )
