"""The track layouts of a project."""

from dataclasses import dataclass

from railgui.model.part import Part


@dataclass(frozen=True)
class Layouts(Part):
    pass
