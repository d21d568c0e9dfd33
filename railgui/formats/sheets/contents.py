"""What the sheets of one source say together: trains, the order of stations, and distances."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from statistics import median
from typing import NamedTuple, TypeVar

from railgui.formats.common.draft import Draft
from railgui.formats.common.options import Clock, DistanceUnit, Letters
from railgui.formats.common.tabular.row_faults import RowFaults
from railgui.formats.sheets.grids import CellGrid
from railgui.i18n import listing, tr
from railgui.inference.network.sections import Pair, pair
from railgui.model.clock import HOUR

Notation = DistanceUnit | Letters | Clock
N = TypeVar("N", DistanceUnit, Letters, Clock)

PREVIEWED = 40  # rows and columns
_SAMPLE = 500

# For each kind of notation: its field of `SheetShape`, which is also its option, and the guess.
_GUESSES: dict[type, tuple[str, str]] = {
    DistanceUnit: ("unit", "{name}: Distances are taken as {words} ({option})."),
    Letters: ("letters", "{name}: Letters after times are taken as {words} ({option})."),
    Clock: ("clock", "{name}: Times are taken as {words} ({option})."),
}
_WORDS: dict[Notation, str] = {
    DistanceUnit.KM: "kilometres",
    DistanceUnit.MILES: "miles",
    DistanceUnit.METRES: "metres",
    DistanceUnit.CHAINS: "miles and chains",
    Letters.AM_PM: "am and pm",
    Letters.ARRIVAL: "arrival, pass and departure",
    Letters.FOOTNOTE: "footnotes",
    Clock.TWELVE: "12-hour times",
    Clock.TWENTY_FOUR: "24-hour times",
}


def notation_words(value: Notation) -> str:
    return tr(_WORDS[value])


class Decision(NamedTuple):
    """How a sheet's notation was read, and whether the sheet leaves that in doubt."""

    value: Notation
    in_doubt: bool


class SheetContents:
    """Collects what each sheet adds to a `draft`.

    `chains` are lists of stations in order. Each of `kilometres` counts from its own zero.
    `decisions` are keyed by the sheet's name and the field of `SheetShape`. `times` has what was
    read from the cells near the corner of each sheet, by the sheet's name and the cell's.
    """

    def __init__(self, draft: Draft) -> None:
        self.draft, self.faults = draft, RowFaults(draft.notes)
        self.chains: list[list[int]] = []
        self.kilometres: list[dict[int, float]] = []
        self.decisions: dict[tuple[str, str], Decision] = {}
        self.times: dict[tuple[str, str], list[int]] = defaultdict(list)
        self.used: set[tuple[str, str]] = set()  # the cells there that were read at all
        self.rejected: dict[tuple[str, str], str] = {}  # the faulty cells, each with its fault
        self.left_out: list[str] = []  # the report's lines on trains that are left out

    def choose(self, sheet: str, given: N | None, likeliest: N, is_sure: bool) -> N:
        """Return what the user has `given`, or else the likeliest. Report it if it is a guess."""
        field, text = _GUESSES[type(likeliest)]
        earlier = self.decisions.get((sheet, field))
        if not (earlier and earlier.in_doubt):
            self.decisions[sheet, field] = Decision(given or likeliest, not is_sure)
            if not (given or is_sure):
                others = tr(" or ").join(each for each in type(likeliest) if each is not likeliest)
                option = tr("--{field} {values} overrides this", field=field, values=others)
                words = notation_words(likeliest)
                self.draft.notes.append(tr(text, name=sheet, words=words, option=option))
        return given or likeliest

    def reject(self, grid: CellGrid, row: int, column: int, cause: str, outcome: str) -> None:
        """Report a faulty cell, and mark it for the preview."""
        self.faults.add(f"{grid.place(row, column)}: {cause}", outcome)
        if max(row, column) < PREVIEWED:
            self.rejected[grid.name, grid.cell_name(row, column)] = cause

    def speed(self, positions: Mapping[int, float]) -> float | None:
        """Return how far the trains usually go in an hour between stations at these positions."""
        speeds = []
        for train in self.draft.trains[:_SAMPLE]:
            calls = [c for c in train.calls if c.station in positions and not c.estimated]
            if calls and (seconds := calls[-1].arrival - calls[0].departure) > 0:
                way = positions[calls[-1].station] - positions[calls[0].station]
                speeds.append(abs(way) * HOUR / seconds)
        return median(speeds) if speeds else None

    def add_sections(self) -> None:
        """Join the stations as the longest list orders them. Other lists insert or add stations."""
        steps: dict[Pair, tuple[int, int]] = {}
        known: set[int] = set()
        for chain in sorted(self.chains, key=len, reverse=True):
            anchors = [at for at, station in enumerate(chain) if station in known]
            skipped: set[int] = set()
            for a, b in pairwise(anchors):
                if b == a + 1:
                    skipped.add(a)
                else:
                    steps.pop(pair(chain[a], chain[b]), None)
            steps |= {pair(*s): s for at, s in enumerate(pairwise(chain)) if at not in skipped}
            known.update(chain)
        self._measure(list(steps))
        for key, (a, b) in steps.items():
            self.draft.join(a, b, self.draft.lengths.get(key))

    def _measure(self, sections: list[Pair]) -> None:
        """Take each length from one count of kilometres, as two lines may each start from 0."""
        counts: dict[int, list[dict[int, float]]] = defaultdict(list)
        found: dict[Pair, list[float]] = defaultdict(list)
        for km in self.kilometres:
            for station in km:
                counts[station].append(km)
            for a, b in pairwise(km):
                found[pair(a, b)].append(abs(km[b] - km[a]))
        for a, b in sections:
            if (a, b) not in found:
                found[a, b] = [abs(km[b] - km[a]) for km in counts[a] if b in km]
        self.draft.lengths = {key: lengths[0] for key, lengths in found.items() if lengths}
        names = {station.id: station.name for station in self.draft.stations.values()}
        if unequal := [
            f"{names[a]}–{names[b]}"
            for (a, b), lengths in found.items()
            if lengths and max(lengths) > 1.05 * min(lengths) + 1
        ]:
            text = (
                "These sections are given different lengths, of which the first is kept: {names}."
            )
            self.draft.notes.append(tr(text, names=listing(unequal, 20)))
