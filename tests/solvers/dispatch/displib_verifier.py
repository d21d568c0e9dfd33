"""An independent verifier of DISPLIB solutions, which works on the JSON itself."""


def verified_cost(problem, solution):
    """Return the solution's cost, or raise ValueError naming the first rule it breaks."""
    trains, events = problem["trains"], solution["events"]
    current = {}  # train: its operation and when it began
    holder = {}  # resource: the train that is on it
    free_at = {}  # resource: for each train that has left it, when others may come
    started, clock = {}, 0
    for event in events:
        time, train, index = event["time"], event["train"], event["operation"]
        operation = trains[train][index]
        _require(time >= clock, "time runs backwards", event)
        clock = time
        _require(operation.get("start_lb", 0) <= time, "too early", event)
        _require(time <= operation.get("start_ub", time), "too late", event)
        if train in current:
            previous, since = current[train]
            _require(index in previous["successors"], "not a successor", event)
            _require(time - since >= previous.get("min_duration", 0), "too quick", event)
            for use in previous.get("resources", []):
                holder.pop(use["resource"], None)
                left = free_at.setdefault(use["resource"], {})
                left[train] = max(left.get(train, 0), time + use.get("release_time", 0))
        else:
            _require(index == 0, "not the entry", event)
        for use in operation.get("resources", []):
            name = use["resource"]
            _require(holder.setdefault(name, train) == train, "resource is held", event)
            others = [free for other, free in free_at.get(name, {}).items() if other != train]
            _require(time >= max(others, default=0), "resource is not released", event)
        current[train] = operation, time
        started[train, index] = time
    for train, operations in enumerate(trains):
        _require((train, len(operations) - 1) in started, "no exit", train)
    cost = 0
    for item in problem["objective"]:
        time = started.get((item["train"], item["operation"]))
        if time is not None and time >= item.get("threshold", 0):
            cost += item.get("coeff", 0) * (time - item.get("threshold", 0))
            cost += item.get("increment", 0)
    _require(cost == solution["objective_value"], "wrong objective value", cost)
    return cost


def _require(holds, rule, where):
    if not holds:
        raise ValueError(f"{rule}: {where}")
