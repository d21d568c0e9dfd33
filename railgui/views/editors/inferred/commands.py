"""Confirm, correct and infer again, each as one undo step with a message in the status bar."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtWidgets import QWidget

from railgui.controller.jobs.inference_jobs import inferred_project
from railgui.controller.workbench import Workbench
from railgui.i18n import tr, tr_count
from railgui.model.edits.assumptions import (
    PlaceValue,
    ValueKind,
    confirm_values,
    correct_values,
    remove_added_loops,
)
from railgui.model.project import Project
from railgui.views.graph.value_words import KIND_TITLES, value_words
from railgui.views.widgets.basic import label
from railgui.views.widgets.codecs import DURATION, FLAG, WHOLE, Codec, optional
from railgui.views.widgets.forms import Entry, FormDialog
from railgui.views.widgets.progress import edit_with_progress

_BLANK = {ValueKind.STATION_TRACKS: "any", ValueKind.TURNING: "no turning"}


def confirm(workbench: Workbench, values: Sequence[PlaceValue]) -> None:
    """Mark values as given."""
    if workbench.attempt(tr("Confirm values"), lambda project: confirm_values(project, values)):
        workbench.announced.emit(tr_count(len(values), "Confirmed 1 value", "Confirmed {n} values"))


def correct(workbench: Workbench, values: Sequence[PlaceValue], new: int | None) -> None:
    """Give values of one kind a new value. Raises InputError if it is out of range."""
    kind = values[0].kind
    workbench.edit(tr("Correct values"), lambda project: correct_values(project, values, new))
    workbench.announced.emit(f"{places_words(values)}: {value_words(kind, new)}")


def ask_correction(
    parent: QWidget,
    workbench: Workbench,
    name: str,
    values: Sequence[PlaceValue],
    then: Callable[[], object] = lambda: None,
) -> None:
    """Ask for the right value of the places called `name`, and call `then` once it is set."""
    kind = values[0].kind
    dialog = FormDialog(parent.window(), tr("Correct a value"), tr("Correct"))
    codecs: dict[str, Codec[Any]] = {"tracks": WHOLE, "crossover": FLAG}
    codec = optional(codecs.get(kind.field, DURATION))
    entry = Entry(codec, values[0].current(workbench.project.network), tr(_BLANK.get(kind, "")))
    dialog.form.add("", label(name, wrap=True))
    dialog.form.add(tr(KIND_TITLES[kind]), entry)
    entry.selectAll()

    def apply() -> None:
        correct(workbench, values, entry.value)
        then()

    dialog.ask(apply)


def remove_loops(workbench: Workbench, station_ids: Sequence[int]) -> None:
    """Remove loops that the inference added."""
    workbench.attempt(tr("Remove a loop"), lambda p: remove_added_loops(p, station_ids))


def infer_again(parent: QWidget, workbench: Workbench) -> None:
    """Infer the assumed values in a worker, and say how many tracks that changed."""

    def report(before: Project) -> None:
        old, new = before.network, workbench.project.network
        sections = sum(
            not old.joins(s.a, s.b) or old.section(s.a, s.b).tracks != s.tracks
            for s in new.sections
        )
        stations = sum(
            not old.has_station(s.id) or old.station(s.id).tracks != s.tracks for s in new.stations
        )
        text = tr(
            "Inferred. The tracks of {sections} and {stations} changed",
            sections=tr_count(sections, "1 section", "{n} sections"),
            stations=tr_count(stations, "1 station", "{n} stations"),
        )
        workbench.announced.emit(
            text if sections or stations else tr("Inferred. No tracks changed")
        )

    text, refuse = tr("Infer the railway"), workbench.refused.emit
    edit_with_progress(parent, workbench, text, inferred_project, None, report, refuse)


def places_words(values: Sequence[PlaceValue]) -> str:
    """Count the places of values of one kind, as in "3 sections"."""
    if values[0].kind.at_station:
        return tr_count(len(values), "1 station", "{n} stations")
    return tr_count(len(values), "1 section", "{n} sections")
