"""What the package offers, and what it imports."""

import inspect
import re
import subprocess
import sys

import pytest

from railgui import api
from tests.api.projects import LINE


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: api.delay(LINE, "9", 60), 'Unknown train "9"'),
        (lambda: api.close(LINE, "Ash", "Elm", 0, 1), "Elm"),
        (lambda: api.insert(LINE, "Ash", "Cedar"), "either arrive_by or depart_after"),
        (lambda: api.resolve(LINE, objective="best"), "none of delay, worst"),
        (lambda: api.save(LINE, "a.pdf"), "railgui convert"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(api.InputError, match=message):
        call()


def python(code):
    return subprocess.call([sys.executable, "-c", f"import sys; {code}"])


def test_it_imports_no_qt():
    assert python("from railgui.api import *; sys.exit('PySide6' in sys.modules)") == 0


def test_opening_a_file_imports_no_search():
    code = "from railgui import api; api.info(api.open(api.EXAMPLE)); "
    assert python(code + "sys.exit(any(name.endswith('.solve') for name in sys.modules))") == 0


def test_siding_stays_the_function_once_its_module_is_imported():
    assert python("import railgui.api.siding; sys.exit(not callable(railgui.api.siding))") == 0


@pytest.mark.parametrize("name", sorted(set(api.__all__) - {"format_time"}))
def test_a_public_function_explains_its_arguments(name):
    if inspect.isfunction(function := getattr(api, name)):
        arguments = set(inspect.signature(function).parameters)
        assert arguments <= set(re.findall(r"\w+", function.__doc__))
    else:
        assert name[0].isupper()
