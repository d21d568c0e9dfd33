"""Leaving out of the timetable table the rows that belong to no train or to no station."""

from railgui.errors import InputError
from railgui.formats.common.railway.station_names import StationIds
from railgui.formats.common.tabular.cells import cell_text
from railgui.formats.common.tabular.table import Table
from railgui.formats.tables.dated_times import without_dates
from railgui.i18n import tr

_TIMES = ("arrival", "departure", "planned_arrival", "planned_departure")


def usable_rows(table: Table, ids: StationIds, notes: list[str]) -> Table:
    """Return the rows of known stations, each with its train's number, and times without dates.

    A blank number, as under a merged cell, repeats the one above.
    """
    numbers = table.texts("train")
    if blank := [row for row, number in enumerate(numbers) if not number]:
        for row in filter(None, blank):
            numbers[row] = numbers[row - 1]
        if filled := [row for row in blank if numbers[row]]:
            message = "{place}: Rows with no train number, as here, belong to the train above."
            notes.append(tr(message, place=table.place(filled[0])))
        table = table.with_column("train", numbers)
    table, starts = without_dates(table, _TIMES)
    if any(starts) and not any(map(cell_text, table.cells("dates"))):
        table = table.with_column("dates", starts)
    table = table.complete_rows(("train", "station"))
    stations = table.texts("station")
    errors: dict[str, InputError] = {}
    for name in set(stations):
        try:
            ids[name]
        except InputError as error:
            errors[name] = error
    unknown = [row for row, name in enumerate(stations) if name in errors]
    for row in unknown:
        table.report(row, errors[stations[row]], tr("The row is left out"))
    return table.without(set(unknown))
