"""The inputs of a path request."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from PySide6.QtWidgets import QCheckBox, QWidget

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import HOUR, MINUTE
from railgui.model.infrastructure.network import Network
from railgui.model.infrastructure.router import Route
from railgui.model.operations.path_request import (
    DEFAULT_HOURLY_RATE,
    DEFAULT_STRETCH_PERCENT,
    MOST_ALTERNATIVES,
    Lateness,
    LateStep,
    Method,
    PathRequest,
    Stop,
)
from railgui.model.timetable.calendar import Calendar
from railgui.rules.day_kinds import dates_shown
from railgui.solvers.insertion.messages import route_name
from railgui.solvers.insertion.routes import reasonable_routes
from railgui.views.solvers.common.panel import SolverPanel
from railgui.views.widgets.basic import CollapsibleSection, label, row, widget_with
from railgui.views.widgets.calendar_editor import CalendarButton
from railgui.views.widgets.codecs import DURATION, NAMES, NUMBER, TEXT, TIME, Codec, optional
from railgui.views.widgets.forms import Entry, Form, Picker, station_choices

W = TypeVar("W", bound=QWidget)
# What the new train runs as: a category's name, the id of a train to copy, or None for a speed.
Kind = str | int | None


def _parse_lateness(text: str) -> Lateness:
    """Parse the price of lateness.

    "2, 10=300, 30=never" means 2 a minute, 300 more past 10 minutes, and at most 30 minutes late.
    """
    rate, steps, limit = 0.0, [], None
    for part in text.replace(";", " ").replace(", ", " ").split():
        after, is_step, price = part.partition("=")
        if not is_step:
            rate = NUMBER.parse(part)
        elif price.casefold() in ("never", tr("never")):
            limit = DURATION.parse(after)
        else:
            steps.append(LateStep(DURATION.parse(after), NUMBER.parse(price)))
    return Lateness(rate, tuple(steps), limit)


def _show_lateness(lateness: Lateness) -> str:
    def minutes(seconds: int) -> str:
        return f"{seconds}s" if seconds % MINUTE else str(seconds // MINUTE)

    parts = [f"{minutes(step.after_s)}={NUMBER.show(step.price)}" for step in lateness.steps]
    if lateness.limit_s is not None:
        parts.append(f"{minutes(lateness.limit_s)}={tr('never')}")
    if lateness.per_minute or not parts:
        parts.insert(0, NUMBER.show(lateness.per_minute))
    return ", ".join(parts)


def _stops_codec(network: Callable[[], Network]) -> Codec[tuple[Stop, ...]]:
    """Return a codec for stops written as "Station=minutes". A stop without a time is 1 minute."""

    def parse(text: str) -> tuple[Stop, ...]:
        names = filter(None, map(str.strip, text.split(";"))) if ";" in text else NAMES.parse(text)
        parts = (name.partition("=") for name in names)
        return tuple(
            Stop(network().find_station(name.strip()).id, DURATION.parse(dwell or "1"))
            for name, _, dwell in parts
        )

    def show(stops: tuple[Stop, ...]) -> str:
        parts = [f"{network().name(s.station)}={DURATION.show(s.dwell_s)}" for s in stops]
        # A final semicolon keeps `parse` from splitting a single name at its comma.
        ending = ";" if any("," in part for part in parts) else ""
        return "; ".join(parts) + ending

    return Codec(show, parse)


class PathRequestForm:
    """The insertion panel's input fields, which convert to and from a `PathRequest`."""

    def __init__(self, workbench: Workbench, panel: SolverPanel[Any, Any]) -> None:
        self._workbench, self._watched = workbench, panel.watch_input
        self._copied_train: int | None = None  # that of the request last written to the form
        self._own_dates: Calendar | None = None  # those chosen here, instead of the day shown
        # `more_form` is inside the collapsible section `more`.
        self._form, self.more_form = panel.form, Form()
        self._add_main_fields()
        self.dates.changed.connect(panel.ask)
        self._add_route_fields()
        self._add_price_fields()
        self._add_method_field()
        self.more.toggle_button.clicked.connect(self.update_choices)

    def _add(self, form: Form, name: str, field: W, tip: str = "") -> W:
        field.setToolTip(tip)
        return form.add(name, self._watched(field))

    def _add_main_fields(self) -> None:
        form, add, watched = self._form, self._add, self._watched
        self.origin: Picker[int] = add(form, tr("From"), Picker())
        self.destination: Picker[int] = add(form, tr("To"), Picker())
        self.arrive_by = watched(
            Picker([(tr("Arrive by"), True), (tr("Leave after"), False)], min_chars=9)
        )
        self.time = watched(Entry(TIME, 10 * HOUR))
        form.add("", row(self.arrive_by, self.time))
        project = self._workbench.project
        self.dates = CalendarButton(
            tr("Days of the new train"), lambda: self._workbench.project, dates_shown(project)
        )
        self.dates.changed.connect(lambda: self.choose_dates(self.dates.value))
        form.add(tr("Runs on"), self.dates)
        self.kind: Picker[Kind] = add(form, tr("Run as"), Picker())
        self.speed = add(form, tr("Speed, km/h"), Entry(NUMBER, 80.0))
        self.more = form.add(
            "", CollapsibleSection(tr("Route, stops and prices"), widget_with(self.more_form))
        )

    def _add_route_fields(self) -> None:
        more, add, watched = self.more_form, self._add, self._watched
        self.route: Picker[Route] = add(more, tr("Route"), Picker())
        stops = _stops_codec(lambda: self._workbench.project.network)
        self.stops = add(
            more,
            tr("Stops"),
            Entry(stops, (), tr("Station=minutes, …")),
            tr("Besides those of its kind"),
        )
        self.depart_from, self.depart_to = (
            watched(Entry(optional(TIME), None, tr("any"))) for _ in range(2)
        )
        more.add(tr("Leaves"), row(self.depart_from, label("–"), self.depart_to))
        self.length = add(
            more,
            tr("Length, m"),
            Entry(optional(NUMBER), None, tr("the stock's")),
            tr("It waits only on tracks that hold it"),
        )
        self.stretch = add(
            more,
            tr("Slower by, %"),
            Entry(NUMBER, DEFAULT_STRETCH_PERCENT),
            tr("How much slower than its best it may run"),
        )
        self.number = add(more, tr("Number"), Entry(TEXT, "", tr("the next free one")))

    def _add_price_fields(self) -> None:
        more, add = self.more_form, self._add
        self.rate = add(
            more,
            tr("Price per hour"),
            Entry(NUMBER, DEFAULT_HOURLY_RATE),
            tr("Of running this train. At 3600, a price of 60 equals a minute of running"),
        )
        self.lateness = add(
            more,
            tr("Price if late"),
            Entry(optional(Codec(_show_lateness, _parse_lateness)), None, tr("forbidden")),
            tr(
                "A price for each minute, steps as minutes=price, or both.\n"
                "20, 10=300, 30=never: 20 a minute, 300 more past 10 minutes, and 30 at most."
            ),
        )
        self.slow_others = add(more, "", QCheckBox(tr("Other trains may give way")))
        self.price = add(
            more,
            tr("Price per min"),
            Entry(optional(NUMBER), 60.0, tr("only if priced")),
            tr("The price of a minute's delay to a train that has none of its own"),
        )

    def _add_method_field(self) -> None:
        methods = {
            Method.DP: tr("Dynamic programming"),
            Method.SHORTEST_PATH: tr("Shortest path"),
            Method.ENUMERATE: tr("Enumeration"),
        }
        self.method = self._add(
            self.more_form, tr("Method"), Picker((text, method) for method, text in methods.items())
        )

    def update_choices(self) -> None:
        """Update the lists of stations, kinds and routes, and which fields are available."""
        project, selection = self._workbench.project, self._workbench.selection
        stations = station_choices(project.network)
        self.origin.set_choices(stations)
        self.destination.set_choices(stations)
        kinds: list[tuple[str, Kind]] = [
            (category.name, category.name) for category in project.categories
        ]
        # Offer to copy the request's train, the one already chosen, and the last one selected.
        for key in dict.fromkeys([self._copied_train, self.kind.value, *selection.ids[-1:]]):
            if isinstance(key, int) and key in project.trains:
                kinds.append((tr("Train {number}", number=project.trains[key].number), key))
        self.kind.set_choices([*kinds, (tr("A given speed"), None)])
        routes: tuple[Route, ...] = ()
        if self.more.content.isVisibleTo(self.more) or self.route.value:
            with suppress(InputError):
                routes = reasonable_routes(project, self.origin.value, self.destination.value)
        named = [(route_name(project, route, routes), route) for route in routes]
        self.route.set_choices([(tr("The best"), ()), *named])
        self._form.setRowVisible(self.dates, not project.is_day_view)
        self.dates.set(self._dates())
        self._form.setRowVisible(self.speed, self.kind.value is None)
        self.depart_from.setPlaceholderText(tr("any") if project.now is None else tr("now"))
        self.lateness.setEnabled(self.arrive_by.value)
        self.price.setEnabled(self.slow_others.isChecked())

    def choose_dates(self, dates: Calendar | None) -> None:
        """Ask for these dates, and show one of them. With None, follow the day shown."""
        self._own_dates, workbench = dates, self._workbench
        if dates and not workbench.project.is_day_view:
            workbench.show_one_of(dates)
        self.dates.set(self._dates())

    def _dates(self) -> Calendar:
        """The dates asked for, within those to which edits of the plan are limited."""
        own, chosen = self._own_dates, self._workbench.document.chosen_days
        if own and chosen:
            return (own & chosen) or chosen
        return own or chosen or dates_shown(self._workbench.project)

    def start_from(self, stations: tuple[int, ...]) -> None:
        """Set the origin and destination to the first and last of these stations."""
        self.update_choices()
        self.origin.set(stations[0])
        self.destination.set(stations[-1])

    def read(self) -> PathRequest:
        """Build a request from the fields, or raise InputError."""
        self.update_choices()
        if self.origin.count() < 2:
            raise InputError(tr("There is no railway yet. Add a line under Edit > Network."))
        kind = self.kind.value
        return PathRequest(
            self.origin.value,
            self.destination.value,
            self.time.value,
            self.arrive_by.value,
            category=kind if isinstance(kind, str) else None,
            like=kind if isinstance(kind, int) else None,
            speed_kmh=self.speed.value if kind is None else None,
            number=self.number.value,
            stretch_percent=self.stretch.value,
            route=self.route.value,
            depart_from=self.depart_from.value,
            depart_to=self.depart_to.value,
            stops=self.stops.value,
            length_m=self.length.value,
            hourly_rate=self.rate.value,
            lateness=self.lateness.value if self.arrive_by.value else None,
            slow_others=self.slow_others.isChecked(),
            delay_price=self.price.value if self.slow_others.isChecked() else None,
            method=self.method.value,
            alternatives=MOST_ALTERNATIVES,
            dates=None if self._workbench.project.is_day_view else self._dates(),
        )

    def write(self, request: PathRequest) -> None:
        """Fill the fields from a request."""
        self._copied_train = request.like
        self.choose_dates(request.dates)
        self.start_from((request.origin, request.destination))
        self.arrive_by.set(request.arrive_by)
        self.time.set(request.time)
        self.kind.set(request.like if request.category is None else request.category)
        self.speed.set(request.speed_kmh or 80.0)
        # Make this route the only choice, so that it stays chosen when the list is filled again.
        self.route.set_choices([("", request.route)])
        self.stops.set(request.stops)
        self.depart_from.set(request.depart_from)
        self.depart_to.set(request.depart_to)
        self.length.set(request.length_m)
        self.stretch.set(request.stretch_percent)
        self.number.set(request.number)
        self.rate.set(request.hourly_rate)
        self.lateness.set(request.lateness)
        self.slow_others.setChecked(request.slow_others)
        if request.slow_others:
            self.price.set(request.delay_price)
        self.method.set(request.method)
        self.update_choices()
