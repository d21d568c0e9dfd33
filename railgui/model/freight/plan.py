"""A project's freight demand and fleet."""

from dataclasses import dataclass

from railgui.model.part import Part


@dataclass(frozen=True)
class FreightPlan(Part):
    pass
