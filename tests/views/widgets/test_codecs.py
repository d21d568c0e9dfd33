"""Parsing typed text."""

import pytest

from railgui.errors import InputError
from railgui.model.timetable.train import LinkKind
from railgui.views.widgets.codecs import one_of


def test_an_unknown_choice_is_refused_with_the_allowed_ones():
    with pytest.raises(InputError, match=r'"x" is none of .*connection'):
        one_of(LinkKind).parse(" x ")
