"""Importing a TTOBench JSON file, which holds either a track or a train."""

import math
from itertools import pairwise

from railgui.formats.common.json_tree import JsonNode, is_json_with_key, read_json
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.physics_projects import stock_project, track_project
from railgui.formats.common.source import Source
from railgui.i18n import tr
from railgui.model.infrastructure.profile import Profile, Steps, normalised_steps
from railgui.model.project import Project
from railgui.model.rolling_stock.consist import Consist
from railgui.model.validation import within

# Factors that convert each unit to tonnes, kN, kW, km/h, metres or a plain ratio.
_UNITS = {
    **dict.fromkeys(("t", "kN", "kW", "km/h", "m", "m/s^2", "permil", "-", ""), 1.0),
    **dict.fromkeys(("kg", "N", "W"), 0.001),
    "MW": 1000.0,
    "km": 1000.0,
    "m/s": 3.6,
    "%": 0.01,
    **{
        f"{force}/({speed}){power}": size / per ** (1 + bool(power))
        for force, size in (("kN", 1.0), ("N", 0.001))
        for speed, per in (("km/h", 1.0), ("m/s", 3.6))
        for power in ("", "^2")
    },
}


_ANY_CASE = {unit.lower(): factor for unit, factor in _UNITS.items()}


def recognises(source: Source) -> bool:
    return is_json_with_key(source, "speed limits", "rolling resistance r0")


def read(source: Source, _: ReadOptions) -> Project:
    """Import a track as a line with its profile, or a train as rolling stock."""
    notes: list[str] = []
    root = read_json(source, notes)
    with within(source.name):
        name = root["metadata"]["id"].text() or source.title
        if not root["stops"] and root["mass"]:
            return stock_project(name, {name: _consist(root)}, notes)
        stops = [each.number() * _unit(root["stops"]["unit"]) for each in root["stops"]["values"]]
        gradients, limits = (
            _steps(root["gradients"], "slope"),
            _steps(root["speed limits"], "velocity"),
        )
        return track_project(
            name, stops, Profile(gradients, _curves(root["curvatures"]), limits), notes
        )


def _unit(node: JsonNode) -> float:
    if (unit := node.text().lower()) not in _ANY_CASE:
        raise node.fault(tr('The unit "{unit}" is not known', unit=node.text()))
    return _ANY_CASE[unit]


def _places(table: JsonNode) -> list[float]:
    places = [row[0].number() * _unit(table["units"]["position"]) for row in table["values"]]
    for index, (a, b) in enumerate(pairwise(places), 1):
        if b < a:
            raise table["values"][index].fault(tr("The positions must rise"))
    return places


def _steps(table: JsonNode, name: str) -> Steps:
    unit = 10.0 if table["units"][name].text() == "%" else _unit(table["units"][name])
    return normalised_steps(
        zip(_places(table), (row[1].number() * unit for row in table["values"]), strict=True)
    )


def _curves(table: JsonNode) -> Steps:
    """Read the curve radii. A transition curve gets the mean curvature of its two ends."""

    def curvature(end: JsonNode) -> float:
        straight = end.text().lower().lstrip("+-") in ("infinity", "inf")
        return (
            0.0
            if straight
            else 1 / (end.number() * _unit(table["units"]["radius at start"]) or math.inf)
        )

    means = (abs(curvature(row[1]) + curvature(row[2])) / 2 for row in table["values"])
    return normalised_steps(
        zip(_places(table), (round(1 / m, 3) if m > 1e-9 else 0 for m in means), strict=True)
    )


def _consist(root: JsonNode) -> Consist:
    def optional(name: str) -> float | None:
        return root[name]["value"].number() * _unit(root[name]["unit"]) if root[name] else None

    def needed(name: str) -> float:
        return root[name]["value"].number() * _unit(root[name]["unit"])

    regenerates = root["max reg braking force"] or root["max reg braking power"]
    regenerative_kn = optional("max reg braking force")
    return Consist(
        engine_t=needed("mass"),
        engine_m=optional("length") or 0.0,
        effort=((0.0, needed("max traction force")),),
        power_kw=optional("max traction power"),
        max_kmh=needed("max speed"),
        efficiency=optional("efficiency traction") or 1.0,
        rotating=1 + (optional("rho") or 0),
        deceleration=abs(optional("max deceleration") or 5.0),
        friction_kn=optional("max pn braking force"),
        regenerative_kn=1e5 * bool(regenerates) if regenerative_kn is None else regenerative_kn,
        regenerative_kw=optional("max reg braking power"),
        regenerative_efficiency=optional("efficiency reg brake") or 0.0,
        resistance=(
            needed("rolling resistance r0"),
            needed("rolling resistance r1"),
            needed("rolling resistance r2"),
        ),
    )
