"""The data that kernels work on. Everything in it is a 64-bit integer, and Python allocates it all.

One annotated class gives the layout to numpy, to the compiler and to the type checker.
"""

from typing import TYPE_CHECKING, Any, Generic, TypeVar, get_type_hints

import numpy as np
from numpy.typing import ArrayLike, NDArray

Item = TypeVar("Item")


class Row:
    """The layout of a table's rows. A subclass only annotates its fields, as `int`."""


_FIELDS: dict[type, dict[str, Any]] = {}


def fields_of(layout: type) -> dict[str, Any]:
    """Return the type of each field of a `Row` or `Struct`, in the order of storage."""
    if layout not in _FIELDS:
        _FIELDS[layout] = get_type_hints(layout)
    return _FIELDS[layout]


class Table(Generic[Item]):
    """An array of integers or of rows.

    A kernel indexes it, without a check of bounds. It gets a row by reference, and assigning a row
    copies it. Python works on `array`, or on a `column` of it.
    """

    def __init__(self, item: type[Item], length: int, zeroed: bool = True) -> None:
        self._names = list(fields_of(item)) if issubclass(item, Row) else [""]
        # The length is stored before the first item, for the compiler's optional check of bounds.
        words = (np.zeros if zeroed else np.empty)(1 + length * len(self._names), np.int64)
        words[0] = length
        self.array: NDArray[np.int64] = words[1:].reshape(length, len(self._names))
        # ctypes passes this address in place of the object.
        self._as_parameter_: int = words.ctypes.data + words.itemsize

    def __len__(self) -> int:
        return len(self.array)

    def column(self, name: str = "") -> NDArray[np.int64]:
        """Return a view of one field of all rows or, without a name, of a table of integers."""
        return self.array[:, self._names.index(name)]

    def fill(self, **columns: ArrayLike) -> "Table[Item]":
        """Set these columns, and return the table."""
        for name, values in columns.items():
            self.column(name)[:] = values
        return self

    if TYPE_CHECKING:

        def __getitem__(self, index: int) -> Item: ...

        def __setitem__(self, index: int, item: Item) -> None: ...


def integers(values: ArrayLike) -> Table[int]:
    """Return a table of these integers."""
    array = np.asarray(values, np.int64)
    table = Table(int, len(array))
    table.column()[:] = array
    return table


class Struct:
    """What a kernel is given to work on. A subclass annotates its fields, as `int` or as a `Table`.

    Python and the kernels read and write the same integers. Only Python sets the tables.
    """

    def __init__(self) -> None:
        positions = {name: position for position, name in enumerate(fields_of(type(self)))}
        words = np.zeros(len(positions), np.int64)
        vars(self).update(_words=words.data, _at=positions, _as_parameter_=words.ctypes.data)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> int:
            if name not in self._at:
                raise AttributeError(name)
            return self._words[self._at[name]]

        def __setattr__(self, name: str, value: int | Table) -> None:
            if isinstance(value, Table):
                vars(self)[name], value = value, value._as_parameter_
            self._words[self._at[name]] = value
