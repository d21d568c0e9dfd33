"""The CP-SAT variables that choose an option for each movement, which both models share."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence

from ortools.sat.python import cp_model

from railgui.model.values import Flags, Ints
from railgui.rules.interlocking.movement import Movement
from railgui.solvers.platforming.search.problem import Choices


class OptionModel:
    """A CP-SAT model in which each movement takes exactly one of its `offered` options.

    `takes` has a literal for each offered option. Movements that share a place must agree on its
    track. The `known` choices are hints.
    """

    def __init__(
        self, movements: Sequence[Movement], offered: Mapping[int, Ints], known: Choices
    ) -> None:
        self.model, self.offered = cp_model.CpModel(), offered
        self.takes: dict[int, list[cp_model.IntVar]] = {}
        places: dict[Hashable, list[dict[int, list[cp_model.IntVar]]]] = defaultdict(list)
        for index, options in offered.items():
            self.takes[index] = takes = [self.model.new_bool_var("") for _ in options]
            self.model.add_exactly_one(takes)
            for option, take in zip(options.tolist(), takes, strict=True):
                if index in known:
                    self.model.add_hint(take, option == known[index])
            for place, terminals in zip(
                movements[index].places, movements[index].options.terminals, strict=True
            ):
                if place is not None:
                    by_terminal: dict[int, list[cp_model.IntVar]] = defaultdict(list)
                    places[place].append(by_terminal)
                    for terminal, take in zip(terminals[options].tolist(), takes, strict=True):
                        by_terminal[terminal].append(take)
        for first, *others in places.values():
            for other in others:
                for terminal in {*first, *other}:
                    self.model.add(sum(first[terminal]) == sum(other[terminal]))

    def total(self, index: int, values: Ints) -> cp_model.LinearExpr:
        """Return an expression for the chosen option's value, given one for each offered option."""
        return cp_model.LinearExpr.weighted_sum(self.takes[index], values.tolist())

    def literals(self, index: int, positions: Iterable[int]) -> list[cp_model.IntVar]:
        """Return the literals at these positions among a movement's offered options."""
        return [self.takes[index][position] for position in positions]

    def choices(self, values: Ints) -> Choices:
        """Read the chosen options from the variable values of a solution."""
        return {
            index: int(self.offered[index][values[[take.index for take in takes]].argmax()])
            for index, takes in self.takes.items()
        }


def identical_rows(table: Ints | Flags) -> list[list[int]]:
    """Group the indices of a table's identical rows."""
    groups = defaultdict(list)
    for position, row in enumerate(table):
        groups[row.tobytes()].append(position)
    return list(groups.values())
