"""railgui for scripts and notebooks, and the only way in for the commands. It imports no Qt.

Use it as `from railgui import api`. The names in `__all__` are public, with the attributes of what
the functions return. The modules, one for each job, are internal.

A project is immutable: an edit, or `apply`, returns a new one. Stations are given by name and
trains by number. A time is text such as "7:05", or seconds after midnight, and a duration is in
seconds. `Project.trains` are the trains of the day shown, as they run that day. Bad input raises
`InputError`, and a request that has no solution returns a result with a `reason`.

Each module is imported when one of its names is first used, so that a command or a script loads
only the solver that it runs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

# Importing a submodule sets the package's attribute of that name. These two are therefore imported
# here and now, so that the function replaces the module and not the other way round.
from railgui.api.forecast import forecast as forecast
from railgui.api.siding import siding as siding
from railgui.bundled import EXAMPLE as EXAMPLE
from railgui.errors import InputError as InputError
from railgui.model.clock import format_time as format_time
from railgui.model.project import Project as Project
from railgui.model.timetable.train import Train as Train
from railgui.rules.conflict import Conflict as Conflict
from railgui.solvers.common.result import Proposal as Proposal
from railgui.solvers.common.result import Result as Result
from railgui.solvers.common.result import Status as Status

# The public names of each module.
_NAMES = {
    "files": "open add save info",
    "checking": "check check_report accept unaccept",
    "edits": "add_train shift retime cancel remove close slow_order join divide change_section"
    " change_station",
    "days": "show_date set_mode planned_trains running_days set_running_days set_now delay"
    " report_time enter_report day_delays fold_delays log withdraw save_log save_records",
    "live": "FeedReading read_feed",
    "incidents": "report_failure turn cancel_part divert restore trains_without_set",
    "inference": "infer confirm correct remove_loop",
    "maps": "add_map map_changes",
    "scenarios": "add_scenario switch_scenario rename_scenario remove_scenario compare_scenarios",
    "results": "Report apply report save_table",
    "hints": "hint",
    "insertion": "insert cost_profile compare_methods",
    "dispatch": "resolve is_displib resolve_displib save_displib",
    "forecast": "forecast",
    "simulation": "simulate assume_delays",
    "siding": "siding",
    "platforming": "station layout_from_map pin_platform",
    "running": "run run_track",
    "freight_paths": "select",
    "locomotives": "locos pin_locomotive",
}
_MODULE_OF = {name: module for module, names in _NAMES.items() for name in names.split()}

if TYPE_CHECKING:
    from railgui.api.checking import *
    from railgui.api.days import *
    from railgui.api.dispatch import *
    from railgui.api.edits import *
    from railgui.api.files import *
    from railgui.api.freight_paths import *
    from railgui.api.hints import *
    from railgui.api.incidents import *
    from railgui.api.inference import *
    from railgui.api.insertion import *
    from railgui.api.live import *
    from railgui.api.locomotives import *
    from railgui.api.maps import *
    from railgui.api.platforming import *
    from railgui.api.results import *
    from railgui.api.running import *
    from railgui.api.scenarios import *
    from railgui.api.simulation import *
else:
    __all__ = ["Conflict", "InputError", "Project", "Proposal", "Result", "Status", "Train"]
    __all__ += ["EXAMPLE", "format_time", *_MODULE_OF]

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
