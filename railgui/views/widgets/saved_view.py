"""The tabs and times that were shown for a file, stored so that it reopens the same way."""

import msgspec


class SavedTab(msgspec.Struct, frozen=True):
    """One tab: a graph or a page.

    For a graph, `name` is its line and `levels` the vertical range in view. For a page, `name` is
    its key and `levels` is None.
    """

    name: str
    levels: tuple[float, float] | None = None
    in_front: bool = False


class SavedView(msgspec.Struct, frozen=True):
    """The tabs of the upper and the lower pane, and the first and last second in view.

    `history` is the path of the records that the forecast learned from, and `own_days` says whether
    it learned from the file's own earlier days.
    """

    panes: tuple[tuple[SavedTab, ...], tuple[SavedTab, ...]]
    times: tuple[float, float] | None
    even_spacing: bool
    history: str | None = None
    own_days: bool = True
