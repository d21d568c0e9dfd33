"""Keeps an exception in a Qt override from crashing the process.

On Python 3.11, PySide6 (6.11 and 6.12 at least) crashes if Python calls Qt, Qt calls an override,
and the override lets out an exception raised by C code, such as ZeroDivisionError. Every override
is therefore wrapped to pass exceptions to `sys.excepthook`, as PySide6 does for slots.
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
    """Wrap the Qt overrides of every railgui subclass of `base` that has been imported.

    Call it after importing a view and before creating an instance.
    """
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
    """Import a class such as "editors.network.page.NetworkPage", and guard its overrides."""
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
