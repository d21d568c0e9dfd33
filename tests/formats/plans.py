"""An imported plan in words that tests can compare."""

import datetime

from railgui.model.clock import format_time


def running(project, date):
    """The trains of the plan that set out on a date, by number."""
    date = datetime.date.fromisoformat(date)
    return {t.number: t for t in project.scenario.plan.trains.values() if date in t.running_days}


def timings(project, train):
    """Each call as "Ash 08:00", with "-08:01" for a later departure and in brackets for a pass."""
    words = []
    for call in train.calls:
        times = "-".join(dict.fromkeys(map(format_time, (call.arrival, call.departure))))
        text = f"{project.network.name(call.station)} {'~' * call.estimated}{times}"
        words.append(text if call.stop else f"({text})")
    return words


def ties(project, date):
    """The links and couplings that hold on a date of their first train."""
    plan, name = project.scenario.plan, project.network.name
    date, found = datetime.date.fromisoformat(date), set()
    for tie in (*plan.links, *plan.couplings):
        first, second = plan.trains[tie.first], plan.trains[tie.second]
        later = date + datetime.timedelta(tie.days_later)
        if date in first.running_days and later in second.running_days:
            found.add(
                f"{first.number} {tie.kind} {second.number} at {name(tie.station)}"
                if tie in plan.links
                else f"{first.number} with {second.number} {name(tie.start)}-{name(tie.end)}"
            )
    return found


def report(project):
    return "\n".join(project.notes)
