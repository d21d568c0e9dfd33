"""Route the day's trains through a station that has a layout."""

from railgui.api.arguments import Time, call_position
from railgui.api.forms import at_time, view_to_solve
from railgui.api.results import Report, project_of, report, table_rows, with_inputs
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.days.filing import Remark
from railgui.model.days.views import day_shown, working_view
from railgui.model.project import Project
from railgui.model.station import edits
from railgui.model.station.layout import SegmentRole
from railgui.rules.interlocking.layout_faults import faults_of
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import last_of
from railgui.solvers.platforming import messages
from railgui.solvers.platforming.result import DEFAULT_TIME_LIMIT_S, StationPlan
from railgui.solvers.platforming.solve import PlatformingRequest, plan, station_to_plan

STATION_TIME_LIMIT_S = DEFAULT_TIME_LIMIT_S


def station(
    project: Project,
    name: str | None = None,
    *,
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    worst: bool = False,
    now: Time | None = None,
) -> StationPlan:
    """Choose a platform and station routes for each of the day's trains at a station.

    Args:
        project: The timetable.
        name: The station; by default the busiest that has a layout.
        time_limit_s: How long to search.
        worst: If trains must be delayed, minimise the longest delay instead of the total.
        now: No time before this changes; by default the project's present time.

    Returns:
        The plan, with the counts `routed` and `unrouted`. If not all trains fit at their times,
        the status is infeasible, `obstacles` say why, and the proposal may delay trains.

    Raises:
        InputError: The station is unknown or has no layout, or a value is out of range.
    """
    project = view_to_solve(project, now)
    key = station_to_plan(project, name)
    traffic = Traffic(at_time(project, now))
    result = last_of(plan(traffic, PlatformingRequest(key, time_limit_s, worst)))
    return with_inputs(result, project, station=key)


def layout_from_map(project: Project, station: str, *, keep: bool = False) -> Project:
    """Return the project with a station's layout made from its map.

    What had to be assumed is added to `Project.notes`.

    Args:
        project: A project that was opened from an extract, or has one laid under it.
        station: The station's name.
        keep: Leave a layout that the station has already, instead of replacing it.

    Raises:
        InputError: There is no map, or the station is unknown, off the map or without switches.
    """
    from railgui.inference.layouts.from_map.station import with_layout_from_map  # imports shapely

    key = project.network.find_station(station).id
    if keep and key in project.layouts.at:
        return project
    return day_shown(with_layout_from_map(working_view(project), key))


def pin_platform(project: Project, train: str, station: str, platform: str | None) -> Project:
    """Return the project with a train's platform fixed for later station plans.

    Args:
        project: The project to edit.
        train: The train's number.
        station: A station with a layout. If the train comes twice, its first call is meant.
        platform: The platform's name, or None to release the pin.

    Raises:
        InputError: A name is unknown, or the station has no layout or is not on the train's route.
    """
    project = working_view(project)
    key, own = station_to_plan(project, station), project.find_train(train)
    segment = None if platform is None else project.layouts.at[key].find(platform)
    if segment and segment.role is not SegmentRole.PLATFORM:
        raise InputError(tr("{name} is not a platform", name=platform))
    call = own.id, call_position(project, own, station)
    pinned = edits.pin_platform(project, key, [call], segment.id if segment else None)
    return day_shown(pinned, Remark(tr("Pin a platform")))


@table_rows.register
def _rows(result: StationPlan) -> list[list[str]]:
    project = project_of(result)
    return messages.plan_rows(project, project.layouts.at[result.solved_with["station"]], result)


@report.register
def _report(result: StationPlan) -> Report:
    project, station = project_of(result), result.solved_with["station"]
    layout, name = project.layouts.at[station], project.network.name(station)
    faults = [fault.message for fault in faults_of(project.network, station, layout)]
    clashes = [each.message for each in result.obstacles]
    delays = [entry.text for entry in messages.delays(project, result)]
    platforms = [entry.text for entry in messages.platform_changes(project, result)]
    data: dict[str, object] = {
        "status": result.status.value,
        "station": name,
        "transits": result.transits,
        "cut": result.cut,
        "routed": result.routed,
        "unrouted": result.unrouted,
        "clashes": clashes,
        "delays": delays,
        "total_delay_s": result.total_delay_s,
        "worst_delay_s": result.worst_delay_s,
        "platform_changes": platforms,
        "faults": faults,
    }
    lines = [
        f"{name}: {messages.verdict(result)}",
        *messages.headline(result),
        *clashes,
        *delays,
        *platforms,
        *faults,
    ]
    return Report(data, "\n".join(lines), not result.unrouted)
