"""Reads the in-station dispatching benchmark's MiniZinc data as a platforming problem."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np

from railgui.rules.interlocking.movement import Movement
from railgui.rules.interlocking.options import MovementOption, OptionTable, ResourceHold
from railgui.solvers.platforming.search.problem import FOREVER, MinimumGap, PlatformingProblem


class Instance:
    """One benchmark file, with its arrays as attributes. Methods use indices that count from 0."""

    def __init__(self, path):
        text = re.sub(r"%.*", "", Path(path).read_text())
        for name, value in re.findall(r"(\w+)\s*=\s*([^;]*);", text):
            words = re.findall(r'\{[^}]*\}|"[^"]*"|[-\w]+', value)
            setattr(self, name, [_value(word) for word in words])
        self.trains = range(len(self.t_est))
        self.routes = [sorted(route - 1 for route in routes) for routes in self.t_routes]

    def blocks(self, route, dwell):
        """Yield each reservation's segment, relative start and end, and whether it is a stop."""
        begin, first = 0, self.r_block_start[route] - 1
        for b in range(first, self.r_block_end[route]):
            if b > first:
                begin += self.b_dur[b - 1] + self.b_start_offset[b]
                begin += dwell * (self.b_stop[b - 1] and not self.b_stop[b])
            yield (
                self.b_edge[b] - 1,
                begin,
                begin + self.b_dur[b] + dwell * self.b_stop[b],
                self.b_stop[b],
            )

    def least_dwell(self, route):
        stops = any(stop for *_, stop in self.blocks(route, 0))
        return (
            self.r_dwell_min[route]
            if stops and self.t_type[self.r_train[route] - 1] != "origin"
            else 0
        )

    def queues(self):
        """Return the lists of trains that must start in order, since they share a first segment."""
        queues = {}
        for train in sorted(self.trains, key=self.t_est.__getitem__):
            queues.setdefault(
                self.b_edge[self.r_block_start[self.routes[train][0]] - 1], []
            ).append(train)
        return [q for q in queues.values() if any(self.t_type[train] != "origin" for train in q)]

    def ends(self, plan):
        """Check each train's (start, route, dwell) by the benchmark's rules. Return end times."""
        held = {}
        for train, (start, route, dwell) in enumerate(plan):
            kind, stops = self.t_type[train], any(stop for *_, stop in self.blocks(route, 0))
            assert start >= self.t_est[train] and route in self.routes[train]
            assert dwell == 0 if kind == "origin" or not stops else dwell >= self.r_dwell_min[route]
            assert kind != "vanish" or dwell <= max(self.r_dwell_min[r] for r in self.routes[train])
            for segment, begin, end, stop in self.blocks(route, dwell):
                begin = min(self.t_est) if stop and kind == "origin" else start + begin
                end = FOREVER if stop and kind == "dest" else start + end
                held.setdefault(segment, []).extend([(begin, end)] * (begin < end))
        assert all(a[1] <= b[0] for spans in held.values() for a, b in pairwise(sorted(spans)))
        assert all(plan[a][0] <= plan[b][0] for queue in self.queues() for a, b in pairwise(queue))
        return [start + self.r_dur_min[route] + dwell for start, route, dwell in plan]


def _value(word):
    if word.startswith("{"):
        numbers = [int(each) for each in re.findall(r"\d+", word)]
        return range(numbers[0], numbers[1] + 1) if ".." in word else numbers
    return (
        int(word) if word.lstrip("-").isdigit() else {"true": True, "false": False}.get(word, word)
    )


class Translation:
    """An instance as a `problem`. A train with a free dwell becomes two movements."""

    def __init__(self, instance):
        self.instance, self._rows = instance, []
        for train in instance.trains:
            self._add(train)
        self._rows.sort(key=lambda row: row[:3])
        self._index = {
            (train, part): index for index, (_, train, part, *_) in enumerate(self._rows)
        }
        visits = [
            [self._index[t, p] for p in (0, 1) if (t, p) in self._index] for t in instance.trains
        ]
        self._starts = [visit[instance.t_type[t] == "origin"] for t, visit in enumerate(visits)]
        gaps = [MinimumGap(a, b, 0) for visit in visits for a, b in pairwise(visit)]
        gaps += [
            MinimumGap(self._starts[a], self._starts[b], 0)
            for q in instance.queues()
            for a, b in pairwise(q)
        ]
        self.problem = PlatformingProblem(
            [row[3] for row in self._rows],
            visits,
            [row[3].options.costs for row in self._rows],
            weights=[int(index == visits[row[1]][-1]) for index, row in enumerate(self._rows)],
            gaps=gaps,
            begun={
                v[0]
                for t, v in enumerate(visits)
                if instance.t_type[t] == "origin" and len(instance.routes[t]) == 1
            },
        )

    def plan(self, schedule):
        """Return the start, route and dwell of each train in a schedule."""
        instance, plan = self.instance, []
        for train, visit in enumerate(self.problem.visits):
            route = instance.routes[train][schedule.choices[visit[0]]]
            start, dwell = schedule.times[self._starts[train]], instance.least_dwell(route)
            if instance.t_type[train] == "pass" and (leaves := self._leaves(route)):
                dwell += schedule.times[visit[1]] - start - leaves
            plan.append((start, route, dwell))
        return plan

    def _leaves(self, route):
        blocks = self.instance.blocks(route, self.instance.least_dwell(route))
        return min((end for _, _, end, stop in blocks if stop), default=0)

    def _add(self, train):
        instance = self.instance
        kind, earliest = instance.t_type[train], instance.t_est[train]
        own = instance.nb_edges[0] + train  # a resource that only keeps its two movements in order
        coming, going = [], []
        for route in instance.routes[train]:
            blocks = list(instance.blocks(route, dwell := instance.least_dwell(route)))
            end, leaves = earliest + instance.r_dur_min[route] + dwell, self._leaves(route)
            last_stop = max((i for i, block in enumerate(blocks) if block[3]), default=len(blocks))
            if kind == "origin":
                first = [ResourceHold(segment, 0, 0, True) for segment, *_, stop in blocks if stop]
                second = [
                    ResourceHold(s, 0 if stop else a, b)
                    for s, a, b, stop in blocks
                    if (0 if stop else a) < b
                ]
            elif kind == "pass":
                first = [
                    ResourceHold(s, a, leaves if stop else b, stop)
                    for s, a, b, stop in blocks[: last_stop + 1]
                ]
                later = [(s, leaves, b) for s, _, b, stop in blocks if stop and b > leaves]
                later += [block[:3] for block in blocks[last_stop + 1 :]]
                second = [ResourceHold(s, a - leaves, b - leaves) for s, a, b in later if a < b]
                first, second, end = (
                    [*first, ResourceHold(own, -1, leaves)],
                    [*second, ResourceHold(own, 0, 1)],
                    end - leaves,
                )
            else:
                first, second = (
                    [ResourceHold(s, a, b, stop and kind == "dest") for s, a, b, stop in blocks],
                    None,
                )
            first = [hold for hold in first if hold.start < hold.end or hold.stays]
            coming.append(MovementOption(tuple(first), -1, route, end if second is None else 0))
            if second is not None:
                going.append(MovementOption(tuple(second), route, -1, end))
        for part, options in enumerate((coming, going)):
            if options:
                time = min(instance.t_est) if kind == "origin" and not part else earliest
                places = (train, None) if part else (None, train)
                stay_s = FOREVER // 2 if kind == "dest" else 0
                every = OptionTable(options, own + len(instance.trains) - train)
                movement = Movement(every, np.ones(len(options), bool), time, stay_s, places)
                self._rows.append((time, train, part, movement))
