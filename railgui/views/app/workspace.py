"""The middle of the window: graphs and pages in tabs, in one pane or two."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Protocol, runtime_checkable

from PySide6.QtCore import QPoint, QSize, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QSplitter, QTabBar, QTabWidget, QWidget

from railgui.controller.document import Change
from railgui.controller.selection import FocusArea
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.edits.assumptions import PlaceValue
from railgui.model.infrastructure.network import Line
from railgui.model.values import Ints
from railgui.views.app.pages import PAGES
from railgui.views.editors.inferred.margin_menu import MarginMenu
from railgui.views.graph.first_view import busiest_line, busy_stretch, first_hours, section_loads
from railgui.views.graph.graph import Graph
from railgui.views.widgets.basic import escape_ampersands, icon_button
from railgui.views.widgets.preferences import Preferences
from railgui.views.widgets.saved_view import SavedTab, SavedView
from railgui.views.widgets.scale import LineAxis
from railgui.views.widgets.theme import icon

_MAX_INITIAL_LINES = 3


@runtime_checkable
class Zoomable(Protocol):
    """A view that the View menu's zoom actions can control."""

    def zoom_by(self, factor: float) -> None: ...

    def show_all(self) -> None: ...


class _Pane(QTabWidget):
    """A tab widget with plain close buttons, since the style's red ones suggest a conflict."""

    def __init__(self, close: Callable[[QWidget | None], None]) -> None:
        super().__init__(documentMode=True, movable=True, usesScrollButtons=True)
        self._close = close

    def tabInserted(self, index: int) -> None:
        closer = icon_button("close", tr("Close the tab"), partial(self._close, self.widget(index)))
        closer.setIconSize(QSize(12, 12))
        closer.setFixedSize(18, 18)
        closer.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabBar().setTabButton(index, QTabBar.ButtonPosition.RightSide, closer)


