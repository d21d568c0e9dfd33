"""CP-SAT constraints that keep the required gaps between pairs of claims on a resource."""

from math import gcd

from ortools.sat.python import cp_model

from railgui.solvers.dispatch.engine.job_model import Claim, TimeVariable
from railgui.solvers.dispatch.engine.occupancy import apart
from railgui.solvers.dispatch.engine.resources import INFINITE, LeastGaps, Resource

_Gap = tuple[TimeVariable, TimeVariable, int]  # the second is at least so long after the first


class SeparationConstraints:
    """Adds either-or constraints to a model, with one order literal for each pair of stages."""

    def __init__(self, model: cp_model.CpModel) -> None:
        self.model = model
        self._orders: dict[tuple[object, ...], cp_model.IntVar] = {}
        self._done: set[tuple[object, ...]] = set()

    def add(self, resource: Resource, claims: list[Claim]) -> None:
        """Separate the claims on one resource that may come near. They must be sorted."""
        for index, a in enumerate(claims):
            for b in claims[index + 1 :]:
                if b.first > a.separated_until + resource.reach:
                    break
                other = a.job != b.job or a.use.offset != b.use.offset
                if other and (a.stays or b.stays) and a.use.day_mask & b.use.day_mask:
                    self._keep_apart(resource, *((a, b) if a[2:4] <= b[2:4] else (b, a)))

    def _keep_apart(self, resource: Resource, a: Claim, b: Claim) -> None:
        ahead, behind = resource.spacing(a.use, b.use), resource.spacing(b.use, a.use)
        if _certain(ahead, a, b) or _certain(behind, b, a):
            return
        # Two stages come in one order on all that they share, on every day that they meet.
        pair = (type(resource), a.job, a.stage, b.job, b.stage, a.use.offset - b.use.offset)
        key = (*pair, ahead, behind, *(literal.index for literal in a.present + b.present))
        if key in self._done:
            return
        self._done.add(key)
        applies: list[cp_model.LiteralT] = [*a.present, *b.present]
        if (
            resource.allows_existing_conflicts
            and a.settled
            and b.settled
            and not apart(resource, a.settled, b.settled)
        ):
            both_stay = self.model.new_bool_var("")
            self.model.add_bool_and(a.staying() + b.staying()).only_enforce_if(both_stay)
            applies.append(~both_stay)
        ahead = ahead if _possible(ahead, a, b) else None
        behind = behind if _possible(behind, b, a) else None
        if ahead and behind:
            if pair not in self._orders:
                self._orders[pair] = self.model.new_bool_var("")
            self._follow(ahead, a, b, [*applies, self._orders[pair]])
            self._follow(behind, b, a, [*applies, ~self._orders[pair]])
        elif ahead:
            self._follow(ahead, a, b, applies)
        elif behind:
            self._follow(behind, b, a, applies)
        else:
            self.model.add_bool_or([]).only_enforce_if(applies)

    def _follow(
        self, spacing: LeastGaps, a: Claim, b: Claim, when: list[cp_model.LiteralT]
    ) -> None:
        """Require `b` to follow `a` by `spacing` if all the literals in `when` are true."""
        for earlier, later, gap in _gaps(spacing, a, b):
            self.model.add(later.value >= earlier.value + gap).only_enforce_if(when)
        if spacing.distinct:
            both = b.enter.value + b.leave.value > a.enter.value + a.leave.value
            self.model.add(both).only_enforce_if(when)
        if spacing.share:
            part, whole = (number // gcd(*spacing.share) for number in spacing.share)
            for earlier, later, own in ((a.enter, b.enter, a), (a.leave, b.leave, b)):
                distance = part * (own.leave.value - own.enter.value)
                gap_kept = whole * (later.value - earlier.value) >= distance
                self.model.add(gap_kept).only_enforce_if(when)


def _gaps(spacing: LeastGaps, a: Claim, b: Claim) -> list[_Gap]:
    gaps = (
        (a.enter, b.enter, spacing.entry),
        (a.leave, b.leave, spacing.exit),
        (a.leave, b.enter, spacing.clear),
    )
    return [gap for gap in gaps if gap[2] > -INFINITE]


def _certain(spacing: LeastGaps | None, a: Claim, b: Claim) -> bool:
    """Whether `b` follows `a` by `spacing` at all times within their bounds."""
    if spacing is None or spacing.share:
        return False
    return all(later.first >= earlier.last + gap for earlier, later, gap in _gaps(spacing, a, b))


def _possible(spacing: LeastGaps | None, a: Claim, b: Claim) -> bool:
    """Whether the bounds of their times allow `b` to follow `a` by `spacing`."""
    if spacing is None:
        return False
    return all(later.last >= earlier.first + gap for earlier, later, gap in _gaps(spacing, a, b))
