"""Applying the records of full extracts and of updates, in order."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from sys import intern

from railgui.errors import InputError
from railgui.formats.cif import records
from railgui.formats.cif.locations import Locations
from railgui.formats.cif.records import AssociationRecord, Schedule
from railgui.formats.common.faults import Faults
from railgui.formats.common.size_limits import require_at_most
from railgui.formats.common.text.streamed_text import TooLargeError
from railgui.formats.common.trains.journey_plan import MOST_JOURNEYS
from railgui.formats.common.trains.journeys import CallList
from railgui.i18n import listing, tr
from railgui.model.clock import HOUR

# CIF has only times of day, and a freight train may stand for most of one.
_MIDNIGHT_STEP_S = 4 * HOUR
_CALLS = ("LI", "LO", "LT")
_UNREAD = {"CR": "changes en route (CR)", "TN": "train notes (TN)", "LN": "location notes (LN)"}


class Extract:
    """The schedules and associations that are left after all records so far, by their keys.

    `transactions` counts the schedule records that are new (N), revised (R) and deleted (D).
    `line_codes` has those of the runs from one station id to another.
    """

    def __init__(self, notes: list[str]) -> None:
        self.locations = Locations()
        self.schedules: dict[str, Schedule] = {}
        self.associations: dict[str, AssociationRecord] = {}
        self.transactions: Counter[str] = Counter()
        self.line_codes: dict[tuple[int, int], set[str]] = defaultdict(set)
        self._notes, self._left_out = notes, list[str]()
        self._faults = Faults(self._left_out)
        self._unread: Counter[str] = Counter()
        self._repeated: list[str] = []
        self._not_there: list[str] = []
        self._name, self._number = "", 0
        # The schedule whose records are being read: its key, its calls so far, its last record.
        self._key, self._last = "", ""
        self._previous = ""  # its last location
        self._calls: CallList | None = None
        self._start = 0  # the number of its first line

    def apply(self, name: str, lines: Iterable[str]) -> None:
        """Apply one file. If it is damaged, what comes before the damage is kept."""
        self._name, ending = name, ""
        try:
            for self._number, text in enumerate(lines, 1):
                kind, line = text[:2], text.ljust(80)
                if kind in _CALLS:
                    self._add_call(kind, line)
                elif kind in ("HD", "ZZ"):
                    self._end_schedule()
                    ending = kind
                else:
                    self._apply_record(kind, line)
        except TooLargeError:
            raise
        except InputError as error:
            self._notes.append(tr("{cause}. The rest of it is not read.", cause=error))
        else:
            if ending == "HD":
                self._notes.append(tr("{name} seems cut short: it has no ZZ record.", name=name))
        self._end_schedule()
        require_at_most(len(self.schedules), MOST_JOURNEYS, "schedules")

    def report(self) -> list[str]:
        """Return the notes on the records that were left out or had no effect."""
        notes = [*self._left_out]
        if self._repeated:
            text = "These schedules are given twice, and the later is used: {uids}."
            notes.append(tr(text, uids=listing(self._repeated)))
        if self._not_there:
            text = "These are deleted by an update, but were not there: {uids}."
            notes.append(tr(text, uids=listing(list(dict.fromkeys(self._not_there)))))
        if self._unread:
            kinds = [f"{n} {tr(_UNREAD[kind])}" for kind, n in self._unread.items()]
            notes.append(tr("These records are not read: {kinds}.", kinds=listing(kinds)))
        return notes

    def _apply_record(self, kind: str, line: str) -> None:
        if kind == "BX":
            if self._calls is not None:
                operator = intern(line[11:13].strip())
                self.schedules[self._key] = self.schedules[self._key]._replace(operator=operator)
        elif kind in _UNREAD:
            self._unread[kind] += 1
        elif kind in ("BS", "AA", "TI", "TA", "TD"):
            self._end_schedule()
            try:
                if kind == "BS":
                    self._start_schedule(line)
                elif kind == "AA":
                    self._apply_association(line)
                else:
                    self.locations.apply(line)
            except InputError as error:
                uid = line[3:9].strip()
                what = tr("An association of {uid}" if kind == "AA" else "The record", uid=uid)
                self._leave_out(_named(uid, line[32:36].strip()) if kind == "BS" else what, error)
        elif line.strip(" \t\x1a") and not line.startswith("/"):
            self._leave_out(tr("The line"), tr('"{text}" is no kind of CIF record', text=kind))

    def _start_schedule(self, line: str) -> None:
        self._last = "BS"
        key, transaction = records.schedule_key(line), line[2]
        self.transactions[transaction] += 1
        earlier = self.schedules.pop(key, None)
        if transaction == records.DELETE:
            self._not_there += [] if earlier else [line[3:9]]
            return
        if earlier and transaction != "R":
            self._repeated.append(records.label_of(earlier.uid, earlier.headcode))
        if len(self.schedules) > MOST_JOURNEYS:
            return
        schedule = self.schedules[key] = records.schedule_of(line)
        if schedule.stp != records.CANCELLATION:
            self._key, self._calls, self._start = key, CallList(_MIDNIGHT_STEP_S), self._number

    def _apply_association(self, line: str) -> None:
        key = records.association_key(line)
        earlier = self.associations.pop(key, None)
        if line[2] != records.DELETE:
            self.associations[key] = records.association_of(line)
        elif not earlier:
            self._not_there.append(f"{line[3:9]} → {line[9:15]}")

    def _add_call(self, kind: str, line: str) -> None:
        last, self._last = self._last, kind
        if self._calls is None:
            # The calls of a schedule that is left out have been reported with it.
            if last in ("", "LT"):
                self._leave_out(tr("A list of locations"), tr("it has no BS record"))
            return
        try:
            if (kind == "LO") != (last == "BS"):
                cause = "it has a second origin" if kind == "LO" else "it has no origin (LO)"
                raise InputError(tr(cause))
            records.add_call(self._calls, line, self.locations.id_of)
            if kind != "LO" and (codes := records.line_codes(self._previous, line)).strip():
                id_of = self.locations.id_of
                self.line_codes[id_of(self._previous[2:9]), id_of(line[2:9])].add(codes)
            self._previous = line
            if kind == "LT":
                self._keep_calls(self._calls)
        except InputError as error:
            self._calls = None
            self._leave_out(self._schedule_name(), error)

    def _keep_calls(self, calls: CallList) -> None:
        schedule = self.schedules[self._key]
        # A ship's cruise ends where it began, and is no fault.
        if not records.other_mode(schedule) or len(calls) > 1:
            self.schedules[self._key] = schedule._replace(calls=calls.packed(), rules=calls.rules())
        self._calls = None

    def _end_schedule(self) -> None:
        if self._calls is not None:
            self._leave_out(self._schedule_name(), tr("it has no terminus (LT)"), self._start)
        self._calls, self._last = None, ""

    def _schedule_name(self) -> str:
        schedule = self.schedules[self._key]
        return _named(schedule.uid, schedule.headcode)

    def _leave_out(self, what: str, cause: object, number: int = 0) -> None:
        place = tr("{name}, line {line}", name=self._name, line=number or self._number)
        self._faults.left_out(place, what, cause)


def _named(uid: str, headcode: str) -> str:
    text = "Schedule {uid} of train {headcode}" if headcode else "Schedule {uid}"
    return tr(text, uid=uid, headcode=headcode)
