"""Importing railtoolkit's YAML, with the defaults and resistance formulas of TrainRuns."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from railgui.errors import InputError
from railgui.formats.common.json_tree import JsonNode, read_yaml
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.physics_projects import stock_project, track_project
from railgui.formats.common.source import Source
from railgui.formats.common.text.text_encoding import unicode_encoding
from railgui.i18n import listing, tr
from railgui.model.infrastructure.profile import Profile, normalised_steps
from railgui.model.project import Project
from railgui.model.rolling_stock.consist import (
    USUAL_EFFICIENCY,
    Consist,
    Power,
    Wagons,
    WagonType,
    joint_effort,
)
from railgui.model.validation import within
from railgui.model.values import Floats, unused_name

_GRAVITY = 9.80665
_POWERED = ("traction unit", "multiple unit")
# (u + 15)² and u², over 100², as terms of a polynomial in u.
_INTO_WIND, _STILL_AIR = np.array([225, 30, 1]) / 1e4, np.array([0, 0, 1]) / 1e4


class _Vehicle(NamedTuple):
    """A type of vehicle, and the `number` of them in a train."""

    node: JsonNode
    number: int

    @property
    def kind(self) -> str:
        return self.node["vehicle_type"].text()

    @property
    def empty_t(self) -> float:
        return self.node["mass"].number()

    @property
    def loaded_t(self) -> float:
        return self.empty_t + self.node["load_limit"].number(0)

    def coefficient(self, name: str) -> float:
        return self.node[f"{name}_resistance"].number(0) / 1000


def recognises(source: Source) -> bool:
    head = source.head.decode(unicode_encoding(source.head), "replace")
    return bool(
        re.search(r"railtoolkit\.org/schema|^(paths|trains|vehicles):\s*$", head, re.MULTILINE)
    )


def read(source: Source, _: ReadOptions) -> Project:
    """Import the first running path as a line, or else all trains as rolling stock."""
    notes: list[str] = []
    root = read_yaml(source, notes)
    with within(source.name):
        if root["paths"]:
            return _path(root["paths"], source.title, notes)
        vehicles = {each["id"].text(): each for each in root["vehicles"]}
        formations = [(each, [key.text() for key in each["formation"]]) for each in root["trains"]]
        # Without trains, each powered vehicle is one.
        formations = formations or [
            (v, [k]) for k, v in vehicles.items() if v["vehicle_type"].text() in _POWERED
        ]
        consists: dict[str, Consist] = {}
        for train, keys in formations:
            if unknown := [key for key in keys if key not in vehicles]:
                raise train.fault(tr("The file has no vehicle {ids}", ids=listing(unknown)))
            name = unused_name(train["name"].text() or train["id"].text() or source.title, consists)
            with within(name):
                consists[name] = _consist(
                    [_Vehicle(vehicles[k], n) for k, n in Counter(keys).items()]
                )
        if not consists:
            raise InputError(tr("It holds no path, no train and no powered vehicle"))
        notes.append(tr("The efficiency was assumed: 0.85 if electric, and 0.32 if diesel."))
        return stock_project(source.title, consists, notes)


def _path(paths: JsonNode, title: str, notes: list[str]) -> Project:
    """Import the first path, taking its resistance as gradient. Its last row marks the end."""
    sections = paths[0]["characteristic_sections"]
    rows = [(row[0].number(), row[1].number(), row[2].number(0)) for row in sections]
    if len(rows) < 2:
        raise sections.fault(tr("A path needs at least two rows"))
    if others := len(list(paths)) - 1:
        notes.append(tr("Only the first path was read; there are {n} more.", n=others))
    # A path may run down the kilometres.
    start, way = rows[0][0], 1 if rows[-1][0] > rows[0][0] else -1
    gradients, limits = (
        normalised_steps((way * (row[0] - start), row[n]) for row in rows[:-1]) for n in (2, 1)
    )
    ends = [0.0, abs(rows[-1][0] - start)]
    return track_project(
        paths[0]["id"].text() or title, ends, Profile(gradients, (), limits), notes
    )


def _consist(vehicles: list[_Vehicle]) -> Consist:
    powered = [each for each in vehicles if each.kind in _POWERED]
    wagons = [each for each in vehicles if each.kind not in _POWERED]
    if not powered:
        raise InputError(tr("The train has no traction unit"))
    passenger = any(each.kind in ("passenger", "multiple unit") for each in vehicles)
    rotating = sum(
        v.number * v.empty_t * v.node["rotation_mass"].number(1.09 if v in powered else 1.06)
        for v in vehicles
    ) / max(1e-9, sum(each.number * each.empty_t for each in vehicles))
    rates = [abs(each.node["a_braking"].number()) for each in vehicles if each.node["a_braking"]]
    power = Power.ELECTRIC if powered[0].node["power_type"].text() == "electric" else Power.DIESEL
    a, b, c = (
        _GRAVITY * (sum(map(_own_resistance, powered)) + _wagon_resistance(wagons, passenger))
    ).tolist()
    return Consist(
        engine_t=sum(each.number * each.loaded_t for each in powered),
        engine_m=sum(each.number * each.node["length"].number() for each in powered),
        effort=_effort(powered),
        max_kmh=min(each.node["speed_limit"].number(1000) for each in vehicles),
        power=power,
        efficiency=USUAL_EFFICIENCY[power],
        rotating=rotating,
        deceleration=min(rates, default=0.375 if passenger else 0.225),
        resistance=(a, b, c),
        wagons=tuple(
            Wagons(
                WagonType.COACH if v.kind == "passenger" else WagonType.FOUR_AXLE,
                v.number,
                v.loaded_t / 4,
                v.node["length"].number(),
            )
            for v in wagons
        ),
    )


def _effort(powered: list[_Vehicle]) -> tuple[tuple[float, float], ...]:
    """Sum the effort curves. A vehicle without one pulls a fifth of its driven weight."""
    curves = []
    for each in powered:
        pairs = [(row[0].number(), row[1].number() / 1000) for row in each.node["tractive_effort"]]
        adhesion = 0.2 * _GRAVITY * each.node["mass_traction"].number(each.empty_t)
        curves.append((each.number, sorted(pairs) or [(0, adhesion)]))
    return joint_effort(curves)


def _own_resistance(vehicle: _Vehicle) -> Floats:
    driven = vehicle.node["mass_traction"].number(vehicle.empty_t)
    steady = vehicle.coefficient("base") * driven + vehicle.coefficient("rolling") * (
        vehicle.empty_t - driven
    )
    terms: Floats = vehicle.coefficient("air") * vehicle.empty_t * _INTO_WIND + [steady, 0, 0]
    return vehicle.number * terms


def _wagon_resistance(wagons: list[_Vehicle], passenger: bool) -> Floats:
    count = max(1, sum(each.number for each in wagons))
    base, rolling, air = (
        sum(each.number * each.coefficient(name) for each in wagons) / count
        for name in ("base", "rolling", "air")
    )
    terms: Floats = air * (_INTO_WIND if passenger else _STILL_AIR) + [
        base,
        passenger * rolling / 100,
        0,
    ]
    return sum(each.number * each.loaded_t for each in wagons) * terms
