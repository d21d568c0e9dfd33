"""The example's station layouts: its terminus and its junction."""

from railgui.model.project import Project
from railgui.model.station.edits import link_turn_rounds, put_layout
from railgui.model.station.layout import EntryDirection, Fitting, Layout, SegmentRole
from railgui.model.station.templates import LayoutBuilder, terminus


def junction(down: int, up: int, branch: int) -> Layout:
    """Draw a junction with four platforms. The branch joins on the side of platforms 3 and 4.

    The arguments are the ids of the neighbouring stations.
    """
    builder = LayoutBuilder()
    for y, way, other in (
        (0, EntryDirection.OUT, EntryDirection.IN),
        (2, EntryDirection.IN, EntryDirection.OUT),
    ):
        builder.line((0, y), (37, y))
        builder.entry((0, y), -1, f"Brayford {way.value}", down, way)
        builder.entry((37, y), 1, f"Corvey {other.value}", up, other)
    builder.line((1, 0), (3, 2))
    builder.line((4, 2), (8, -2), (26, -2), (28, 0))
    builder.fit((6, 0), Fitting.DOUBLE_SLIP)
    builder.line((7, 2), (9, 4), (37, 4))
    builder.line((26, 4), (30, 0))
    builder.fit((28, 2), Fitting.DOUBLE_SLIP)
    builder.line((31, 0), (35, 4))
    builder.fit((33, 2), Fitting.DOUBLE_SLIP)
    builder.line((25, 4), (23, 6), (22, 6))
    builder.entry((37, 4), 1, "Branch", branch, EntryDirection.BOTH)
    for number, y in enumerate((-2, 0, 2, 4), 1):
        builder.track((11, y), SegmentRole.PLATFORM, str(number))
    builder.track((10, 6), SegmentRole.STABLING, "Yard", stops=-1)
    return builder.layout()


def added_to(project: Project) -> Project:
    """Return the project with both layouts, and with turn-rounds linked at the terminus."""
    ids = {station.name: station.id for station in project.network.stations}
    project = put_layout(project, ids["Wendmouth"], terminus(ids["Saltings"], 4))
    sides = (ids[name] for name in ("Brayford", "Corvey", "Millbeck"))
    project = put_layout(project, ids["Alder Junction"], junction(*sides))
    return link_turn_rounds(project, ids["Wendmouth"], 300, 3600)
