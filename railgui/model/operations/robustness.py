"""What a simulation assumes where there are no records, and how far it may shift trains."""

from dataclasses import dataclass

from railgui.model.clock import HOUR, MINUTE
from railgui.model.values import require_range


@dataclass(frozen=True)
class PrimaryDelays:
    """The delays that a category's trains have by themselves.

    `late_starts_percent` of them set out late, by `late_start_s` on average. On average they lose
    `run_loss_percent` of their running time, and `stop_loss_s` at each stop. Where the least
    running time is unknown, `reserve_percent` of the planned one is a reserve.
    """

    late_starts_percent: float = 20.0
    late_start_s: int = 3 * MINUTE
    run_loss_percent: float = 3.0
    stop_loss_s: int = 5
    reserve_percent: float = 5.0

    def __post_init__(self) -> None:
        require_range("The percentage of late starts", self.late_starts_percent, 0, 100)
        require_range("The mean late start in seconds", self.late_start_s, 0, 6 * HOUR)
        require_range("The percentage of running time lost", self.run_loss_percent, 0, 100)
        require_range("The mean loss at a stop in seconds", self.stop_loss_s, 0, HOUR)
        require_range("The reserve in percent", self.reserve_percent, 0, 50)


FREIGHT_DELAYS = PrimaryDelays(40.0, 8 * MINUTE, 4.0, 15)


@dataclass(frozen=True)
class SimulationSettings:
    """A train waits at most `longest_wait_s` for a late one, and otherwise goes ahead of it.

    A proposal shifts at most `most_shifted` trains, each by at most `largest_shift_s`.
    """

    longest_wait_s: int = 10 * MINUTE
    largest_shift_s: int = 2 * MINUTE
    most_shifted: int = 10

    def __post_init__(self) -> None:
        require_range("The longest wait in seconds", self.longest_wait_s, 0, 24 * HOUR)
        require_range("The largest shift in seconds", self.largest_shift_s, 1, HOUR)
        require_range("The number of trains to shift", self.most_shifted, 1, 1000)
