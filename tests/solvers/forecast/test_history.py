"""Learning from records, and using none that are later than now."""

import json
import random

import pytest

from railgui import api
from railgui.cli.main import main
from railgui.model.clock import DAY, HOUR
from tests.railways import railway, with_trains
from tests.solvers.forecast.cases import arrivals, data, write_records

STATIONS = "Ash", "Birch", "Cedar", "Dale"


def run_rows(day, train, start, delays):
    for at, (station, late) in enumerate(zip(STATIONS, delays, strict=True)):
        time = start + 900 * at
        actual = None if late is None else time + late
        yield f"2026-03-{day:02}", train, station, time, time, actual, actual


def noisy_rows(days, seed=0):
    """Trains round the clock, which lose about 4 minutes before Cedar."""
    rng = random.Random(seed)
    for day in days:
        for hour in (0, 6, 7, 8, 9, 15, 23.5):
            first = rng.randrange(120)
            lost = first + 240 + round(rng.gauss(0, 60))
            yield from run_rows(day, f"T{hour}", int(hour * HOUR), (first, first, lost, lost))


def at_cedar(path, date, now, train="T8", **options):
    found = data(api.open(path, date=date), now, **options)["arrivals"]
    return next(each for each in found if (each["train"], each["station"]) == (train, "Cedar"))


def test_a_usual_loss_is_learned_and_few_records_change_little(tmp_path):
    today = list(run_rows(21, "T8", 8 * HOUR, (0, None, None, None)))
    path = write_records(tmp_path / "all.csv", [*noisy_rows(range(1, 21)), *today])
    learned = at_cedar(path, "2026-03-21", "8:00")
    assert learned["forecast_s"] - learned["planned_s"] == pytest.approx(240, abs=40)
    # The 10% and 90% quantiles of the noise are 154 s apart.
    assert learned["high_s"] - learned["low_s"] == pytest.approx(154, abs=50)
    plain = at_cedar(path, "2026-03-21", "8:00", own_days=False)
    assert plain["forecast_s"] == plain["planned_s"]
    one = write_records(tmp_path / "one.csv", run_rows(1, "T8", 8 * HOUR, (0, 0, 240, 240)))
    few = at_cedar(path, "2026-03-21", "8:00", own_days=False, history=one)
    assert 0 < few["forecast_s"] - few["planned_s"] < 240 / 3


def test_a_wait_behind_a_recorded_train_is_not_learned_as_the_trains_own(tmp_path):
    rows = []
    for day in range(1, 21):
        rows += run_rows(day, "1", 8 * HOUR, (0, 0, 600, 600))
        rows += run_rows(day, "2", 8 * HOUR + 420, (0, 0, 360, 360))
        rows += run_rows(day, "3", 10 * HOUR, (0, 0, 0, 0))
        rows += run_rows(day, "4", 11 * HOUR, (0, 0, 0, 0))
    history = write_records(tmp_path / "past.csv", rows)
    alone = with_trains(railway(4), "A 8:07, B 8:22-8:22, C 8:37-8:37, D 8:52")
    assert arrivals(alone, "8:00", history=history)["1 C"] == "08:37"


@pytest.mark.parametrize("now", [300, 8 * HOUR + 1000, 23 * HOUR + 3000])
@pytest.mark.parametrize("history", ["none", "same file", "other file"])
def test_no_time_later_than_now_is_used(tmp_path, capsys, now, history):
    """Whether later times are as they were, different or missing, the answer is the same."""

    def answer(change):
        def written(name, rows):
            def known(row, time):
                later = (int(row[0][-2:]) - 3) * DAY + time > now
                return change(time) if later else time

            cut = [(*row[:5], known(row, row[5]), known(row, row[6])) for row in rows]
            return str(write_records(tmp_path / name, cut))

        path = written("days.csv", noisy_rows(range(1, 6)))
        other = written("other.csv", noisy_rows(range(1, 6), seed=1))
        given = {"none": [], "same file": ["--history", path], "other file": ["--history", other]}
        words = ["forecast", path, "--date", "2026-03-03", "--now", api.format_time(now), "--json"]
        assert main([*words, *given[history]]) == 0
        return json.loads(capsys.readouterr().out)

    whole = answer(lambda time: time)
    assert whole["arrivals"] and whole["days_learned"] == 2
    assert answer(lambda time: time + 1500) == whole == answer(lambda time: None)


def test_entries_made_after_now_are_left_out():
    line = with_trains(railway(), "A 8:00, B 8:10-8:11, C 8:21")
    day = api.delay(api.set_now(line, "7:30"), "1", 600)
    day = api.report_time(day, "1", "Ash", departure="8:20")
    assert [arrivals(day, now)["1 C"] for now in ("7:00", "7:30", "8:20")] == [
        "08:21",
        "08:31",
        "08:41",
    ]


def test_a_history_of_later_days_is_named_as_unused(tmp_path):
    today = api.open(write_records(tmp_path / "today.csv", noisy_rows([1])))
    found = data(today, "8:00", history=write_records(tmp_path / "later.csv", noisy_rows([2])))
    assert found["warnings"] == ["The history is not used, as it has no day before 2026-03-01."]


def test_the_written_project_has_the_forecast_and_no_later_time(tmp_path, capsys):
    path, out = (
        write_records(tmp_path / "days.csv", noisy_rows(range(1, 4))),
        tmp_path / "o.railgui",
    )
    main(["forecast", str(path), "--date", "2026-03-03", "--now", "8:20", "--json", "-o", str(out)])
    found = json.loads(capsys.readouterr().out)
    assert (found["date"], found["now_s"], found["matched"]) == ("2026-03-03", 30_000, 0)
    train = api.open(out).find_train("T8")
    expected = [each["forecast_s"] for each in found["arrivals"] if each["train"] == "T8"]
    assert [call.arrival for call in train.expected][2:] == expected
    assert max(train.actual_times.values()) <= 30_000
