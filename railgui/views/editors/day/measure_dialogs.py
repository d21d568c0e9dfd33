"""The dialogs that turn, cancel and divert the selected runs by hand, and restoring them."""

from collections.abc import Iterable, Iterator, Sequence

from PySide6.QtWidgets import QWidget

from railgui.controller.document import Edit
from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import listing, tr, tr_count
from railgui.model.clock import format_delay, format_time
from railgui.model.days.log_text import delay_words
from railgui.model.measures import by_hand, turning
from railgui.model.measures.parts import changed_runs, first_part_id, public_number
from railgui.model.project import Project, changed_trains
from railgui.model.timetable.lateness import delay_at
from railgui.model.timetable.train import Train
from railgui.views.widgets.basic import label
from railgui.views.widgets.forms import FormDialog, Picker


def take_measure(workbench: Workbench, text: str, edit: Edit) -> None:
    """Make an edit of the day, keep the selection, and say what it does to the sets."""
    before, ids = workbench.document.committed, workbench.selection.ids
    workbench.edit(text, edit)
    after = workbench.document.committed
    workbench.selection.select(key for key in ids if key in after.trains)
    said = _restored_too(before, after, ids), _effects(before, after)
    workbench.announced.emit("; ".join(filter(None, said)))


def _restored_too(before: Project, after: Project, ids: Iterable[int]) -> str:
    """Name the runs, other than these, that an edit has put on their planned way again."""
    own = {first_part_id(before.trains[key]) for key in ids}
    keys = (changed_runs(before).keys() - changed_runs(after).keys() - own) & after.trains.keys()
    numbers = [after.trains[key].number for key in sorted(keys)]
    one, several = "{trains} is restored too", "{trains} are restored too"
    return tr_count(len(keys), one, several, trains=listing(numbers, 5)) if keys else ""


def _effects(before: Project, after: Project) -> str:
    """Say which set forms which train, who is diverted, and who is left without a set."""
    turns = [
        tr(
            "{first} forms {second} at {time}",
            first=public_number(after.trains[link.first]),
            second=public_number(after.trains[link.second]),
            time=format_time(after.trains[link.second].expected.departure),
        )
        for link in after.links
        if link.holds_track and link not in before.links
    ]
    said = [*turns, *_diversions(before, after), by_hand.set_warning(before, after)]
    return "; ".join(filter(None, said))


def _diversions(before: Project, after: Project) -> Iterator[str]:
    for key in sorted(changed_trains(before.trains, after.trains) & after.trains.keys()):
        run, name = after.trains[key], after.network.name
        known = {*before.trains.get(key, run).calls.stations, *run.planned.stations}
        if via := [name(station) for station in run.calls.stations if station not in known]:
            text = "{number} runs via {stations}, and arrives {late}"
            late = delay_words(delay_at(run))
            yield tr(text, number=run.number, stations=listing(via, 3), late=late)


class _MeasureDialog(FormDialog):
    """Shows what the measure would do, or why it cannot be taken, while its fields change."""

    def __init__(self, parent: QWidget, workbench: Workbench, title: str, verb: str) -> None:
        self.workbench, self.view = workbench, workbench.document.committed
        self.runs, self.ids = workbench.selection.trains, workbench.selection.ids
        numbers = listing([run.number for run in self.runs], 4)
        super().__init__(parent, tr(title, trains=numbers), verb)
        self.outcome = label(wrap=True)

    def edit(self, view: Project) -> Project:
        raise NotImplementedError

    def begin(self, text: str, *fields: Picker[int | None]) -> None:
        """Open the dialog. `text` names the undo step."""
        self.form.add("", self.outcome)
        for field in fields:
            field.changed.connect(self.explain)
        self.explain()
        self.ask(lambda: take_measure(self.workbench, text, self.edit))

    def explain(self) -> None:
        try:
            text = _effects(self.view, self.edit(self.view))
        except InputError as error:
            text = str(error)
        self.outcome.setText(text and f"{text}.")
        self.error_label.set_error("")

    def stations_ahead(self) -> list[int]:
        """Return the stations that all the runs still come to, in the order of the first."""
        ahead = [
            run.calls.stations[by_hand.calls_ahead(self.view, run).start :] for run in self.runs
        ]
        return [key for key in dict.fromkeys(ahead[0]) if all(key in own for own in ahead)]

    def named(self, stations: Iterable[int]) -> list[tuple[str, int | None]]:
        return [(self.view.network.name(key), key) for key in stations]

    def likely_station(self) -> int | None:
        """Return the first run's last stop before a closure, or the call that was clicked."""
        run, clicked = self.runs[0], self.workbench.selection.call
        if blocked := by_hand.closed_ahead(self.view, run):
            stops = [call.station for call in list(run.calls)[: blocked[0][0] + 1] if call.stop]
            return stops[-1] if stops else None
        return run.calls[min(clicked, len(run.calls) - 1)].station if clicked else None


