"""Gestures that draw, move and resize closures and slow orders.

A box over several sections is stored as one restriction for each. Adjacent restrictions that are
otherwise equal are dragged together.
"""

from dataclasses import replace
from enum import Flag, auto
from typing import NamedTuple

from railgui.controller.tools import Tool
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, LATEST, format_time
from railgui.model.days.views import day_view
from railgui.model.edits.restrictions import (
    covering,
    ending_at,
    restrictions_of,
    swap_restrictions,
)
from railgui.model.operations import single_line
from railgui.model.operations.closure import (
    Closure,
    Restriction,
    SegmentClosure,
    SlowOrder,
    is_failure,
)
from railgui.model.project import Project
from railgui.views.graph.canvas import GraphCanvas
from railgui.views.graph.day_words import day_name
from railgui.views.graph.gestures.base import EditGesture, clamped
from railgui.views.graph.layers.restrictions import boxes, caption
from railgui.views.graph.picking import REACH_PX, Pointer
from railgui.views.graph.track_choice import drawing_key
from railgui.views.widgets.scale import LineAxis


class Edge(Flag):
    """The edges of a restriction's box that a drag moves. ALL moves the whole box."""

    START = auto()
    END = auto()
    TOP = auto()
    BOTTOM = auto()
    ALL = START | END | TOP | BOTTOM


class RestrictionHit(NamedTuple):
    """The group of restrictions under the pointer, and the `edges` that a drag would move.

    `top` and `bottom` are the positions on the line of the group's end stations.
    """

    members: list[Restriction]
    top: int
    bottom: int
    edges: Edge


def restriction_at(canvas: GraphCanvas, pointer: Pointer) -> RestrictionHit | None:
    """Return the smallest restriction box under the pointer, with its group, or None."""
    frame, axis, project = canvas.frame, canvas.axis, canvas.workbench.project
    reach = REACH_PX - 2
    under = [
        box
        for box in boxes(frame, axis, project)
        if box.rect.adjusted(-reach, -reach, reach, reach).contains(pointer.point)
    ]
    if not under:
        return None
    item, rect = min(under, key=lambda box: box.rect.width() * box.rect.height())
    members, top, bottom = _group(project, axis, item)
    if is_failure(item):
        return RestrictionHit([item], top, bottom, Edge.END)
    distances = {Edge.START: pointer.x - rect.left(), Edge.END: pointer.x - rect.right()}
    if not item.at_station:
        for edge, position in ((Edge.TOP, top), (Edge.BOTTOM, bottom)):
            distances[edge] = pointer.y - frame.y(axis.levels[position])
    nearest = min(distances, key=lambda edge: abs(distances[edge]))
    return RestrictionHit(
        members, top, bottom, nearest if abs(distances[nearest]) <= reach else Edge.ALL
    )


def _down_the_line(axis: LineAxis, item: Restriction) -> Restriction:
    """Return a restriction as `covering` takes it, for a route in the direction of the line."""
    a, b = sorted((item.a, item.b), key=axis.line.stations.index)
    return single_line.along(axis.network, replace(item, a=a, b=b))


def _group(
    project: Project, axis: LineAxis, item: Restriction
) -> tuple[list[Restriction], int, int]:
    """Return the adjacent restrictions that match `item`, and the positions of their ends."""
    if item.at_station:
        position = axis.line.stations.index(item.a)
        return [item], position, position
    like = _down_the_line(axis, item)
    alike = {
        frozenset((other.a, other.b)): other
        for other in restrictions_of(project)
        if not other.at_station and axis.span_of(other.a, other.b)
        if replace(_down_the_line(axis, other), a=like.a, b=like.b) == like
    }
    along = [alike.get(frozenset((section.a, section.b))) for section in axis.sections]
    top = bottom = [{s.a, s.b} for s in axis.sections].index({item.a, item.b})
    while top > 0 and along[top - 1]:
        top -= 1
    while bottom < len(along) and along[bottom]:
        bottom += 1
    return [each for each in along[top:bottom] if each], top, bottom


