"""What the tables of demand and of the fleet have in common."""

from dataclasses import replace
from typing import Any

from railgui.views.widgets.forms import station_choices
from railgui.views.widgets.tables.records import Field


def station_field(title: str, name: str) -> Field[Any]:
    """For the field of a frozen dataclass that holds a station's id."""
    return Field(
        title,
        lambda project, record: project.network.name(getattr(record, name)),
        lambda project, record, text: replace(
            record, **{name: project.network.find_station(text).id}
        ),
        lambda project, _: [text for text, _ in station_choices(project.network)],
    )
