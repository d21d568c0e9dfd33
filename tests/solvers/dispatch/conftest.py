"""Fixtures for the tests of conflict resolution."""

import pytest

from railgui.solvers.dispatch.engine.local_search import LocalSearch
from railgui.solvers.dispatch.engine.schedule import Schedule


@pytest.fixture
def poor_first_answer(monkeypatch):
    """Leave out the two steps that make the very first answer to a small problem the best."""
    monkeypatch.setattr(Schedule, "let_others_give_way", lambda *_: None)
    monkeypatch.setattr(LocalSearch, "run_briefly", lambda *_: None)
