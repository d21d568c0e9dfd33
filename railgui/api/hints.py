"""Find the assumed single track or halt that holds a solver's answer back."""

from dataclasses import replace

from railgui.api.forms import at_time
from railgui.api.results import Report, project_of
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.rules.traffic import Traffic
from railgui.solvers.common.hints import Hint, find_hint
from railgui.solvers.common.result import Result, last_of


def hint(result: Result) -> Hint | None:
    """Find what `result` would gain if some assumed single track were double, or a halt a loop.

    This solves the request several more times. Tracks that the file or the user gave, or that the
    timetable shows, are never questioned.

    Args:
        result: What `insert`, `resolve`, `select` or `siding` returned.

    Returns:
        None if no correction gains a minute or a train. Otherwise a hint with a `sentence` and the
        `gain` in seconds or trains (None if there was no answer before).
        Its `apply(project)` returns the project with the correction made.

    Raises:
        InputError: `result` came from another solver.
    """
    project, inputs = project_of(result), result.solved_with
    if "baseline" not in inputs:
        raise InputError(tr("Only the results of insert, resolve, select and siding have hints"))
    if inputs["baseline"] is None:
        return None
    return last_of(find_hint(Traffic(at_time(project, inputs.get("now"))), inputs["baseline"]))


def with_hint(report: Report, result: Result) -> Report:
    """Add the result's hint to its report, as a last line and under the key "hint"."""
    found, name = hint(result), project_of(result).network.name
    data = found and {
        "sentence": found.sentence,
        "gain": found.gain,
        "double_track": [[name(a), name(b)] for a, b in sorted(found.correction.sections)],
        "loops": [name(key) for key in sorted(found.correction.loops)],
    }
    line = found.sentence if found else tr("No correction of assumed tracks was found to help.")
    return replace(report, data=report.data | {"hint": data}, text=f"{report.text}\n{line}")
