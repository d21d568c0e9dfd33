"""The Work tab of the Station page."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QTabWidget, QWidget

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import HOUR, MINUTE
from railgui.model.project import Project
from railgui.model.station.edits import link_turn_rounds, turn_rounds, with_work
from railgui.model.station.layout import SegmentRole
from railgui.model.station.work import ClosedSegment, PlatformPin, Shunt, Shunting
from railgui.model.timetable.train import Link, Train
from railgui.model.validation import validate_link
from railgui.views.solvers.platforming.view_model import StationViewModel
from railgui.views.widgets.basic import icon_button, label
from railgui.views.widgets.codecs import DURATION, FLAG, TIME
from railgui.views.widgets.forms import Entry, FormDialog
from railgui.views.widgets.tables.model import Cell
from railgui.views.widgets.tables.records import Field, ListRecords, attribute_field
from railgui.views.widgets.tables.sheet import Sheet
from railgui.views.widgets.tables.sheet_editor import SheetEditor

_KINDS = {Shunting.AWAY: "Put away", Shunting.FETCH: "Fetch", Shunting.FREE: "Free"}


class WorkTables(QTabWidget):
    """The tables of a station's shunting, turn-rounds, pinned platforms and closed segments."""

    def __init__(self, view_model: StationViewModel) -> None:
        super().__init__(documentMode=True)
        self._view_model, self._workbench = view_model, view_model.workbench
        self.shunts = self._table(
            "shunts",
            "Shunting",
            self._shunt_fields(),
            self._new_shunt,
            "A train that ends here can be put away, and one that starts can be fetched.",
        )
        pair = icon_button("link-variant", tr("Pair up the rest…"), self._ask_pairing, named=True)
        link_fields = [
            self._train("Arrives", "first", -1),
            self._train("Leaves as", "second", 0),
            attribute_field(tr("Least time"), "least_s", DURATION),
        ]
        self.turns = self._table(
            "links",
            "Turn-rounds",
            link_fields,
            self._new_turn,
            "A train that turns round into another keeps its platform until that one leaves.",
            pair,
        )
        pin_fields = [
            self._train("Train", "train"),
            self._track("Platform", "platform", SegmentRole.PLATFORM),
        ]
        self.pins = self._table(
            "pins",
            "Pinned platforms",
            pin_fields,
            self._new_pin,
            "Drag a bar of the occupation chart to another platform, or add a pin here.",
        )
        times = [
            attribute_field(tr("Start"), "start", TIME),
            attribute_field(tr("End"), "end", TIME),
        ]
        times[0] = replace(times[0], change=_with_start)
        tip = tr("A train that is on it at the start, or has its route set over it, still runs")
        failure = attribute_field(tr("Failure"), "failure", FLAG, tip)
        self.closed = self._table(
            "closed",
            "Closed segments",
            [self._track("Segment", "segment"), *times, failure],
            self._new_closure,
            "No segment is closed.",
        )

    def _table(
        self,
        name: str,
        title: str,
        fields: Sequence[Field[Any]],
        new: Callable[[Project], Any],
        empty: str,
        *more: QWidget,
    ) -> SheetEditor:
        """Add a tab that edits the scenario's list `name`, showing only this station's items."""

        def every(project: Project) -> tuple[Any, ...]:
            return tuple(
                getattr(
                    project.scenario if name == "links" else project.scenario.station_work, name
                )
            )

        def own(project: Project) -> list[Any]:
            station = self._view_model.settings.station
            return (
                turn_rounds(project, station)
                if name == "links"
                else [each for each in every(project) if each.station == station]
            )

        def stored(project: Project, items: Sequence[Any]) -> Project:
            if name != "links":
                return with_work(project, **{name: tuple(dict.fromkeys(items))})
            for link in items:
                validate_link(project.network, project.scenario, link)
            return project.with_scenario(
                replace(project.scenario, links=tuple(dict.fromkeys(items)))
            )

        def put(project: Project, row: int, item: Any) -> Project:
            return stored(
                project, [item if each == own(project)[row] else each for each in every(project)]
            )

        def removed(project: Project, rows: list[int]) -> Project:
            gone = [own(project)[row] for row in rows]
            return stored(project, [each for each in every(project) if each not in gone])

        def add() -> None:
            self._workbench.attempt(
                tr("Add station work"), lambda p: stored(p, [*every(p), new(p)])
            )

        sheet = Sheet(ListRecords(self._workbench, fields, own, put), tr(empty))
        self._view_model.chosen.connect(sheet.refresher.update)
        self.addTab(
            editor := SheetEditor(
                sheet, (tr("Add"), add), (tr("Remove station work"), removed), *more
            ),
            tr(title),
        )
        return editor

    def _calling(self, project: Project, end: int | None = None) -> list[Train]:
        """Return the trains that call, begin (`end` 0) or end (-1) here, selected ones first."""
        station, selected = self._view_model.settings.station, self._workbench.selection.ids
        trains = (t for t in project.trains.values() if not t.day and station in t.calls.stations)
        found = (t for t in trains if end is None or t.calls[end].station == station)
        return sorted(found, key=lambda train: (train.id not in selected, train.calls.span))

    def _train(self, title: str, name: str, end: int | None = None) -> Field[Any]:
        """Return a column that edits the train id in the attribute `name`."""

        def candidates(project: Project, item: Any) -> list[Train]:
            ends = {Shunting.AWAY: -1, Shunting.FETCH: 0}
            return self._calling(project, ends[item.kind] if isinstance(item, Shunt) else end)

        def show(project: Project, item: Any) -> Cell:
            train = project.trains.get(getattr(item, name))
            return Cell(train.number if train else "", placeholder=tr("removed"))

        def change(project: Project, item: Any, text: str) -> Any:
            if (train := project.find_train(text)) not in candidates(project, item):
                raise InputError(
                    tr("{train} does not call, begin or end here as this needs", train=train.number)
                )
            return replace(item, **{name: train.id})

        return Field(
            tr(title),
            show,
            change,
            lambda project, item: [train.number for train in candidates(project, item)],
            lambda item: getattr(item, name) is not None,
        )

    def _track(self, title: str, name: str, role: SegmentRole | None = None) -> Field[Any]:
        """Return a column that edits the segment id in the attribute `name`."""

        def wanted(item: Any) -> SegmentRole | None:
            return (
                SegmentRole.STABLING if isinstance(item, Shunt) and item.train is not None else role
            )

        def show(_: Project, item: Any) -> Cell:
            segment = self._view_model.drawing.by_id.get(getattr(item, name))
            return Cell(segment.label if segment else "", placeholder=tr("any stabling track"))

        def choices(_: Project, item: Any) -> list[str]:
            terminals = isinstance(item, Shunt)
            segments = (
                s for s in self._view_model.drawing.segments if wanted(item) in (None, s.role)
            )
            return sorted(
                (s.label for s in segments if s.role is not SegmentRole.PLAIN or not terminals),
                key=lambda text: (len(text), text),
            )

        def change(project: Project, item: Any, text: str) -> Any:
            if not text.strip() and wanted(item) is SegmentRole.STABLING:
                return replace(item, **{name: None})
            if (segment := self._view_model.drawing.find(text)).label not in choices(project, item):
                raise InputError(
                    tr("{name} is not the kind of track that this needs", name=segment.title)
                )
            return replace(item, **{name: segment.id})

        own_platform = {"origin": Shunting.AWAY, "destination": Shunting.FETCH}.get(name)
        return Field(
            tr(title),
            show,
            change,
            choices,
            lambda item: not isinstance(item, Shunt) or item.kind is not own_platform,
        )

    def _shunt_fields(self) -> list[Field[Shunt]]:
        def kind(project: Project, _: Shunt, text: str) -> Shunt:
            for each, title in _KINDS.items():
                if text.strip().casefold() == tr(title).casefold():
                    return self._new_shunt(project, each)
            raise InputError(tr('"{text}" is no kind of shunting', text=text.strip()))

        def when(_: Project, shunt: Shunt) -> Cell:
            return Cell(
                (TIME if shunt.kind is Shunting.FREE else DURATION).show(shunt.seconds),
                numeric=True,
            )

        def retimed(_: Project, shunt: Shunt, text: str) -> Shunt:
            return replace(
                shunt, seconds=(TIME if shunt.kind is Shunting.FREE else DURATION).parse(text)
            )

        counted = {
            Shunting.AWAY: "after it arrives",
            Shunting.FETCH: "before it leaves",
            Shunting.FREE: "by the clock",
        }
        return [
            Field(
                tr("Kind"),
                lambda _, shunt: tr(_KINDS[shunt.kind]),
                kind,
                lambda *_: [tr(t) for t in _KINDS.values()],
            ),
            self._train("Train", "train"),
            self._track("From", "origin"),
            self._track("To", "destination"),
            Field(tr("Starts"), when, retimed),
            Field("", lambda _, shunt: tr(counted[shunt.kind])),
        ]

    def _new_shunt(self, project: Project, kind: Shunting | None = None) -> Shunt:
        station, layout = self._view_model.settings.station, self._view_model.drawing
        stabling, platforms = (
            layout.having(SegmentRole.STABLING),
            layout.having(SegmentRole.PLATFORM),
        )
        if not (stabling and platforms):
            raise InputError(tr("Shunting needs a platform and a stabling track in the layout"))
        known = {
            (each.train, each.kind)
            for each in project.scenario.station_work.shunts
            if each.station == station
        }
        free = [
            Shunt(station, each, minutes * MINUTE, train.id)
            for each, end, minutes in ((Shunting.AWAY, -1, 5), (Shunting.FETCH, 0, 10))
            for train in self._calling(project, end)
            if kind in (None, each) and (train.id, each) not in known
        ]
        if free:
            return min(free, key=lambda shunt: shunt.train not in self._workbench.selection.ids)
        if kind not in (None, Shunting.FREE):
            raise InputError(tr("No train that begins or ends here is left for that"))
        return Shunt(station, Shunting.FREE, self._moment(), None, stabling[0].id, platforms[0].id)

    def _new_turn(self, project: Project) -> Link:
        station = self._view_model.settings.station
        linked = turn_rounds(project, station)
        starting = [t for t in self._calling(project, 0) if all(t.id != k.second for k in linked)]
        for first in (
            t for t in self._calling(project, -1) if all(t.id != k.first for k in linked)
        ):
            for second in starting:
                if second is not first and second.calls.span[0] >= first.calls.span[1] + 5 * MINUTE:
                    return Link(first.id, second.id, station, 5 * MINUTE)
        raise InputError(tr("No train that ends here is left with a later one to turn into"))

    def _new_pin(self, project: Project) -> PlatformPin:
        station, platforms = (
            self._view_model.settings.station,
            self._view_model.drawing.having(SegmentRole.PLATFORM),
        )
        pinned = {pin.train for pin in project.scenario.station_work.pins if pin.station == station}
        trains = [train for train in self._calling(project) if train.id not in pinned]
        if not (trains and platforms):
            raise InputError(tr("A pin needs a platform, and a train that calls here"))
        return PlatformPin(station, trains[0].id, 0, platforms[0].id)

    def _new_closure(self, _: Project) -> ClosedSegment:
        layout = self._view_model.drawing
        if not layout.segments:
            raise InputError(tr("Draw the layout first"))
        segment = [*layout.having(SegmentRole.PLATFORM), *layout.segments][0]
        return ClosedSegment(
            self._view_model.settings.station, segment.id, self._moment(), self._moment() + HOUR
        )

    def _moment(self) -> int:
        """Return the default time of a new item: the cursor's, or now, or noon."""
        return (
            int(self._workbench.cursor.time or self._workbench.project.now or 12 * HOUR)
            // MINUTE
            * MINUTE
        )

    def _ask_pairing(self) -> None:
        dialog, station = (
            FormDialog(self, tr("Pair up trains"), tr("Pair them")),
            self._view_model.settings.station,
        )
        dialog.form.add(
            "",
            label(
                tr("Each train that ends here turns into the next free one of its category."),
                True,
                True,
            ),
        )
        least = dialog.form.add(tr("At least"), Entry(DURATION, 5 * MINUTE))
        most = dialog.form.add(tr("At most"), Entry(DURATION, HOUR))

        def edit(project: Project) -> Project:
            if (paired := link_turn_rounds(project, station, least.value, most.value)) == project:
                raise InputError(tr("No two trains that are left fit these times"))
            return paired

        dialog.ask(lambda: self._workbench.edit(tr("Pair up trains"), edit))


def _with_start(_: Project, closed: ClosedSegment, text: str) -> ClosedSegment:
    """Change a closure's start. If that passes its end, move the end by as much."""
    start = TIME.parse(text)
    return replace(
        closed, start=start, end=closed.end + (start - closed.start) * (start >= closed.end)
    )
