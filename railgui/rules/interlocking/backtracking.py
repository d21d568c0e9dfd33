"""Giving every movement an option: backtracking with forward checking and backjumping.

Movements are taken in the order given. Each choice strikes options from the later movements that it
overlaps. At a dead end the search jumps back to the latest movement that struck something relevant,
and it stops when there is none: the movements met on the way then cannot all be made.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from railgui.model.columns import bit_set
from railgui.model.values import Flags
from railgui.rules.interlocking.movement import Movement, compatible, related


class BacktrackingResult(NamedTuple):
    """`choices` by movement. If one is `stuck`, they are those of the furthest attempt.

    `culprits` cannot all be made. There are none if the search only ran out of patience.
    """

    choices: dict[int, int]
    stuck: int | None = None
    culprits: frozenset[int] = frozenset()


class Backtracking:
    def __init__(self, movements: Sequence[Movement]) -> None:
        self.movements = movements
        self._later: list[list[int]] = [[] for _ in movements]
        for a, b in related(movements):
            self._later[a].append(b)
        self._allowed = [bit_set(movement.allowed) for movement in movements]
        self._tables: dict[tuple[int, int], tuple[bytes, int]] = {}

    def run(
        self,
        among: Collection[int] | None = None,
        orders: Sequence[Sequence[int]] | None = None,
        patience: float = float("inf"),
        narrowed: Mapping[int, Flags] | None = None,
    ) -> BacktrackingResult:
        """Options are tried in their `orders`, and some movements are `narrowed` to a few.

        It gives up after `patience` dead ends without getting further.
        """
        wanted = {index: bit_set(flags) for index, flags in (narrowed or {}).items()}
        chosen = sorted(range(len(self.movements)) if among is None else among)
        level_of = {index: level for level, index in enumerate(chosen)}
        # For each level: its options after each strike, with the level that struck.
        left = [[(-1, self._allowed[index] & wanted.get(index, -1))] for index in chosen]
        struck: list[list[int]] = [[] for _ in chosen]
        causes: list[set[int]] = [set() for _ in chosen]
        witnesses: list[set[int]] = [set() for _ in chosen]
        untried: list[Iterator[int]] = []
        choices: list[int] = []
        furthest, stuck, dead_ends = list[int](), 0, 0

        def retract(level: int) -> None:
            while struck[level]:
                left[struck[level].pop()].pop()

        def fits(level: int, option: int) -> bool:
            for index in self._later[chosen[level]]:
                if (other := level_of.get(index)) is None:
                    continue
                had = left[other][-1][1]
                if not (has := had & self._row(chosen[level], index, option)):
                    retract(level)
                    causes[level].update(by for by, _ in left[other][1:])
                    witnesses[level].add(index)
                    return False
                if has != had:
                    left[other].append((level, has))
                    struck[level].append(other)
            return True

        while (level := len(choices)) < len(chosen):
            if len(untried) == level:
                causes[level], witnesses[level] = set(), {chosen[level]}
                count = len(self.movements[chosen[level]].options)
                untried.append(iter(orders[chosen[level]] if orders else range(count)))
            free = left[level][-1][1]
            option = next((o for o in untried[level] if free >> o & 1 and fits(level, o)), None)
            if option is not None:
                choices.append(option)
                continue
            if level > len(furthest) or not dead_ends:
                furthest, stuck, dead_ends = list(choices), max(witnesses[level]), 0
            dead_ends += 1
            blamed = causes[level] | {by for by, _ in left[level][1:]}
            if not blamed or dead_ends > patience:
                culprits = frozenset(() if blamed else witnesses[level])
                return BacktrackingResult(
                    dict(zip(chosen, furthest, strict=False)), stuck, culprits
                )
            back = max(blamed)
            causes[back] |= blamed - {back}
            witnesses[back] |= witnesses[level]
            while len(choices) > back:
                choices.pop()
                retract(len(choices))
            del untried[back + 1 :]
        return BacktrackingResult(dict(zip(chosen, choices, strict=True)))

    def _row(self, a: int, b: int, option: int) -> int:
        """The options of `b` that go with this one of `a`, as bits."""
        if (a, b) not in self._tables:
            fine = compatible(self.movements[a], self.movements[b])
            packed = np.packbits(fine, axis=1, bitorder="little")
            self._tables[a, b] = packed.tobytes(), packed.shape[1]
        table, width = self._tables[a, b]
        return int.from_bytes(table[option * width : (option + 1) * width], "little")
