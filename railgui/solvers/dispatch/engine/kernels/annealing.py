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
from railgui.solvers.dispatch.engine.kernels.moves import (
    close_up,
    force,
    rebuild,
    reinsert,
    reorder,
)
from railgui.solvers.dispatch.engine.kernels.state import NONE, State

# A tactic is a kind of move with a span of time. Each span is four times the one before.
_REINSERT, _REORDER, _FORCE, _FORCE_ALONE, _REBUILD = range(5)
_SPANS = 4
TACTICS = 5 * _SPANS
_SHORTEST_SPAN_S = 200
# The work after which half of a tactic's record is forgotten, and the share of the best tactic's
# work that the worst still gets.
_MEMORY = 2**22
_LEAST_SHARE = 0.1
_LARGEST_GROUP, _LARGEST_REBUILT = 6, 12
# Closing up may gain what a move has lost, so a move may pass its limit by up to this delay.
_CLOSING_UP_S = 1200
_MOST_PATIENCE_BITS = 6


@entry
def anneal(s: State, work: int, hot: int, cold: int, usual_excess: int) -> None:
    """Make moves until this much work is done, `stop` is set or no job is delayed.

    The temperature falls from `hot` to `cold`, in hundredths of a unit of cost. At 0, the score
    never gets worse. It is higher around a job that others cost more than `usual_excess`, since
    freeing that one may first cost as much.
    """
    until = s.work + work
    while s.work < until and not s.stop:
        job = pick_job(s)
        if job == NONE:
            return
        tactic, began, before = _pick_tactic(s), s.work, energy(s)
        temperature = hot * (cold / hot) ** (1 - (until - s.work) / work) if hot else 0.0
        excess = s.jobs[job].total - s.job_rows[job].least_total
        temperature *= max(1.0, excess / max(1, usual_excess))
        chance = (1 + random_below(s, 2**20)) / 2**20
        limit = before + int(-log(chance) * temperature / 100)
        is_made = _move(s, tactic, pick_wait(s, job), limit) and energy(s) <= limit
        if is_made and (energy(s) == before or not hot):
            is_made = not is_better(s.scores[KEPT], s.scores[TRIAL])
        gain = 0
        if is_made and first_fault(s) == NONE:
            gain = max(0, before - energy(s))
            _keep_move(s)
        else:
            undo(s)
        _record(s, tactic, gain, s.work - began)


@kernel
def _pick_tactic(s: State) -> int:
    found = 0
    for index in range(TACTICS):
        if s.tactics[index].due < s.tactics[found].due:
            found = index
    return found


@kernel
def _record(s: State, tactic: int, gain: int, work: int) -> None:
    """Note what a move has gained, and put its kind back by the work that it took."""
    own, best = s.tactics[tactic], 1e-12
    own.gain, own.work = own.gain + gain, own.work + work
    if own.work > _MEMORY:
        own.gain, own.work = own.gain >> 1, own.work >> 1
    for index in range(TACTICS):
        best = max(best, s.tactics[index].gain / (s.tactics[index].work + 1))
    merit = own.gain / (own.work + 1) / best
    own.due += int(work / (_LEAST_SHARE + merit * merit))


@kernel
def _move(s: State, tactic: int, event: int, limit: int) -> bool:
    """Make a move of this tactic around an event. Return whether it gives a whole schedule."""
    move, span = tactic // _SPANS, _SHORTEST_SPAN_S * s.tick << 2 * (tactic % _SPANS)
    size = 2 + random_below(s, 1 + random_below(s, _LARGEST_GROUP - 1))
    if move == _FORCE_ALONE or (move == _REINSERT and not random_below(s, 8)):
        size = 1
    elif move == _REBUILD:
        size = 2 + random_below(s, _LARGEST_REBUILT - 1)
    count = pick_group(s, event, size, span + random_below(s, 3 * span))
    limit += s.rate * random_below(s, _CLOSING_UP_S >> random_below(s, 5))
    patience = 1 << random_below(s, _MOST_PATIENCE_BITS)
    if move == _REINSERT:
        is_made = reinsert(s, count, limit)
    elif move == _REORDER:
        is_made = reorder(s, count, limit, patience)
    elif move == _REBUILD:
        is_made = rebuild(s, count, limit, patience)
    else:
        is_made = force(s, count, limit, patience)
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
