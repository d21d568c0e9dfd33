"""A scenario's shunting movements, pinned platforms and closed segments."""

from dataclasses import dataclass

from railgui.model.part import Part


@dataclass(frozen=True)
class StationWork(Part):
    pass
