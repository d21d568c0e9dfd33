"""Reporting the cells and rows of a table that are left out, so that the rest can be read."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from railgui.errors import InputError
from railgui.formats.common.faults import Faults
from railgui.i18n import tr

T = TypeVar("T")


class RowFaults:
    """Adds faults to the import report `notes`, each with what was done about it.

    `first` is the earliest, which is the cause to give if nothing remains.
    """

    def __init__(self, notes: list[str]) -> None:
        self.first: str | None = None
        self._faults, self._by_file = Faults(notes), dict[str, str]()

    def add(self, fault: object, remedy: str) -> None:
        """Report a fault, whose text starts with its place."""
        self.first = self.first or str(fault)
        self._by_file.setdefault(str(fault).partition(", row ")[0], str(fault))
        stop = "" if str(fault).endswith((".", "?")) else "."
        kind = tr('faults with the outcome "{remedy}"', remedy=remedy)
        self._faults.add(kind, f"{fault}{stop} {remedy}.")

    def refusal(self, name: str) -> InputError:
        """Make the error for when no train of the table `name` remains, with the first causes."""
        causes = dict.fromkeys(filter(None, (self.first, self._by_file.get(name))))
        return InputError(
            ". ".join([*(cause.rstrip(".") for cause in causes), tr("No train remains")])
        )

    def built(
        self,
        place: str,
        make: Callable[..., T],
        values: Mapping[str, Any],
        optional: Collection[str],
    ) -> T:
        """Return `make(**values)`. If one `optional` value is all that is wrong, leave it out."""
        try:
            return make(**values)
        except InputError as error:
            for field in (field for field in values if field in optional):
                with suppress(InputError):
                    made = make(**{name: value for name, value in values.items() if name != field})
                    self.add(f"{place}: {error}", tr("The cell is left out"))
                    return made
            raise

    @contextmanager
    def row(self, place: str) -> Iterator[None]:
        """Report an InputError in the block as the reason why the row at `place` is left out."""
        try:
            yield
        except InputError as error:
            self.add(f"{place}: {error}", tr("The row is left out"))
