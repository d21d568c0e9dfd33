"""A path in a dispatcher's words."""

from railgui.i18n import tr
from railgui.model.clock import format_duration, format_time
from railgui.model.project import Project
from railgui.model.train import Train


def headline(project: Project, train: Train) -> str:
    first, last = train.calls[0], train.calls[-1]
    return tr(
        "{origin} {departure} → {destination} {arrival}",
        origin=project.network.name(first.station),
        departure=format_time(first.departure),
        destination=project.network.name(last.station),
        arrival=format_time(last.arrival),
    )


def waits(project: Project, train: Train) -> list[str]:
    """A sentence for each station where the train stands longer than it has to."""
    return [
        tr(
            "Waits {duration} at {station}",
            duration=format_duration(seconds),
            station=project.network.name(call.station),
        )
        for call in train.calls
        if (seconds := call.departure - call.arrival - call.least_dwell_s) > 0
    ]
