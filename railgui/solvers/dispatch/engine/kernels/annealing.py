"""Simulated annealing. Each kind of move gets work according to what it has lately gained."""

from math import log

from railgui.solvers.dispatch.engine.kernels import entry, kernel
from railgui.solvers.dispatch.engine.kernels.events import (
    BEST,
    KEPT,
    TRIAL,
    energy,
    is_better,
    keep,
    random_below,
)
from railgui.solvers.dispatch.engine.kernels.groups import pick_group, pick_job, pick_wait
from railgui.solvers.dispatch.engine.kernels.holds import first_fault, undo
from railgui.solvers.dispatch.engine.kernels.moves import close_up, force, reinsert, reorder
from railgui.solvers.dispatch.engine.kernels.state import NONE, State

_REINSERT, _REORDER, _FORCE = 0, 1, 2
_MOVES, _SPANS = 3, 4
TACTICS = _MOVES * _SPANS
_SHORTEST_SPAN_S = 150
_MEMORY = 2**22
_LARGEST_GROUP = 4
_CLOSING_UP_S = 120
_PATIENCE = 10


@entry
def anneal(s: State, work: int, hot: int, cold: int) -> bool:
    """Make moves until this much work is done or `stop` is set. False if there are none to make.

    The temperature falls from `hot` to `cold`, in hundredths of a unit of cost. At 0, the score
    never gets worse.
    """
    until = s.work + work
    while s.work < until and not s.stop:
        job = pick_job(s)
        if job == NONE:
            return False
        tactic, began, before = _pick_tactic(s), s.work, energy(s)
        temperature = hot * (cold / hot) ** (1 - (until - s.work) / work) if hot else 0.0
        chance = (1 + random_below(s, 2**20)) / 2**20
        limit = before + int(-log(chance) * temperature / 100)
        is_made = _move(s, tactic, pick_wait(s, job), limit) and energy(s) <= limit
        if is_made and (energy(s) == before or not hot):
            is_made = not is_better(s.scores[KEPT], s.scores[TRIAL])
        record = s.tactics[tactic]
        if is_made and first_fault(s) == NONE:
            record.gain += max(0, before - energy(s))
            _keep_move(s)
        else:
            undo(s)
        record.work += s.work - began
        if record.work > _MEMORY:
            record.gain, record.work = record.gain >> 1, record.work >> 1
    return True


@kernel
def _pick_tactic(s: State) -> int:
    """Pick a kind of move. Most of the work goes to those that gain most for it."""
    best = 0.0
    for index in range(TACTICS):
        best = max(best, s.tactics[index].gain / (s.tactics[index].work + 1))
    found, weights = 0, 0
    for index in range(TACTICS):
        share = s.tactics[index].gain / (s.tactics[index].work + 1) / (best + 1e-12)
        weight = 10 + int(100 * share * share)
        weights += weight
        if random_below(s, weights) < weight:
            found = index
    return found


@kernel
def _move(s: State, tactic: int, event: int, limit: int) -> bool:
    move, span = tactic // _SPANS, _SHORTEST_SPAN_S * s.tick << 2 * (tactic % _SPANS)
    size = 1 + random_below(s, _LARGEST_GROUP) + int(random_below(s, 8) > 0)
    count = pick_group(s, event, size, span + random_below(s, 3 * span))
    # Closing up afterwards may gain a little.
    loose = limit + s.rate * random_below(s, _CLOSING_UP_S)
    if move == _REINSERT:
        is_made = reinsert(s, count, loose)
    elif move == _REORDER:
        is_made = reorder(s, count, loose, _PATIENCE)
    else:
        is_made = force(s, count, loose, _PATIENCE)
    return is_made and close_up(s)


@kernel
def _keep_move(s: State) -> None:
    for index in range(s.touched_count):
        s.jobs[s.touched[index]].is_unsaved = 1
    keep(s)
    if is_better(s.scores[KEPT], s.scores[BEST]):
        s.scores[BEST] = s.scores[KEPT]
        for job in range(s.job_count):
            if s.jobs[job].is_unsaved:
                s.jobs[job].is_unsaved = 0
                for event in range(s.job_rows[job].first_event, s.job_rows[job].last_event + 1):
                    s.best[event] = s.kept[event]
