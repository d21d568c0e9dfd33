"""A project's track profiles, traction data and tariff."""

from dataclasses import dataclass

from railgui.model.part import Part


@dataclass(frozen=True)
class Physics(Part):
    pass
