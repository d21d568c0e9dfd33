"""The example's station layouts: its terminus and its junction."""

from railgui.model.project import Project
from railgui.model.station.edits import link_turn_rounds, put_layout
from railgui.model.station.layout import EntryDirection, Fitting, Layout, SegmentRole
from railgui.model.station.templates import LayoutBuilder, terminus


def junction(down: int, up: int, branch: int) -> Layout:
    """Four platforms on the main line. The branch joins on the side of platforms 3 and 4."""
    sketch = LayoutBuilder()
    for y, way, other in (
        (0, EntryDirection.OUT, EntryDirection.IN),
        (2, EntryDirection.IN, EntryDirection.OUT),
    ):
        sketch.line((0, y), (37, y))
        sketch.entry((0, y), -1, f"Brayford {way.value}", down, way)
        sketch.entry((37, y), 1, f"Corvey {other.value}", up, other)
    sketch.line((1, 0), (3, 2))
    sketch.line((4, 2), (8, -2), (26, -2), (28, 0))
    sketch.fit((6, 0), Fitting.DOUBLE_SLIP)
    sketch.line((7, 2), (9, 4), (37, 4))
    sketch.line((26, 4), (30, 0))
    sketch.fit((28, 2), Fitting.DOUBLE_SLIP)
    sketch.line((31, 0), (35, 4))
    sketch.fit((33, 2), Fitting.DOUBLE_SLIP)
    sketch.line((25, 4), (23, 6), (22, 6))
    sketch.entry((37, 4), 1, "Branch", branch, EntryDirection.BOTH)
    for number, y in enumerate((-2, 0, 2, 4), 1):
        sketch.track((11, y), SegmentRole.PLATFORM, str(number))
    sketch.track((10, 6), SegmentRole.STABLING, "Yard", stops=-1)
    return sketch.layout()


def added_to(project: Project) -> Project:
    ids = {station.name: station.id for station in project.network.stations}
    project = put_layout(project, ids["Wendmouth"], terminus(ids["Saltings"], 4))
    sides = (ids[name] for name in ("Brayford", "Corvey", "Millbeck"))
    project = put_layout(project, ids["Alder Junction"], junction(*sides))
    return link_turn_rounds(project, ids["Wendmouth"], 300, 3600)
