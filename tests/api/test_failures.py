"""Failed trains, single-line working and closures whose end is an estimate."""

import random
from dataclasses import replace
from itertools import combinations

import pytest

from railgui import api
from railgui.model.days.views import day_view
from railgui.rules.checker import check
from tests.railways import railway, t, with_trains

MEASURES = ("turn", "cancel", "reroute")


def line(tracks=2, **station):
    """Trains 1 to 3 run from Ash to Dale at 8:00, 8:04 and 8:20, and 4 runs back at 8:15."""
    return with_trains(
        railway(4, tracks=tracks, station=station),
        "A 8:00, B 8:10-8:11, C 8:21-8:22, D 8:32",
        "A 8:04, B 8:14-8:15, C 8:25-8:26, D 8:36",
        "A 8:20, B 8:30-8:31, C 8:41-8:42, D 8:52",
        *["D 8:15, C 8:25-8:26, B 8:36-8:37, A 8:47"] * (tracks > 1),
    )


def failed(text="1 failed until 9:00", now="8:16", **values):
    return api.enter_report(api.set_now(line(**values), now), text)


def arrival(project, number, position):
    return api.format_time(project.find_train(number).expected[position].arrival)


def resolved(project, **options):
    result = api.resolve(project, time_limit_s=0, **options)
    assert result.proposal is not None, result.reason
    return result, api.apply(project, result)


def test_a_failed_train_traps_the_one_behind_it_and_the_next_takes_the_other_track():
    project = failed()
    assert api.log(project)[0].text == (
        "1 has failed between Birch and Cedar until 09:00; trapped behind it: 2"
    )
    assert (arrival(project, "1", 2), arrival(project, "2", 2)) == ("09:05", "09:08")
    assert [set(each.trains) for each in api.check(project)] == [{"3", "4"}]
    result, after = resolved(project)
    assert not api.check(after)
    assert arrival(after, "3", 2) < "09:00"
    assert "1 has failed on Birch–Cedar until 09:00" in " ".join(o.sentence for o in result.orders)


def test_on_single_track_the_next_train_is_held_back():
    _, after = resolved(failed(tracks=1))
    assert not api.check(after)
    assert after.find_train("3").expected[1].departure >= t("9:00")


@pytest.mark.parametrize(("room", "passes"), [(2, True), (1, False)])
def test_in_a_station_it_takes_one_track(room, passes):
    project = api.change_station(api.set_now(line(), "8:10:30"), "Birch", tracks=room)
    _, after = resolved(api.enter_report(project, "1 failed 50"))
    assert after.find_train("1").expected[1].departure == t("9:00:30")
    assert (arrival(after, "2", 2) == "08:25") == passes
    assert not api.check(after)


def test_a_new_estimate_moves_the_trains_and_a_withdrawal_takes_all_back():
    project = api.enter_report(failed(), "1 failed until 8:40-8:55")
    assert [(c.end, c.overrun_s) for c in project.closures] == [(t("8:40"), 900)]
    assert (arrival(project, "1", 2), arrival(project, "2", 2)) == ("08:45", "08:48")
    assert api.log(project)[1].text.endswith("until 08:40 (08:55 at the latest) (was 09:00)")
    project = api.withdraw(project, 1)
    assert not project.closures
    assert all(train.expected == train.planned for train in project.trains.values())


def test_resolving_again_gives_back_the_time_of_a_shorter_failure():
    _, project = resolved(failed(tracks=1))
    _, project = resolved(api.enter_report(project, "1 failed until 8:30"))
    assert arrival(project, "1", 2) == "08:35"


def test_an_actual_time_ends_the_failure_and_leaves_the_past():
    project = api.enter_report(failed(), "1 arrived Cedar 8:35")
    assert project.closures[0].end == t("8:30")
    assert project.find_train("1").expected[1].departure == t("8:11")
    assert arrival(project, "2", 2) == "08:38"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1 failed 40", "between Birch and Cedar until 08:56"),
        ("1 has failed for 20-40 min", "until 08:36 (08:56 at the latest)"),
        ("1 failed at ced until 9:00", "1 has failed at Cedar until 09:00"),
        ("1 birch failed 8:45", "1 has failed at Birch until 08:45"),
        ("2 failed between birch and ash until 8:45", "between Ash and Birch until 08:45"),
        ("3 failed 30", "3 has failed at Ash until 08:46"),
    ],
)
def test_typed_failures(text, words):
    project = failed(text)
    assert words in api.log(project)[0].text
    assert project.find_train(text[0]).expected.arrival > project.closures[0].end


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 failed", "Add when 1 moves again"),
        ("1 failed until 8:00", "only move again after 08:16"),
        ("1 failed at Dale 30", "ends at Dale"),
        ("1 failed until 9:00-8:30", "latest end cannot be before"),
        ("1 failed between Ash and Dale 30", "two neighbouring stations"),
    ],
)
def test_a_failure_that_cannot_be_is_refused(text, cause):
    with pytest.raises(api.InputError, match=cause):
        failed(text)


@pytest.mark.parametrize("name", ["day.railgui", "day.xlsx"])
def test_failures_and_crossovers_are_saved(tmp_path, name):
    project = api.report_failure(line(), "1", "9:00", latest="9:30", since="8:16")
    project = api.change_station(project, "Birch", crossover=False)
    api.save(project, tmp_path / name)
    again = api.open(tmp_path / name)
    assert again.closures == project.closures
    assert [s.crossover for s in again.network.stations] == [None, False, None, None]
    assert [(arrival(again, n, 2)) for n in "12"] == ["09:05", "09:08"]


