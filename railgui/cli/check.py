"""List every conflict."""

import argparse

from railgui.cli.command import DONE, NOT_CLEAR, CommandOutput, load
from railgui.i18n import tr
from railgui.model.clock import format_time
from railgui.rules.checker import check
from railgui.rules.conflict import Conflict, count_words


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The common ones are enough."""


def run(arguments: argparse.Namespace) -> CommandOutput:
    checked = check(load(arguments))
    conflicts = list(checked)
    unrouted = [each.message for each in checked.unrouted]
    data: dict[str, object] = {
        "conflicts": [_record(conflict) for conflict in conflicts],
        "certain": checked.certain_count,
        "possible": checked.possible_count,
        "unrouted": unrouted,
    }
    counts = count_words(checked.certain_count, checked.possible_count, checked.unrouted_count)
    text = [*map(_line, conflicts), *unrouted, counts]
    return CommandOutput(data, "\n".join(text), NOT_CLEAR if conflicts or unrouted else DONE)


def _record(conflict: Conflict) -> dict[str, object]:
    return {
        "kind": conflict.kind.value,
        "trains": list(conflict.trains),
        "place": conflict.place,
        "possible": conflict.possible,
        "message": conflict.message,
        "start_s": conflict.start,
        "end_s": conflict.end,
        "missing_s": conflict.missing_s,
    }


def _line(conflict: Conflict) -> str:
    doubt = " " + tr("(possible)") if conflict.possible else ""
    return f"{format_time(conflict.start, full=True)}  {conflict.kind:8}  {conflict.message}{doubt}"