class TurnDialog(_MeasureDialog):
    """Turns the selected runs at a station. For a single one, the train to form can be picked."""

    def __init__(self, parent: QWidget, workbench: Workbench) -> None:
        super().__init__(parent, workbench, "Turn {trains}", tr("Turn"))
        station, origin = self.view.network.station, self.runs[0].calls.origin
        stations = [key for key in self.stations_ahead() if key != origin or len(self.runs) > 1]
        unknown = "{station} (turning unknown)"
        places = (
            (name if station(key or 0).turn_s is not None else tr(unknown, station=name), key)
            for name, key in self.named(stations)
        )
        self.at = self.form.add(tr("At"), Picker(places, min_chars=44))
        self.at.set(self._likely_of(stations))
        self.forms: Picker[int | None] = self.form.add(tr("Its set forms"), Picker())
        self.form.setRowVisible(self.forms, len(self.runs) == 1)
        self.at.changed.connect(self._offer_trains)
        self._offer_trains()
        self.begin(tr("Turn trains"), self.at, self.forms)

    def edit(self, view: Project) -> Project:
        if self.at.value is None:
            raise InputError(tr("These trains have no station ahead of them in common"))
        return turning.turn(view, self.ids, self.at.value, self.forms.value)

    def _likely_of(self, stations: Sequence[int]) -> int | None:
        """Return the last station known to turn trains before a closure, or the destination.

        Without a closure, a call that was clicked comes first.
        """
        run, likely = self.runs[0], self.likely_station()
        if likely in stations and not by_hand.closed_ahead(self.view, run):
            return likely
        ahead = [key for key in stations if key != run.calls.destination]
        if likely in ahead:
            ahead = ahead[: ahead.index(likely) + 1]
        known = [key for key in ahead if self.view.network.station(key).turn_s is not None]
        return (known or ahead)[-1] if ahead else likely

    def _offer_trains(self) -> None:
        choices: list[tuple[str, int | None]] = [
            (tr("the next train that it is in time for"), None)
        ]
        run, station = self.runs[0], self.at.value
        position = 0 if station is None else by_hand.position_ahead(self.view, run, station)
        if len(self.runs) == 1 and position:
            ready = turning.ready_time(self.view, run, position)
            offered = turning.departures_for(self.view, run, position)
            choices += [(_departure_words(each, ready), each.run.id) for each in offered]
        self.forms.set_choices(choices)


def _departure_words(departure: turning.Departure, ready: int) -> str:
    text = "{number} at {time}" if departure.time >= ready else "{number} at {time}, {delay} late"
    delay = format_delay(max(0, ready - departure.time))
    return tr(text, number=departure.run.number, time=format_time(departure.time), delay=delay)


class CancelDialog(_MeasureDialog):
    """Cancels the selected runs wholly, or from or to a station."""

    def __init__(self, parent: QWidget, workbench: Workbench) -> None:
        super().__init__(parent, workbench, "Cancel {trains}", tr("Do not run"))
        stations = self.named(self.stations_ahead())
        self.start = self.form.add(tr("From"), Picker([(tr("the origin"), None), *stations]))
        self.end = self.form.add(tr("To"), Picker([(tr("the destination"), None), *stations]))
        self.start.set(self.likely_station())
        self.begin(tr("Cancel trains"), self.start, self.end)

    def edit(self, view: Project) -> Project:
        return by_hand.cancel_part(view, self.ids, self.start.value, self.end.value)


class DivertDialog(_MeasureDialog):
    """Sends the selected runs round a closure, or through a station off their route."""

    def __init__(self, parent: QWidget, workbench: Workbench) -> None:
        super().__init__(parent, workbench, "Divert {trains}", tr("Divert"))
        ways = by_hand.detours_of(self.view, self.runs[0])
        stations = dict.fromkeys(key for way in ways for key in way.route[1:-1])
        choices = self.named(stations)
        if by_hand.closed_ahead(self.view, self.runs[0]) or not choices:
            choices.insert(0, (tr("the best way round the closure"), None))
        self.via = self.form.add(tr("Through"), Picker(choices))
        self.begin(tr("Divert trains"), self.via)

    def edit(self, view: Project) -> Project:
        return by_hand.divert(view, self.ids, self.via.value)


def can_be_restored(runs: Sequence[Train]) -> bool:
    """Whether any of these runs is cancelled, cut or diverted."""
    return any(run.cancelled or run.calls.stations != run.planned.stations for run in runs)


def restore(workbench: Workbench) -> None:
    """Let the selected runs go their planned way again."""
    ids = workbench.selection.ids
    text = tr_count(len(ids), "Restore a train", "Restore {n} trains")
    try:
        take_measure(workbench, text, lambda view: by_hand.restore(view, ids))
    except InputError as error:
        workbench.refused.emit(str(error))