def test_single_line_working_extends_to_the_known_crossovers():
    project = api.close(line(), "Birch", "Cedar", "7:00", "10:00", towards="Cedar")
    result, own_ends = resolved(project)
    assert "change track at Birch and Cedar" in " ".join(result.advice)
    for name in ("Ash", "Dale"):
        project = api.change_station(project, name, crossover=True)
    result, extended = resolved(project)
    assert not result.advice
    sent = [each for each in result.orders if each.sentence.startswith("Send")]
    assert {(each.station, each.end) for each in sent} == {(1, 4), (4, 1)}
    assert not api.check(extended)

    def meets(day):
        (a, b), *others = (day.find_train(number).expected.span for number in "4123")
        return any(start < b and a < end for start, end in others)

    assert meets(own_ends)
    assert not meets(extended)


@pytest.mark.parametrize("now", ["8:12", "8:14:30"])
def test_a_train_past_the_last_crossover_is_trapped(now):
    project = api.set_now(line(), now)
    for name in ("Ash", "Dale"):
        project = api.change_station(project, name, crossover=True)
    project = api.enter_report(project, "1 failed until 9:00")
    assert api.log(project)[0].text.endswith("trapped behind it: 2")
    _, after = resolved(project)
    assert after.find_train("2").expected[1].departure > t("9:00")
    assert after.find_train("4").expected.arrival < t("9:00")
    assert not api.check(after)


def test_a_failure_before_a_pass_is_no_hold():
    project = with_trains(railway(4), "A 8:00, B 8:10, C 8:20, D 8:30", "C 9:14, D 9:24")
    project = project.with_trains([replace(project.trains[2], locked=True)])
    result, after = resolved(api.report_failure(project, "1", "9:00", since="8:05"))
    assert after.find_train("1").expected.arrival > t("9:25")
    assert all(order.seconds < 600 for order in result.orders)


def test_the_advice_names_a_train_that_is_on_the_other_track_at_the_end():
    project = api.close(line(), "Birch", "Cedar", "7:00", "8:06", towards="Cedar")
    result, _ = resolved(api.change_station(project, "Birch", crossover=False))
    assert "1 is on the other track at Birch when the closure ends" in " ".join(result.advice)


def test_it_passes_a_station_that_is_known_to_have_no_crossover():
    project = api.close(line(), "Birch", "Cedar", "7:00", "10:00", 1)
    result, _ = resolved(api.change_station(project, "Cedar", crossover=False))
    assert "change track at Dale and Birch" in " ".join(result.advice)


def test_a_closure_names_its_direction_and_its_latest_end():
    project = line()
    first, second, third = project.network.sections
    project = project.with_places(sections=[first, replace(second, a=second.b, b=second.a), third])
    project = api.close(project, "Ash", "Cedar", "7:00", "8:00", towards="Ash", latest="8:30")
    assert [each.names for each in project.closures] == [("2",), ("1",)]
    assert "07:00–08:00, until 08:30 at the latest" in api.log(project)[0].text


def random_day(rng):
    """Make a half-hourly service without conflicts, and set now to when it is running."""
    tracks = rng.choice([1, 2, 2, 4])
    station = {"tracks": rng.choice([None, 2, 3]), "turn_s": rng.choice([None, 300])}
    project = railway(5, tracks=tracks, headway_s=120, station=station)
    for start in range(t("8:00"), t("9:30"), 1800):
        for route, leaves in (("ABCDE", start), ("ABCDE", start + 240), ("EDCBA", start + 60)):
            times = (map(api.format_time, (x, x + 60)) for x in range(leaves, leaves + 3000, 600))
            calls = (f"{s} {'-'.join(pair)}" for s, pair in zip(route, times, strict=True))
            project = with_trains(project, ", ".join(calls))
    for name in rng.sample(["Ash", "Birch", "Cedar", "Dale", "Elm"], rng.randrange(3)):
        project = api.change_station(project, name, crossover=rng.random() < 0.6)
    return api.set_now(resolved(project)[1], t("8:05") + rng.randrange(0, 3000, 30))


@pytest.mark.parametrize("seed", [*range(12), 80, 100, 214])
def test_resolve_clears_all_that_is_still_to_come(seed):
    rng = random.Random(seed)
    before = project = random_day(rng)
    running = [
        x for x in project.trains.values() if x.calls.departure < project.now < x.calls.arrival
    ]
    train = rng.choice(running)
    if seed % 2:
        project = api.report_failure(project, train.number, project.now + 2400)
    else:
        a, b = rng.choice(list(combinations([s.name for s in project.network.stations], 2)))
        start = project.now - rng.choice([0, 120])
        project = api.close(project, a, b, start, project.now + 2400, rng.choice([None, 1]))
    updated = check(day_view(before)).updated(day_view(project))
    assert {c.message for c in updated} == {c.message for c in check(day_view(project))}
    _, after = resolved(project, allow=rng.choice([(), MEASURES]))
    assert all(each.start <= project.now for each in api.check(after))
    if seed % 2:
        assert after.find_train(train.number).expected.span[1] >= project.now + 2400