class Workspace(QSplitter):
    """The tabs of graphs and pages, in an upper pane and an optional lower one.

    All graphs show the same times. When nothing else is open, the `start` page is shown.
    """

    pointed = Signal(str)
    menu_asked = Signal(QPoint)
    changed = Signal()  # what is open, or in front

    def __init__(self, workbench: Workbench, preferences: Preferences, start: QWidget) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._workbench, self._preferences, self._start = workbench, preferences, start
        self.graph_actions: list[QAction] = []
        self._graphs: list[Graph] = []  # the most recently in front is last
        self._pages: dict[str, QWidget] = {}
        self._opened_for_values: Graph | None = None
        self._panes = (self._new_pane(), self._new_pane())
        self._pane = self._panes[0]
        self._panes[1].hide()
        self.setChildrenCollapsible(False)
        workbench.document.changed.connect(self._on_change)
        workbench.selection.revealed.connect(self._reveal)
        workbench.selection.values_changed.connect(self._reveal_values)
        workbench.line_asked.connect(self.show_line)
        workbench.page_asked.connect(self.show_page)
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._on_focus)

    @property
    def graph(self) -> Graph | None:
        """The graph that was most recently in front, or None."""
        return self._graphs[-1] if self._graphs else None

    @property
    def graphs(self) -> list[Graph]:
        return list(self._graphs)

    @property
    def zoomable(self) -> Zoomable | None:
        """The graph in front, or the drawing or chart that the page in front shows."""
        front = self._pane.currentWidget()
        if front is None or isinstance(front, Graph):
            return front
        parts = (part for part in front.findChildren(QWidget) if part.isVisibleTo(front))
        return next((p for p in parts if hasattr(p, "zoom_by") and isinstance(p, Zoomable)), None)

    @property
    def is_split(self) -> bool:
        return self._panes[1].count() > 0

    def graph_at(self, position: QPoint) -> Graph | None:
        """Return the visible graph at a screen position, or None."""
        shown = (graph for graph in self._graphs if graph.isVisible())
        return next((g for g in shown if g.rect().contains(g.mapFromGlobal(position))), None)

    def open_first_lines(self) -> None:
        """Replace the graphs by those of a newly opened project.

        These are all lines if there are few, and otherwise the busiest. Each shows its busy
        stretch, and all show the busy hours of the first.
        """
        for graph in self.graphs:
            self._close(graph)
        network = self._workbench.project.network
        lines, loads = network.lines, section_loads(self._workbench.document.check.traffic)
        if len(lines) > _MAX_INITIAL_LINES:
            lines = (busiest_line(network, loads),)
        for line in lines:
            self._add_graph(line, loads)
        if lines:
            self.show_line(lines[0].name)
            self._close(self._start)
        elif self._workbench.project.layouts.at:
            self.show_page("station")
        else:
            self.show_start()

    def saved_view(self) -> SavedView:
        """Return the open tabs and the times in view, for `restore`."""
        keys = {page: key for key, page in self._pages.items()}

        def tabs(pane: QTabWidget) -> Iterator[SavedTab]:
            for widget in map(pane.widget, range(pane.count())):
                in_front = widget is pane.currentWidget()
                if isinstance(widget, Graph):
                    levels = float(widget.frame.top), float(widget.frame.bottom)
                    yield SavedTab(widget.axis.line.name, levels, in_front)
                elif widget in keys:
                    yield SavedTab(keys[widget], None, in_front)

        upper, lower = (tuple(tabs(pane)) for pane in self._panes)
        frame = self.graph.frame if self.graph else None
        times = (float(frame.start), float(frame.end)) if frame else None
        return SavedView((upper, lower), times, self._preferences.even_spacing)

    def restore(self, view: SavedView) -> None:
        """Show the tabs of a saved view that the project still has. If none, change nothing."""
        network = self._workbench.project.network
        panes = [
            [tab for tab in tabs if (network.line(tab.name) if tab.levels else tab.name in PAGES)]
            for tabs in view.panes
        ]
        if not any(panes):
            return
        shown: list[QWidget] = [*self.graphs, *self._pages.values(), self._start]
        for widget in shown:
            self._close(widget)
        fronts = []
        for pane, tabs in zip(self._panes, panes, strict=True):
            self._pane = pane
            for tab in tabs:
                if tab.levels and (line := network.line(tab.name)):
                    widget = graph = self._add_graph(line)
                    if view.even_spacing == self._preferences.even_spacing:
                        graph.show_levels(*tab.levels)
                else:
                    widget = self.show_page(tab.name)
                fronts += [widget] * tab.in_front
        if view.times and self.graph:
            self._link_times(*view.times)
        self._tidy()
        self.setSizes([1000, 1000])
        for widget in reversed(fronts):
            self._raise(widget)

    def show_line(self, name: str) -> Graph | None:
        """Bring a line's graph to the front, opening it if needed.

        Return None if there is no such line.
        """
        graph = next((g for g in reversed(self._graphs) if g.axis.line.name == name), None)
        if graph is None and (line := self._workbench.project.network.line(name)):
            graph = self._add_graph(line)
        if graph:
            self._raise(graph)
        return graph

    def show_page(self, key: str) -> QWidget:
        """Bring the page with this key of `PAGES` to the front, opening it if needed."""
        if key not in self._pages:
            kind = PAGES[key]
            self._pages[key] = page = kind.make(self._workbench)
            if isinstance(page, QTabWidget):
                page.currentChanged.connect(self.changed)
            splits = kind.under_graph and self._panes[0].count() and not self.is_split
            if splits or (kind.under_graph and self.is_split):
                self._pane = self._panes[1]
            self._pane.addTab(self._pages[key], icon(kind.icon), tr(kind.title))
            if splits:
                self._pane.show()
                self.setSizes([1000, 1000])
        self._raise(self._pages[key])
        return self._pages[key]

    def show_start(self, in_front: bool = True) -> None:
        if self._pane_of(self._start) is None:
            self._pane.addTab(self._start, icon("home-outline"), tr("Start"))
        if in_front:
            self._raise(self._start)

    def split(self, on: bool) -> None:
        """Open or close the lower pane.

        Opening moves the front tab down. If that is the only tab, its graph is opened again below.
        """
        upper, lower = self._panes
        if on and not self.is_split:
            self._pane = lower
            if upper.count() > 1:
                self._move(upper, upper.currentIndex(), lower)
            elif self.graph:
                self._add_graph(self.graph.axis.line)
            self.setSizes([1000, 1000])
        while not on and lower.count():
            self._move(lower, 0, upper)
        self._tidy()

    def next_tab(self) -> None:
        self._pane.setCurrentIndex((self._pane.currentIndex() + 1) % self._pane.count())

    def close_tab(self, widget: QWidget | None = None) -> None:
        """Close this tab, or else the one in front."""
        self._close(widget or self._pane.currentWidget())
        self._tidy()

    def _new_pane(self) -> QTabWidget:
        pane = _Pane(self.close_tab)
        pane.currentChanged.connect(lambda _: self._set_front(pane.currentWidget()))
        self.addWidget(pane)
        return pane

    def _add_graph(self, line: Line, loads: Ints | None = None) -> Graph:
        """Open a graph of the whole line, or of its busy stretch if section loads are given."""
        graph, other = Graph(self._workbench, self._preferences, line), self.graph
        top, bottom = graph.axis.extent
        if loads is not None:
            top, bottom = (graph.axis.levels[at] for at in busy_stretch(graph.axis, loads))
            graph.show_stretch(top, bottom)
        if other:
            graph.show_times(other.frame.start, other.frame.end)
        else:
            graph.show_times(*first_hours(graph.diagram, top, bottom))
        graph.addActions(self.graph_actions)
        graph.pointed.connect(self.pointed)
        graph.menu_asked.connect(self.menu_asked)
        graph.margin_menu_asked.connect(self._show_margin_menu)
        graph.times_changed.connect(self._link_times)
        self._graphs.insert(0, graph)
        self._pane.insertTab(
            sum(self._pane.indexOf(g) >= 0 for g in self._graphs),
            graph,
            escape_ampersands(line.name),
        )
        return graph

    def _pane_of(self, widget: QWidget) -> QTabWidget | None:
        return next((pane for pane in self._panes if pane.indexOf(widget) >= 0), None)

    def _raise(self, widget: QWidget) -> None:
        if pane := self._pane_of(widget):
            pane.setCurrentWidget(widget)
            self._set_front(widget)

    def _move(self, source: QTabWidget, index: int, target: QTabWidget) -> None:
        if widget := source.widget(index):
            target.addTab(widget, source.tabIcon(index), source.tabText(index))

    def _close(self, widget: QWidget | None) -> None:
        if widget is None or (pane := self._pane_of(widget)) is None:
            return
        if isinstance(widget, Graph):
            self._graphs.remove(widget)
            widget.dispose()
        self._pages = {key: page for key, page in self._pages.items() if page is not widget}
        pane.removeTab(pane.indexOf(widget))
        if widget is not self._start:
            widget.deleteLater()

    def _tidy(self) -> None:
        upper, lower = self._panes
        while lower.count() and not upper.count():
            self.split(False)
        lower.setVisible(lower.count() > 0)
        if not lower.count():
            self._pane = upper
        if not upper.count():
            self.show_start()
        self.changed.emit()

    def _set_front(self, widget: QWidget | None) -> None:
        if widget is not None:
            self._pane = self._pane_of(widget) or self._pane
        if isinstance(widget, Graph) and widget in self._graphs:
            self._graphs.remove(widget)
            self._graphs.append(widget)
            self._workbench.selection.line_name = widget.axis.line.name
        self.changed.emit()

    def _on_focus(self, _: QWidget | None, widget: QWidget | None) -> None:
        for pane in self._panes:
            if widget and pane.isAncestorOf(widget):
                self._set_front(pane.currentWidget())

    def _link_times(self, start: float, end: float) -> None:
        for graph in self._graphs:
            if (graph.frame.start, graph.frame.end) != (start, end):
                graph.blockSignals(True)
                graph.show_times(start, end)
                graph.blockSignals(False)

    def _reveal(self, area: FocusArea) -> None:
        """Show an area on a visible graph that has it, or else on the line with most of it."""

        def share(line: Line) -> int:
            shown = len(set(line.stations) & set(area.stations))
            return shown if shown >= min(2, len(set(area.stations))) else 0

        graph = next(
            (g for g in reversed(self._graphs) if g.isVisible() and share(g.axis.line)), None
        )
        if area.keeps_page and not any(each.isVisible() for each in self._graphs):
            return
        open_lines = [each.axis.line for each in reversed(self._graphs)]
        best = max((*open_lines, *self._workbench.project.network.lines), key=share, default=None)
        if graph is None and best and share(best):
            graph = self.show_line(best.name)
        if graph:
            graph.reveal(area)

    def _reveal_values(self) -> None:
        """Show the selected values on a graph, in the pane that does not list them.

        Of the graphs that have to be opened for this, only the latest stays open.
        """
        stations = {end for each in self._workbench.selection.values for end in (each.a, each.b)}
        graphs = sorted(self._graphs, key=Graph.isVisible)[::-1]
        lines = (*(graph.axis.line for graph in graphs), *self._workbench.project.network.lines)
        best = max(lines, key=lambda line: len(stations.intersection(line.stations)), default=None)
        if not (best and stations.intersection(best.stations) and "inferred" in self._pages):
            return
        page = self._pages["inferred"]
        own = self._pane_of(page)
        self._pane = other = self._panes[own is self._panes[0]]
        graph = next((each for each in graphs if each.axis.line is best), None)
        if graph is None:
            graph = self._add_graph(best)
            if self._opened_for_values in self._graphs:
                self._close(self._opened_for_values)
            self._opened_for_values = graph
        elif own and self._pane_of(graph) is own:
            self._move(own, own.indexOf(graph), other)
        if other.isHidden():
            other.show()
            self.setSizes([1000, 1000])
        self._raise(graph)
        graph.reveal_values()
        self._raise(page)

    def _show_margin_menu(self, position: QPoint, axis: LineAxis, value: PlaceValue) -> None:
        MarginMenu(self, self._workbench, axis, value).popup(position)

    def _on_change(self, change: Change) -> None:
        if change.opened:
            self.open_first_lines()
        elif change.new.network.lines != change.old.network.lines:
            self._follow_lines(change.new.network.lines)
        else:
            return
        self._tidy()

    def _follow_lines(self, lines: tuple[Line, ...]) -> None:
        """Update the graphs of renamed or changed lines, and close those of removed lines."""
        for graph in self.graphs:
            old, pane = graph.axis.line, self._pane_of(graph)
            same = [line for line in lines if line.name == old.name]
            same += [line for line in lines if line.stations == old.stations]
            if same and pane:
                graph.show_line(same[0])
                pane.setTabText(pane.indexOf(graph), escape_ampersands(same[0].name))
            else:
                self._close(graph)
