"""Projects for files that hold only a track profile, or only rolling stock."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.infrastructure.network import Line, Network, Section, Station
from railgui.model.infrastructure.profile import Profile
from railgui.model.project import Project
from railgui.model.rolling_stock.consist import Consist
from railgui.model.rolling_stock.edits import put_consist, put_profile_along
from railgui.model.timetable.category import Category


def track_project(
    name: str, stops_m: Sequence[float], profile: Profile, notes: list[str]
) -> Project:
    """Make a one-line project with a station at each of `stops_m`, in the profile's metres."""
    if len(stops_m) < 2 or any(b - a < 1 for a, b in pairwise(stops_m)):
        raise InputError(
            tr("A track needs at least two stops, each a metre or more beyond the last")
        )
    ids = tuple(range(1, len(stops_m) + 1))
    network = Network(
        tuple(
            Station(key, tr("km {km:.3f}", km=m / 1000))
            for key, m in zip(ids, stops_m, strict=True)
        ),
        tuple(
            Section(
                key, key + 1, round((b - a) / 1000, 6), assumed=frozenset({"tracks", "headway_s"})
            )
            for key, (a, b) in enumerate(pairwise(stops_m), 1)
        ),
        (Line(name, ids, stops_m[0] / 1000),),
    )
    note = tr("The file holds a track and no timetable. Its stops became stations.")
    project = Project(name, network, (Category(tr("Train")),), notes=(note, *notes))
    return put_profile_along(
        project, ids, profile.cut(stops_m[0], stops_m[-1]), stops_m[-1] - stops_m[0]
    )


def stock_project(name: str, consists: Mapping[str, Consist], notes: list[str]) -> Project:
    """Make a project that has these consists and no network."""
    note = tr(
        "The file holds only rolling stock. Import it into a railway under Profiles and traction."
    )
    project = Project(name, notes=(note, *notes))
    for own, consist in consists.items():
        project = put_consist(project, own, consist)
    return project
