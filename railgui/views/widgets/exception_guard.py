"""Keeps an error in an event handler from taking the process down.

On Python 3.11, PySide6 (6.11 and 6.12 at least) crashes when an override that Qt calls in the
middle of a call from Python lets out an exception that C code raised, such as a ZeroDivisionError.
So no override lets one out: it goes to `sys.excepthook`, as an error in a slot does.
"""

import sys
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from types import FunctionType
from typing import Any

from PySide6.QtCore import QObject, QSize

from railgui.errors import InputError


def guard_overrides(base: type = QObject) -> None:
    """Call it after importing views, and before making any of them."""
    subclasses: list[type] = base.__subclasses__()
    for subclass in subclasses:
        if subclass.__module__.startswith("railgui."):
            qt = next(each for each in subclass.__mro__ if each.__module__.startswith("PySide6."))
            for name, member in list(vars(subclass).items()):
                unwrapped = isinstance(member, FunctionType) and not hasattr(member, "__wrapped__")
                if unwrapped and not name.startswith("_") and hasattr(qt, name):
                    setattr(subclass, name, _catching(member))
        guard_overrides(subclass)


def import_view_class(path: str) -> Any:
    """Import a class such as "editors.network.page.NetworkPage" when it is first needed."""
    module, _, name = path.rpartition(".")
    found = getattr(import_module(f"railgui.views.{module}"), name)
    guard_overrides()
    return found


def _catching(method: Callable[..., object]) -> Callable[..., object]:
    returns = method.__annotations__.get("return")
    fallback = returns() if returns in (bool, int, QSize) else None

    @wraps(method)
    def override(*arguments: object, **keywords: object) -> object:
        try:
            return method(*arguments, **keywords)
        except InputError:
            raise  # meant for a caller in Python
        except Exception as error:
            sys.excepthook(type(error), error, error.__traceback__)
            return fallback

    return override
