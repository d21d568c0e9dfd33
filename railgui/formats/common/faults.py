"""The faults that a reader has worked around, as lines of the import report."""

from collections import defaultdict

from railgui.i18n import tr, tr_count

_MOST_LISTED = 50


class Faults:
    """Adds faults to `notes`. After 50 of one kind, a single line counts the others."""

    def __init__(self, notes: list[str]) -> None:
        self._notes = notes
        self._texts: defaultdict[str, dict[str, None]] = defaultdict(dict)
        self._count_at: dict[str, int] = {}

    def add(self, kind: str, text: str) -> None:
        """Report a fault once. `kind` names its sort in the plural, as in "trips left out"."""
        texts = self._texts[kind]
        if text in texts:
            return
        texts[text] = None
        if (more := len(texts) - _MOST_LISTED) <= 0:
            self._notes.append(text)
            return
        one, many = "Not listed: one more of the {kind}.", "Not listed: {n} more {kind}."
        at = self._count_at.setdefault(kind, len(self._notes))
        self._notes[at : at + 1] = [tr_count(more, one, many, kind=kind)]

    def left_out(self, place: str, what: str, cause: object) -> None:
        """Report that a record of a file, such as "Train 61", is left out."""
        text = tr("{place}: {what} is left out: {cause}.", place=place, what=what, cause=cause)
        self.add(tr("faulty records"), text)

    def first(self, kind: str) -> str:
        """Return the first fault of a kind, or "" if there is none."""
        return next(iter(self._texts[kind]), "")
