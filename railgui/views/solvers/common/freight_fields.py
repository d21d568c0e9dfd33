"""A table column that the demand and fleet tables share."""

from dataclasses import replace
from typing import Any

from railgui.views.widgets.forms import station_choices
from railgui.views.widgets.tables.records import Field


def station_field(title: str, name: str) -> Field[Any]:
    """Make a column that edits, by station name, the station id in the attribute `name`."""
    return Field(
        title,
        lambda project, record: project.network.name(getattr(record, name)),
        lambda project, record, text: replace(
            record, **{name: project.network.find_station(text).id}
        ),
        lambda project, _: [text for text, _ in station_choices(project.network)],
    )
