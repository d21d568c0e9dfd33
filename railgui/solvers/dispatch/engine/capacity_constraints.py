"""The constraints that keep a pool within its capacity.

A pool is fullest just as a train enters, so each claim counts those that it finds there. Unlike a
cumulative constraint, that needs only precedences, and can excuse a crowd that was there before.
"""

from collections import defaultdict
from itertools import combinations

from ortools.sat.python import cp_model

from railgui.solvers.dispatch.engine.job_model import Claim
from railgui.solvers.dispatch.engine.occupancy import crowded_spans, weekdays_apart


class CapacityConstraints:
    def __init__(self, model: cp_model.CpModel) -> None:
        self.model = model
        self._found: dict[tuple[int, ...], tuple[cp_model.IntVar, cp_model.IntVar]] = {}

    def add(self, capacity: int, claims: list[Claim]) -> None:
        pairs: set[tuple[int, int]] = set()
        for first, last in crowded_spans([claim[:2] for claim in claims], capacity + 1):
            here = [
                i for i, claim in enumerate(claims) if claim.first <= last and claim.seen >= first
            ]
            pairs.update(combinations(here, 2))
        finds: dict[int, list[tuple[Claim, cp_model.IntVar]]] = defaultdict(list)
        for i, j in sorted(pairs):
            if claims[i][2:5] > claims[j][2:5]:
                i, j = j, i
            a, b = claims[i], claims[j]
            if a.first <= b.seen and b.first <= a.seen and a.use.weekday_mask & b.use.weekday_mask:
                a_finds_b, b_finds_a = self._who_finds_whom(a, b)
                finds[i].append((b, a_finds_b))
                finds[j].append((a, b_finds_a))
        for index, others in finds.items():
            claim = claims[index]
            for members in weekdays_apart(
                [each.use.weekday_mask for each, _ in others], claim.use.weekday_mask
            ):
                if len(members) >= capacity:
                    self._leave_room(capacity, claim, [others[member] for member in members])

    def _who_finds_whom(self, a: Claim, b: Claim) -> tuple[cp_model.IntVar, cp_model.IntVar]:
        """Of two that enter together, the first finds the second there."""
        present = [*a.present, *b.present]
        key = (*a[2:4], *b[2:4], a.use.offset - b.use.offset, *(each.index for each in present))
        if key not in self._found:
            model = self.model
            a_first, a_finds_b, b_finds_a = (model.new_bool_var("") for _ in range(3))
            model.add(a.enter.value < b.enter.value).only_enforce_if(a_first)
            model.add(a.enter.value >= b.enter.value).only_enforce_if(~a_first)
            for gone, comes, order, finds in (
                (a, b, a_first, b_finds_a),
                (b, a, ~a_first, a_finds_b),
            ):
                model.add_implication(finds, order)
                model.add(gone.leave.value < comes.enter.value).only_enforce_if(
                    [*present, order, ~finds]
                )
            self._found[key] = a_finds_b, b_finds_a
        return self._found[key]

    def _leave_room(
        self, capacity: int, claim: Claim, others: list[tuple[Claim, cp_model.IntVar]]
    ) -> None:
        room = self.model.add(cp_model.LinearExpr.sum([finds for _, finds in others]) < capacity)
        if claim.settled is None:
            return
        time = claim.settled.enter
        old = [
            each
            for each, _ in others
            if each.settled and each.settled.enter <= time <= each.settled.leave
        ]
        if len(old) >= capacity:
            # An old crowd may stay, as long as nobody in it has moved.
            pardoned = self.model.new_bool_var("")
            room.only_enforce_if(~pardoned)
            self.model.add_bool_and(claim.staying()).only_enforce_if(pardoned)
            for other, finds in others:
                stays = other.staying() if other.settled else (False,)
                self.model.add_bool_and(stays).only_enforce_if([pardoned, finds])