class _RestrictionGesture(EditGesture):
    def show(
        self, old: list[Restriction], like: Restriction, ends: tuple[int, int], start: int, end: int
    ) -> None:
        """Preview replacing `old` by copies of `like` between two positions and two times."""
        axis = self.canvas.axis
        like = self._during(like, start, end)
        new = covering(self.project.network, like, axis.route(*ends))
        if is_failure(like):
            new = [ending_at(old[0], end)]
        edited = swap_restrictions(self.project, old, new)
        if is_failure(like):  # the train follows the end of its closure
            edited = day_view(edited)
        self.workbench.document.preview(edited)
        self.workbench.selection.select(restrictions=new)
        place = "–".join(dict.fromkeys(axis.names[end] for end in ends))
        period = f"{format_time(start)}–{format_time(end)}"
        self.note = f"{caption(self.project, new[0])}\n{place} {period}"

    def _during(self, item: Restriction, start: int, end: int) -> Restriction:
        """Give a restriction other times. Over midnight, it goes to another day or other dates."""
        days = start // DAY
        if item.repeats and self.project.periodic:
            dates = item.calendar and item.calendar.shifted(days)
            return replace(item, start=start - days * DAY, end=end - days * DAY, calendar=dates)
        return replace(item, start=start, end=end, day=min(item.day, days))


class DrawRestriction(_RestrictionGesture):
    """Draws a new closure or slow order.

    A closure drawn along a station's line closes one of that station's tracks. `TrackChoice` then
    offers the other choices.
    """

    def update(self, pointer: Pointer) -> None:
        canvas, axis = self.canvas, self.canvas.axis
        slow = self.workbench.tools.tool is Tool.SLOW_ORDER
        self.undo_text = tr("Add a slow order") if slow else tr("Add a closure")
        start, end = sorted(
            clamped(canvas.snap(p), canvas.earliest, LATEST - 60) for p in (self.origin, pointer)
        )
        top, bottom = sorted(axis.nearest(p.level) for p in (self.origin, pointer))
        aside = max(abs(p.y - canvas.frame.y(axis.levels[top])) for p in (self.origin, pointer))
        if top == bottom and (slow or aside > 2 * REACH_PX):
            below = self.origin.level + pointer.level > 2 * axis.levels[top]
            top = clamped(top - (not below), 0, len(axis.sections) - 1)
            bottom = top + 1
        like: Restriction = SlowOrder(0, 1, 0, 1) if slow else Closure(0, 1, 0, 1)
        if top == bottom and axis.network.station(axis.line.stations[top]).tracks:
            like = Closure(0, 1, 0, 1, count=1)
        self.show([], like, (top, bottom), start, max(end, start + 60))

    def click(self, pointer: Pointer) -> bool:
        raise InputError(tr("Drag a box over the sections and the time"))

    def finish(self, pointer: Pointer) -> bool:
        self.workbench.tools.set_tool(Tool.SELECT)
        key = drawing_key(self.workbench.selection.restrictions)
        self.workbench.document.commit_preview(self.undo_text, key)
        project = self.workbench.project
        if project.mode is not self.project.mode:
            text = "Added for {day} only, so the window now shows that day"
            day = (
                day_name(project, 0)
                if project.date or project.weekday is not None
                else tr("one day")
            )
            self.workbench.announced.emit(tr(text, day=day))
        return True


class ReshapeRestriction(_RestrictionGesture):
    """Moves a group of restrictions, or drags one edge of its box."""

    def __init__(
        self, canvas: GraphCanvas, origin: Pointer, restriction_hit: RestrictionHit
    ) -> None:
        super().__init__(canvas, origin)
        self._hit = restriction_hit
        self.workbench.selection.select(restrictions=restriction_hit.members)
        is_closure = not isinstance(restriction_hit.members[0], SlowOrder)
        self.undo_text = tr("Change a closure") if is_closure else tr("Change a slow order")

    def update(self, pointer: Pointer) -> None:
        members, top, bottom, edges = self._hit
        item, axis = members[0], self.canvas.axis
        start, end = item.start, item.end
        time = end if edges is Edge.END else start
        wanted = self.canvas.snap(pointer, time + pointer.time - self.origin.time)
        earliest = min(start, 0 if isinstance(item, SegmentClosure) else self.canvas.earliest)
        if item.repeats and self.project.periodic:
            earliest = -LATEST
        if edges is Edge.ALL:
            start = clamped(wanted, earliest, LATEST - (end - start))
            end += start - item.start
            steps = axis.nearest(axis.levels[top] + pointer.level - self.origin.level) - top
            steps = clamped(steps, -top, len(axis.sections) - bottom)
            if not isinstance(item, SegmentClosure):  # which belongs to one station's layout
                top, bottom = top + steps, bottom + steps
        elif edges is Edge.START:
            start = clamped(wanted, earliest, end - 1)
        elif edges is Edge.END:
            soonest = max(start + 1, (self.project.now or 0) * is_failure(item))
            end = clamped(wanted, min(end, soonest), LATEST)
            item = ending_at(item, end)
        elif edges is Edge.TOP:
            top = min(axis.nearest(pointer.level), bottom - 1)
        else:
            bottom = max(axis.nearest(pointer.level), top + 1)
        self.show(members, _down_the_line(axis, item), (top, bottom), start, end)
