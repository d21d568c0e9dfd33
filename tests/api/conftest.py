import pytest

from railgui import api


@pytest.fixture(scope="module")
def example():
    return api.open(api.EXAMPLE)
