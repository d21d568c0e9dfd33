"""The run command."""

import pytest

from railgui import api
from railgui.bundled import EXAMPLE
from tests.cli.running import run
from tests.data import data_file


def test_a_published_energy_is_on_the_front(capsys):
    train = data_file("ttobench/trains/NL_Intercity_VIRM6.json")
    track = data_file("ttobench/tracks/00_var_speed_limit_wind.json")
    options = f"--train {train} --non-stop --start-speed 3.6 --end-speed 3.6 --time 937 --json"
    status, found = run(capsys, "run", track, options)
    assert (status, found["least_time_s"]) == (0, pytest.approx(850.76, rel=0.003))
    assert found["picked"]["energy_kwh"] == pytest.approx(108.393, rel=0.01)
    assert found["picked"] in found["front"]


def test_stops_cost_time_and_the_card_is_written(capsys, tmp_path):
    options = "--train 'typical intercity' --from Wendmouth --to Brayford --json"
    stopping, passing = (
        run(capsys, "run", EXAMPLE, f"{options} {more}")[1] for more in ("", "--non-stop")
    )
    assert stopping["least_time_s"] > passing["least_time_s"] + 60
    assert run(capsys, "run", EXAMPLE, f"{options} --card {tmp_path}/card.csv")[0] == 0
    assert (tmp_path / "card.csv").read_text().count(",Stop,") == 3


def test_what_cannot_be_done_is_told_from_bad_input(capsys):
    status, text = run(capsys, "run", EXAMPLE, "--train Railcar --to Saltings --time 60")
    assert status == 1 and "cannot be made" in text
    status, text = run(capsys, "run", EXAMPLE, "--train Nothing")
    assert status == 2 and "Typical diesel freight" in text


def test_a_train_of_the_timetable_is_taken_by_its_number(capsys, tmp_path):
    front = api.run(api.open(EXAMPLE), "8003", None, "Brayford").front
    options = f"--train 8003 --to Brayford --time {front.time_s[0] + 60} --card {tmp_path}/card.csv"
    status, found = run(capsys, "run", EXAMPLE, f"{options} --json")
    assert (status, found["least_time_s"]) == (0, pytest.approx(front.time_s[0], abs=0.001))
    assert found["picked"]["energy_kwh"] < found["front"][0]["energy_kwh"]
    assert "Brayford" in (tmp_path / "card.csv").read_text()
    assert run(capsys, "run", EXAMPLE, "--train 8003 --to Brayford --time 60")[0] == 1
    assert run(capsys, "run", EXAMPLE, "--train 8003 --non-stop")[0] == 2
