"""Kernels: functions in the subset of Python that numba compiles, which run only as machine code.

A kernel takes and returns `int` and `bool`, and takes the types of `memory`. It may read numeric
constants of its module and call other kernels. It allocates nothing and raises nothing.
"""

import ctypes
import hashlib
import logging
import os
import platform
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterator
from functools import cached_property
from importlib import import_module
from importlib.util import find_spec
from types import CodeType, FunctionType
from typing import Any, TypeVar, cast, get_args

import llvmlite

from railgui.compiled import cache
from railgui.compiled.memory import Row, Struct, fields_of
from railgui.i18n import tr

Function = TypeVar("Function", bound=Callable[..., object])

_C_TYPES = {int: ctypes.c_int64, bool: ctypes.c_bool, None: None}
_COMPILER = ("railgui.compiled.compiler", "railgui.compiled.machine")

log = logging.getLogger(__name__)


class Kernel:
    """A function of a `Library`. Python can call it if it is an `entry`."""

    def __init__(self, library: "Library", function: FunctionType, entry: bool) -> None:
        self.library, self.function, self.entry = library, function, entry
        self.symbol = f"{function.__module__}.{function.__name__}"
        self.__doc__ = function.__doc__
        hints = dict(function.__annotations__)
        self.result, self.parameters = hints.pop("return"), list(hints.values())
        self._call: Callable[..., object] | None = None

    def __call__(self, *arguments: object) -> object:
        if self._call is None:
            self.library.load()
        assert self._call is not None, f"{self.symbol} is not an entry"
        return self._call(*arguments)

    def bind(self, address: int) -> None:
        """Make calls go to the machine code at this address."""
        parameters: list[Any] = [_C_TYPES.get(each, ctypes.c_void_p) for each in self.parameters]
        self._call = ctypes.CFUNCTYPE(_C_TYPES[self.result], *parameters)(address)

    def description(self) -> Iterator[object]:
        """Yield all that this kernel's machine code depends on, and no path or line number."""
        function = self.function
        yield self.symbol, self.entry, self.result
        yield from map(_layout, self.parameters)
        yield from _instructions(function.__code__, function.__doc__)
        for name in function.__code__.co_names:
            value = function.__globals__.get(name)
            if isinstance(value, Kernel):
                yield value.symbol, value.result, value.parameters
            elif isinstance(value, int | float | tuple):
                yield name, value


class Library:
    """Kernels that are compiled together. They are defined in `modules`, or in what those import.

    With RAILGUI_CHECK_BOUNDS set, an index outside its table stops the process.
    """

    def __init__(self, name: str, *modules: str) -> None:
        self.name, self._modules = name, modules
        _LIBRARIES[name] = self
        self.checks_bounds = bool(os.environ.get("RAILGUI_CHECK_BOUNDS"))
        self._kernels: list[Kernel] = []
        self._lock = threading.Lock()
        self._code: object = None

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle it as a reference, so that a worker can be asked to load it."""
        return _imported_library, (self.name, self._modules)

    def kernel(self, function: Function) -> Function:
        """Mark a function as a kernel that only other kernels call."""
        return self._add(function, entry=False)

    def entry(self, function: Function) -> Function:
        """Mark a function as a kernel that Python calls too."""
        return self._add(function, entry=True)

    def _add(self, function: Function, entry: bool) -> Function:
        self._kernels.append(Kernel(self, cast(FunctionType, function), entry))
        return cast(Function, self._kernels[-1])

    def is_compiled(self) -> bool:
        """Whether `load` will be quick, as it has nothing to compile."""
        return self._code is not None or cache.read(self._file_name) is not None

    def load(self) -> None:
        """Load the machine code, after compiling it if the cache does not have it."""
        with self._lock:
            if self._code is None:
                from railgui.compiled.machine import LoadedCode

                code = LoadedCode(cache.read_or_make(self._file_name, self._compile))
                for kernel in self._kernels:
                    if kernel.entry:
                        kernel.bind(code.address(kernel.symbol))
                self._code = code

    def _compile(self) -> bytes:
        log.warning(tr("Preparing the solver for its first use, which takes some seconds…"))
        from railgui.compiled.compiler import object_code

        return object_code(self._kernels, self.checks_bounds)

    @cached_property
    def _file_name(self) -> str:
        """A name that changes with the kernels, the compiler and the kind of machine."""
        for module in self._modules:
            import_module(module)
        parts: list[object] = [sysconfig.get_platform(), platform.machine(), sys.version_info[:2]]
        parts += llvmlite.__version__, self.checks_bounds
        for module in _COMPILER:
            loader: Any = cast(Any, find_spec(module)).loader
            parts += _instructions(loader.get_code(module))
        for kernel in sorted(self._kernels, key=lambda kernel: kernel.symbol):
            parts += kernel.description()
        return f"{self.name}-{hashlib.sha256(repr(parts).encode()).hexdigest()[:24]}"


_LIBRARIES: dict[str, Library] = {}


def _imported_library(name: str, modules: tuple[str, ...]) -> Library:
    for module in modules:
        import_module(module)
    return _LIBRARIES[name]


def _instructions(code: CodeType, docstring: str | None = None) -> Iterator[Any]:
    yield code.co_code, code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)
        elif isinstance(constant, frozenset):
            yield sorted(map(repr, constant))
        elif constant != docstring:
            yield constant


def _layout(kind: Any) -> object:
    if isinstance(kind, type) and issubclass(kind, Row | Struct):
        return [(name, _layout(each)) for name, each in fields_of(kind).items()]
    return [_layout(item) for item in get_args(kind)] or kind.__name__
