"""Chooses an option for every movement, by backtracking with forward checking and backjumping.

Movements are taken in the order given, one for each level of the search. Each choice removes the
options that conflict with it from later movements. At a dead end the search jumps back to the
latest choice that helped to cause it. If there is no such choice, the problem is infeasible.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from railgui.model.columns import bit_set
from railgui.model.values import Flags
from railgui.rules.interlocking.movement import Movement, compatible, related_pairs


class BacktrackingResult(NamedTuple):
    """The option chosen for each movement, or the reason why the search failed.

    After a failure, `stuck` is the movement that had no option left, and `choices` are those of the
    attempt that got furthest. `culprits` are movements that are proved infeasible together; the set
    is empty if the search only reached its limit of dead ends.
    """

    choices: dict[int, int]
    stuck: int | None = None
    culprits: frozenset[int] = frozenset()


class Backtracking:
    """A search over a fixed list of movements, which caches compatibility tables between runs."""

    def __init__(self, movements: Sequence[Movement]) -> None:
        self.movements = movements
        self._later: list[list[int]] = [[] for _ in movements]
        for a, b in related_pairs(movements):
            self._later[a].append(b)
        self._allowed = [bit_set(movement.allowed) for movement in movements]
        self._tables: dict[tuple[int, int], tuple[bytes, int]] = {}

    def run(
        self,
        among: Collection[int] | None = None,
        orders: Sequence[Sequence[int]] | None = None,
        max_dead_ends: float = float("inf"),
        narrowed: Mapping[int, Flags] | None = None,
    ) -> BacktrackingResult:
        """Choose compatible options for the movements `among`, by default all of them.

        `orders` gives the order in which each movement's options are tried, and `narrowed`
        restricts some movements to a subset of theirs. The search gives up after more than
        `max_dead_ends` dead ends without reaching a deeper level.
        """
        wanted = {index: bit_set(flags) for index, flags in (narrowed or {}).items()}
        chosen = sorted(range(len(self.movements)) if among is None else among)
        level_of = {index: level for level, index in enumerate(chosen)}
        # For each level, a stack of (level that pruned it, options that remain).
        domains = [[(-1, self._allowed[index] & wanted.get(index, -1))] for index in chosen]
        pruned: list[list[int]] = [[] for _ in chosen]
        causes: list[set[int]] = [set() for _ in chosen]
        witnesses: list[set[int]] = [set() for _ in chosen]
        untried: list[Iterator[int]] = []
        choices: list[int] = []
        furthest, stuck, dead_ends = list[int](), 0, 0

        def retract(level: int) -> None:
            while pruned[level]:
                domains[pruned[level].pop()].pop()

        def fits(level: int, option: int) -> bool:
            for index in self._later[chosen[level]]:
                if (other := level_of.get(index)) is None:
                    continue
                before = domains[other][-1][1]
                if not (after := before & self._row(chosen[level], index, option)):
                    retract(level)
                    causes[level].update(by for by, _ in domains[other][1:])
                    witnesses[level].add(index)
                    return False
                if after != before:
                    domains[other].append((level, after))
                    pruned[level].append(other)
            return True

        while (level := len(choices)) < len(chosen):
            if len(untried) == level:
                causes[level], witnesses[level] = set(), {chosen[level]}
                count = len(self.movements[chosen[level]].options)
                untried.append(iter(orders[chosen[level]] if orders else range(count)))
            free = domains[level][-1][1]
            option = next((o for o in untried[level] if free >> o & 1 and fits(level, o)), None)
            if option is not None:
                choices.append(option)
                continue
            if level > len(furthest) or not dead_ends:
                furthest, stuck, dead_ends = list(choices), max(witnesses[level]), 0
            dead_ends += 1
            conflict_set = causes[level] | {by for by, _ in domains[level][1:]}
            if not conflict_set or dead_ends > max_dead_ends:
                culprits = frozenset(() if conflict_set else witnesses[level])
                return BacktrackingResult(
                    dict(zip(chosen, furthest, strict=False)), stuck, culprits
                )
            back = max(conflict_set)
            causes[back] |= conflict_set - {back}
            witnesses[back] |= witnesses[level]
            while len(choices) > back:
                choices.pop()
                retract(len(choices))
            del untried[back + 1 :]
        return BacktrackingResult(dict(zip(chosen, choices, strict=True)))

    def _row(self, a: int, b: int, option: int) -> int:
        """Return the options of `b` that are compatible with this option of `a`, as a bit set."""
        if (a, b) not in self._tables:
            pairs = compatible(self.movements[a], self.movements[b])
            packed = np.packbits(pairs, axis=1, bitorder="little")
            self._tables[a, b] = packed.tobytes(), packed.shape[1]
        table, route_limit = self._tables[a, b]
        return int.from_bytes(table[option * route_limit : (option + 1) * route_limit], "little")
