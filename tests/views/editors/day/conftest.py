import pytest

from tests.days import dated
from tests.railways import railway, with_trains

TRAINS = (
    "A 8:00, B 8:10-8:12, C 8:22-8:24, D 8:40",
    "D 8:05, C 8:20-8:22, B 8:32-8:34, A 8:44",
    "A 23:30, B 24:10-24:12, C 24:50",
)


@pytest.fixture
def user(open_window):
    """A window on the plan of a week, with two morning trains and one that runs overnight."""
    week = range(-1, 6)
    return open_window(dated(with_trains(railway(4), *TRAINS), t1=week, t2=week, t3=week))
