"""What the middle of the window showed of a file, kept so that it reopens the same way."""

import msgspec


class SavedTab(msgspec.Struct, frozen=True):
    """A graph of the line `name`, with the distances in view, or else the page `name`."""

    name: str
    levels: tuple[float, float] | None = None
    in_front: bool = False


class SavedView(msgspec.Struct, frozen=True):
    """The tabs of the upper and the lower pane, and the first and last second in view."""

    panes: tuple[tuple[SavedTab, ...], tuple[SavedTab, ...]]
    times: tuple[float, float] | None
    even_spacing: bool
