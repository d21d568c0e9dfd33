"""Whatever a generated table holds is either in the project or named in the import report."""

import random
import re

import pytest

from railgui.formats.registry import read
from railgui.formats.sheets.grids import letters
from railgui.model.clock import format_time
from tests.formats.sheets.test_sheets import saved

NAMES = ["Ash", "Birch", "Long An", "D", "Elm", "Fir", "Tor", "Hazel"]
NOISE = ["7:75", "0", "1x:20", "see note", "12345678", "?"]


class Table:
    """Random trains in one of the shapes. `times` maps cells to a train, a station and a time."""

    def __init__(self, rng, shape):
        self.stations = rng.sample(NAMES, rng.randint(5, 8))
        self.runs = {}
        for n in range(rng.randint(3, 6)):
            time, run = 14 * 3600 + 3000 * n, {}
            for station in self.stations[:: -1 if n % 2 else 1]:
                time += 60 * rng.randint(4, 9)
                if len(run) < 3 or rng.random() < 0.8:
                    run[station] = time
            self.runs[str(101 + n)] = run
        cells = self._calls(shape) if shape in HEADERS else self._matrix(shape)
        self.times = {
            (r, c): cell
            for r, row in enumerate(cells)
            for c, cell in enumerate(row)
            if type(cell) is tuple
        }
        self.rows = [[format_time(c[2]) if type(c) is tuple else c for c in row] for row in cells]
        self.noise = rng.sample(sorted(self.times), 2)
        for row, column in self.noise:
            slip = format_time(self.times[row, column][2] - 7200)
            self.rows[row][column] = rng.choice([*NOISE, slip, slip])
        for at, row in enumerate(self.rows):
            row.append("Remarks" if at == 0 else "checked" * (at == 2))

    def _calls(self, shape):
        rows = [HEADERS[shape].split()]
        for number, run in self.runs.items():
            for station, time in run.items():
                times = [(number, station, time)] * 2
                rows.append(["2026-01-05"] * (shape == "records") + [number, station, *times])
        return rows

    def _matrix(self, shape):
        columns = [
            [number, *((number, s, run[s]) if s in run else "" for s in self.stations)]
            for number, run in self.runs.items()
        ]
        names = ["Station", *self.stations]
        if shape == "both ways":
            columns = [*columns[::2], names, *columns[1::2]]
        else:
            columns = [names, *columns]
        return columns if shape == "across" else list(map(list, zip(*columns, strict=True)))


HEADERS = {
    "calls": "Zug Bahnhof Ankunft Abfahrt",
    "own": "train station arrival departure",
    "records": "date train station planned_arrival planned_departure",
}


def is_named(report, row, column, text):
    in_rows = re.findall(r"rows? ((?:\d+(?:, | and )?)+)", report)
    has_row = any(str(row + 1) in re.findall(r"\d+", rows) for rows in in_rows)
    has_cell = re.search(rf"\b{letters(column)}{row + 1}\b", report)
    return has_cell or has_row or re.search(rf"say [^\n]*{re.escape(text)}", report)


@pytest.mark.parametrize("shape", ["down", "across", "both ways", *HEADERS])
def test_every_time_station_and_column_is_read_or_named(tmp_path, shape):
    rng, kept = random.Random(shape), []
    for count in range(15):
        table = Table(rng, shape)
        project = read(saved(tmp_path, table.rows, name=f"{count}.csv"))
        report, name = "\n".join(project.notes), project.network.name
        found = {
            (train.number, name(call.station), time % 86400)
            for train in project.trains.values()
            for call in train.calls
            if not call.estimated
            for time in (call.published_arrival, call.departure)
        }
        for (row, column), (number, station, _) in table.times.items():
            text = table.rows[row][column]
            is_read = any(
                each[:2] == (number, station) and format_time(each[2]) == text for each in found
            )
            is_left_out = re.search(rf"(?i)train {number}\b[^\n]*left out", report)
            assert is_read or is_left_out or is_named(report, row, column, text), (table.rows, text)
            kept.append(is_read)
        called = {station for run in table.runs.values() for station in run}
        assert called <= {station.name for station in project.network.stations}
        assert "remarks" in report.lower() or re.search(
            rf"not read: {letters(len(table.rows[0]) - 1)}\b", report
        )
    assert sum(kept) > 0.85 * len(kept)
