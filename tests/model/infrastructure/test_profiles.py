"""Tests of track profiles and consists, and of how they follow edits."""

import pytest

from railgui.errors import InputError
from railgui.model.edits.categories import remove_stock, update_stock
from railgui.model.edits.remove_station import remove_station
from railgui.model.edits.sections import remove_section
from railgui.model.edits.stations import insert_station, new_station
from railgui.model.infrastructure.profile import Profile
from railgui.model.rolling_stock.consist import Consist, Wagons
from railgui.model.rolling_stock.edits import profile_along, put_consist, put_profile
from railgui.model.timetable.category import Stock
from railgui.model.validation import validate
from tests.railways import A, B, C, railway

HILL = Profile(((1000, 8), (6000, -3)), ((2000, 500), (2500, 0)), ((0, 80), (7000, 0)))


def test_a_profile_is_met_the_other_way_round_on_the_way_back():
    project = put_profile(railway(), A, B, HILL)
    back = project.physics.profile(project.network, B, A)
    assert back == Profile(((0, 3), (4000, -8), (9000, 0)), ((7500, 500), (8000, 0)), ((3000, 80),))
    assert put_profile(project, B, A, back) == project


def test_a_profile_is_cut_and_joined_with_its_section():
    project = put_profile(put_profile(railway(), A, B, HILL), C, B, HILL)
    whole, halt = profile_along(project, (A, B, C)), new_station(project.network, "Halt")
    split = validate(insert_station(project, project.network.lines[0], halt, 2.2))
    assert profile_along(split, (A, halt.id, B, C)) == whole
    assert profile_along(validate(remove_station(project, B)), (A, C)) == whole
    assert list(validate(remove_section(project, B, C)).physics.profiles) == [(A, B)]


def test_stock_takes_its_measures_from_its_traction_and_takes_that_along():
    project = put_consist(railway(), "Ore", Consist(wagons=(Wagons(count=10),)))
    assert project.stock == (Stock("Ore", 169, 884),)
    assert list(update_stock(project, 0, Stock("Coal")).physics.consists) == ["Coal"]
    assert not remove_stock(project, 0).physics.consists


def test_wagons_resist_by_their_axle_load():
    # At 50 km/h: 3.15 N/kN for the locomotive, and 0.7 + (3 + 5 + 6.25)/20 for the wagons.
    a, b, c = Consist(wagons=(Wagons(),)).davis
    assert a + 50 * b + 2500 * c == pytest.approx((84 * 3.15 + 800 * 1.4125) * 9.81 / 1000)


def test_places_must_rise():
    with pytest.raises(InputError, match="50 m follows 100 m"):
        Profile(((100, 1), (50, 2)))
