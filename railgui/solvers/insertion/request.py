"""What a dispatcher asks for."""

from dataclasses import dataclass

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import checked_time
from railgui.model.values import require_range

DEFAULT_STRETCH_PERCENT = 25.0


@dataclass(frozen=True)
class Request:
    """A path that arrives by `time`, or with `arrive_by` off, one that departs at or after it.

    The train runs as one of `category`, `like` the train with that id, or at `speed_kmh`. It may
    take up to `stretch_percent` longer over a section than its best. A `route` binds it to those
    stations, and `window_s` bounds how long after `time` it may depart.
    """

    origin: int
    destination: int
    time: int
    arrive_by: bool = True
    category: str | None = None
    like: int | None = None
    speed_kmh: float | None = None
    number: str = ""
    stretch_percent: float = DEFAULT_STRETCH_PERCENT
    route: tuple[int, ...] = ()
    window_s: int | None = None

    def __post_init__(self) -> None:
        checked_time(self.time)
        require_range("The speed in km/h", self.speed_kmh, 1, 1000)
        require_range("The stretch in percent", self.stretch_percent, 0, 500)
        if [self.category, self.like, self.speed_kmh].count(None) != 2:
            raise InputError(tr("A request needs one of a category, a train to copy, or a speed"))
        if self.route and (self.route[0], self.route[-1]) != (self.origin, self.destination):
            raise InputError(tr("The route must lead from the origin to the destination"))
