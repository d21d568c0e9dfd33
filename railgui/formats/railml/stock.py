"""railML's formations as rolling stock, with traction where the file has tractive efforts."""

from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

from railgui.errors import InputError
from railgui.formats.railml.document import number, place_of
from railgui.i18n import tr
from railgui.model.rolling_stock.consist import (
    USUAL_EFFICIENCY,
    Consist,
    Power,
    Wagons,
    joint_effort,
)
from railgui.model.timetable.category import Stock
from railgui.model.values import unused_name

_WAGON_M = 22  # one "vehicle" often stands for a whole rake


def formations_of(root: Element, notes: list[str]) -> tuple[dict[str, Stock], dict[str, Consist]]:
    """Return the stock by the id of its formation, and the consists by the stock's name."""
    vehicles = {each.get("id"): each for each in root.iterfind(".//vehicles/vehicle")}
    stock: dict[str, Stock] = {}
    consists = {}
    for formation in root.iterfind(".//formations/formation"):
        name = " ".join((formation.get("name") or formation.get("id", "")).split()) or "?"
        name = unused_name(name, {each.name for each in stock.values()})
        stock[key := formation.get("id", "")] = Stock(name)
        try:
            parts = list(_vehicles_of(formation, vehicles))
            length_m = number(formation, "length") or sum(
                n * (number(v, "length") or 0) for v, n in parts
            )
            mass_t = number(formation, "bruttoWeight") or sum(n * _mass_t(v) for v, n in parts)
            stock[key] = Stock(name, length_m, mass_t)
            if consist := _consist(parts):
                consists[name] = consist
        except InputError as error:
            text = "{place} is read only in part: {cause}."
            notes.append(tr(text, place=place_of(formation), cause=error))
    if consists:
        notes.append(
            tr("The file gives tractive efforts. Brakes, efficiency and resistance were assumed.")
        )
    return stock, consists


def _vehicles_of(
    formation: Element, vehicles: Mapping[str | None, Element]
) -> Iterator[tuple[Element, int]]:
    for ref in formation.iterfind("trainOrder/vehicleRef"):
        if (key := ref.get("vehicleRef")) in vehicles:
            yield vehicles[key], round(number(ref, "vehicleCount") or 1)


def _mass_t(vehicle: Element) -> float:
    net = (number(vehicle, "tareWeight") or 0) + (number(vehicle, "nettoWeight") or 0)
    return number(vehicle, "bruttoWeight") or net


def _consist(parts: list[tuple[Element, int]]) -> Consist | None:
    curves = {vehicle: curve for vehicle, _ in parts if (curve := _effort(vehicle))}
    engines = [(vehicle, count) for vehicle, count in parts if vehicle in curves]
    if not engines or not all(_mass_t(vehicle) for vehicle, _ in parts):
        return None
    diesel = any(each.get("powerType") == "diesel" for each in engines[0][0].iter("propulsion"))
    power = Power.DIESEL if diesel else Power.ELECTRIC
    effort = joint_effort([(count, curves[vehicle]) for vehicle, count in engines])
    wagons = []
    for vehicle, count in (part for part in parts if part[0] not in curves):
        length_m = number(vehicle, "length") or 0
        each = max(1, round(length_m / _WAGON_M))
        wagons.append(
            Wagons(
                count=count * each,
                axle_load_t=_mass_t(vehicle) / each / 4,
                length_m=length_m / each,
            )
        )
    return Consist(
        engine_t=sum(count * _mass_t(vehicle) for vehicle, count in engines),
        engine_m=sum(count * (number(vehicle, "length") or 0) for vehicle, count in engines),
        effort=effort,
        max_kmh=min(
            filter(None, (number(vehicle, "speed") for vehicle, _ in parts)),
            default=max(5, effort[-1][0]),
        ),
        power=power,
        efficiency=USUAL_EFFICIENCY[power],
        wagons=tuple(wagons),
    )


def _effort(vehicle: Element) -> list[tuple[float, float]]:
    """Return a vehicle's tractive effort curve as (km/h, kN) points, if it has one."""
    if (table := vehicle.find(".//tractiveEffort/valueTable")) is None:
        return []
    across = 3.6 if table.get("xValueUnit") == "m/s" else 1
    up = 1 if table.get("yValueUnit") == "kN" else 0.001
    lines = (
        (line, value)
        for line in table.iterfind("valueLine")
        for value in line.findall("values")[:1]
    )
    return sorted(
        (across * (number(a, "xValue") or 0), up * (number(b, "yValue") or 0)) for a, b in lines
    )
