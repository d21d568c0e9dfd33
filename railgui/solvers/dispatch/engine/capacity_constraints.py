"""CP-SAT constraints that keep the number of trains on a `CapacityResource` within capacity.

The number peaks when a train enters, so each claim counts the others that it finds present on
entry. Unlike a cumulative constraint, this needs only precedences, and it can tolerate an excess
that the timetable already had.
"""

from collections import defaultdict
from itertools import combinations

from ortools.sat.python import cp_model

from railgui.solvers.dispatch.engine.job_model import Claim
from railgui.solvers.dispatch.engine.occupancy import crowded_spans, groups_by_day


class CapacityConstraints:
    """Adds capacity constraints to a model, reusing the literals of each pair of stages."""

    def __init__(self, model: cp_model.CpModel) -> None:
        self.model = model
        self._found: dict[tuple[int, ...], tuple[cp_model.IntVar, cp_model.IntVar]] = {}

    def add(self, capacity: int, claims: list[Claim]) -> None:
        """Constrain the claims on one resource, where more than `capacity` may overlap."""
        pairs: set[tuple[int, int]] = set()
        for first, last in crowded_spans([claim[:2] for claim in claims], capacity + 1):
            here = [
                i
                for i, claim in enumerate(claims)
                if claim.first <= last and claim.separated_until >= first
            ]
            pairs.update(combinations(here, 2))
        finds: dict[int, list[tuple[Claim, cp_model.IntVar]]] = defaultdict(list)
        for i, j in sorted(pairs):
            if claims[i][2:5] > claims[j][2:5]:
                i, j = j, i
            a, b = claims[i], claims[j]
            if (
                a.first <= b.separated_until
                and b.first <= a.separated_until
                and a.use.day_mask & b.use.day_mask
            ):
                a_finds_b, b_finds_a = self._presence_literals(a, b)
                finds[i].append((b, a_finds_b))
                finds[j].append((a, b_finds_a))
        for index, others in finds.items():
            claim = claims[index]
            for members in groups_by_day(
                [each.use.day_mask for each, _ in others], claim.use.day_mask
            ):
                if len(members) >= capacity:
                    self._leave_room(capacity, claim, [others[member] for member in members])

    def _presence_literals(self, a: Claim, b: Claim) -> tuple[cp_model.IntVar, cp_model.IntVar]:
        """Return literals for "`b` is present when `a` enters" and for the reverse.

        If both enter at the same time, `a` counts as the later one.
        """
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
        """Require fewer than `capacity` of the others to be present when `claim` enters."""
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
            # An existing excess is tolerated as long as none of its trains moves.
            exempt = self.model.new_bool_var("")
            room.only_enforce_if(~exempt)
            self.model.add_bool_and(claim.staying()).only_enforce_if(exempt)
            for other, finds in others:
                stays = other.staying() if other.settled else (False,)
                self.model.add_bool_and(stays).only_enforce_if([exempt, finds])
