"""What a project means: its trains, times and conflicts, in terms that every release has.

Each `.json` file in `released` holds the `meaning` of the project beside it, as the railgui that
wrote that project gave it.
"""

from dataclasses import replace

from railgui import api


def meaning(project):
    """Describe each scenario as plain data."""
    return [_scenario(replace(project, active=n)) for n in range(len(project.scenarios))]


def _scenario(project):
    conflicts = {
        (str(c.kind), " ".join(sorted(c.trains)), int(c.missing_s), bool(c.possible))
        for c in api.check(project)
    }
    return {
        "day": [project.now, str(project.date), project.weekday],
        "trains": [_train(project.trains[key]) for key in sorted(project.trains)],
        "conflicts": sorted(map(list, conflicts)),
    }


def _train(train):
    times = [calls.table[:, :3].ravel().tolist() for calls in (train.calls, train.expected)]
    return [train.id, train.number, train.days, train.one_off, train.cancelled, *times]
