"""Which track of a section a run uses. Tracks are numbered from 1.

A set of closed tracks is an integer with a bit for each track's number.
"""

from typing import Any

from railgui.model.infrastructure.network import Section
from railgui.model.values import Flags, Ints


def has_track_choice(tracks: Ints | int) -> Any:
    """Whether a section of so many tracks lets a run choose. If not, `fixed_track` decides."""
    return tracks > 2


def fixed_track(tracks: Ints | int, forward: Flags | bool, closed: Ints | int) -> Any:
    """The track on a section of one or two, for one run or an array of them.

    Each direction of a double track has its own, and takes the other if only its own is closed.
    """
    own = 2 - ((tracks == 1) | forward)
    if isinstance(closed, int) and not closed:
        return own
    diverted = (tracks == 2) & (closed == 1 << own)
    return own + diverted * (3 - 2 * own)


def own_and_other_tracks(section: Section, forward: bool) -> tuple[tuple[int, ...], ...]:
    """A direction's own tracks, and those that it may use only while all of its own are closed."""
    own = section.own_tracks(forward)
    return own, tuple(track for track in range(1, section.tracks + 1) if track not in own)


def usable_tracks(section: Section, forward: bool, closed: int) -> tuple[int, ...]:
    """The open tracks that a run with no track named may take, lowest first."""
    for tracks in own_and_other_tracks(section, forward):
        if usable := tuple(track for track in tracks if not closed >> track & 1):
            return usable
    return ()
