"""Tests of parsing and formatting times, durations and weekdays."""

import pytest

from railgui.errors import InputError
from railgui.model.clock import (
    EVERY_DAY,
    format_days,
    format_duration,
    format_time,
    parse_days,
    parse_duration,
    parse_time,
    parse_typed_time,
)


@pytest.mark.parametrize("text", ["714", "0714", "7.14", "7:14", " 07:14:00 ", "7h14", "7:14 am"])
def test_a_time_as_people_type_it(text):
    assert parse_time(text) == 7 * 3600 + 14 * 60


def test_times_do_not_wrap():
    assert format_time(parse_time("25:10:30")) == "25:10:30"
    assert parse_time("12:05 am") == 300
    assert parse_time("7:05 pm") == 19 * 3600 + 300


@pytest.mark.parametrize(
    "text", ["", "7:60", "7:1", "soon", "-1:00", "13:00 pm", "٧:١٤", "9999:00"]
)
def test_what_is_no_time_is_refused(text):
    with pytest.raises(InputError):
        parse_time(text)


def test_a_sign_counts_from_the_time_that_is_there():
    assert parse_typed_time("+5", 600) == 900
    assert parse_typed_time("-2:30", 600) == 450
    with pytest.raises(InputError, match="before 00:00"):
        parse_typed_time("-11", 600)


@pytest.mark.parametrize("seconds", [0, 40, 360, 390, 3900, -90, 90_061])
def test_a_duration_reads_back(seconds):
    assert parse_duration(format_duration(seconds, signed=True)) == seconds


def test_every_set_of_weekdays_reads_back():
    assert [parse_days(format_days(days)) for days in range(1, 128)] == list(range(1, 128))
    assert parse_days("Fri-Mon") == 0b1110001
    assert parse_days("") == EVERY_DAY


def test_seconds_after_hours_cannot_be_taken_for_minutes():
    assert [format_duration(n) for n in (3655, 3600)] == ["1 h 0 min 55 s", "1 h"]
