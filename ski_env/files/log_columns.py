"""Which columns of a log hold the durations, the dates and the predictions."""

from collections.abc import Iterable
from typing import NamedTuple

from ski_env.files import names
from ski_env.files.cells import Cell, FilePath, Name, flag, listing, text
from ski_env.files.table import Table, count_chosen, read_table, same_name
from ski_env.plumbing.checks import InputError

_ROLES = (names.DAYS, names.LENGTH, names.PREDICTION, names.START, names.END, names.DEPARTURE)
A_CALENDAR = (
    "If these are the dates that were needed, the file is a calendar: give it with "
    f"{flag('calendars')}, or to plan with --history or --dates."
)
_NOT_HEADERS = ("n/a", "na", "nan", "null", "none", "inf", "forever", "unknown", "true", "false")


class Layout(NamedTuple):
    """The columns that give the durations: `days`, or else `start` and `end`."""

    days: int | None
    start: int | None = None
    end: int | None = None


def open_log(path: FilePath, given: Iterable[Name], encoding: str | None, sheet: Name) -> Table:
    """The table under the header that has the usual column names, or the `given` ones."""
    given = list(given)

    def score(cells: list[Cell]) -> int:
        known = sum(any(role.fits(cell) for role in _ROLES) for cell in cells)
        chosen = count_chosen(cells, given)
        if any(text(cell)[:1].isdigit() for cell in cells):
            # Most likely a row of data, or a detail such as "From, 2026-01-01".
            return chosen + any(map(names.DAYS.fits, cells))
        return 2 * known + 20 * chosen

    return read_table(path, score=score, encoding=encoding, sheet=sheet)


def find_layout(
    table: Table, days_column: Name = None, start_column: Name = None, end_column: Name = None
) -> Layout:
    """The columns that the user named, or else those with the usual names."""
    if days_column is not None:
        return Layout(table.find(days_column, flag("days_column")))
    dated = start_column is not None or end_column is not None
    if not dated and (found := names.DAYS.columns(table.header)):
        return Layout(_prefer(table, found, "days", "the durations", flag("days_column")))
    starts, ends = date_columns(table, start_column, end_column)
    if dated or (starts and ends):
        start = table.only(starts, "the start dates", flag("start_column"))
        end = table.only(ends, "the end dates", flag("end_column"))
        if start is None:
            raise table.missing("column of start dates", flag("start_column"))
        if end is None or end == start:
            raise table.missing("separate column of end dates", flag("end_column"))
        return Layout(None, start, end)
    found = names.LENGTH.columns(table.header)
    when = [i for i, name in enumerate(table.header) if "date" in names.words(name)]
    if not found and len(when) == 1:
        raise InputError(
            f"{table.source} has dates in {table.label(when[0])}, but no column of days. "
            f"{A_CALENDAR} Otherwise name the durations with {flag('days_column')}, or the last "
            f"days with {flag('end_column')}."
        )
    if not found and is_list(table) and not names.PREDICTION.fits(table.header[0]):
        found = [0]
    if not found:
        fix = f"{flag('days_column')}, or two with {flag('start_column')} and {flag('end_column')}"
        raise table.missing("column of days, nor start and end dates", fix)
    return Layout(table.only(found, "the durations", flag("days_column")))


def date_columns(table: Table, start_column: Name, end_column: Name) -> tuple[list[int], list[int]]:
    """The candidates for the start dates and for the end dates."""
    starts, ends = names.START.columns(table.header), names.END.columns(table.header)
    if start_column is not None:
        starts = [table.find(start_column, flag("start_column"))]
    if end_column is not None:
        ends = [table.find(end_column, flag("end_column"))]
    departures = [i for i in names.DEPARTURE.columns(table.header) if i not in starts + ends]
    if ends and not starts:
        starts = departures
    return starts or names.DATE.columns(table.header), ends or departures


def is_list(table: Table) -> bool:
    """Whether the table is one column, whose header is not a broken value."""
    name = table.header[0].lower()
    plausible = not name or (name[0].isalpha() and name not in _NOT_HEADERS)
    plausible = plausible and not names.NOT_DAYS.fits(name) and not names.COST.fits(name)
    plausible = plausible and set(names.words(name)).isdisjoint(names.FOREIGN_UNITS.split())
    return len(table.header) == 1 and plausible and not any(map(str.isdigit, name))


def _prefer(table: Table, found: list[int], name: str, what: str, fix: str) -> int | None:
    """The only candidate, or the only one called `name` itself."""
    exact = [i for i in found if same_name(table.header[i], name)]
    if len(exact) == 1 and len(found) > 1:
        others = listing([table.header[i] for i in found if i not in exact])
        table.notes.append(f"Not used as {what}: {others}.")
    return table.only(exact or found, what, fix)


def find_predictions(table: Table, name: Name, layout: Layout) -> int | None:
    if name is not None:
        return table.find(name, flag("prediction_column"))
    found = [i for i in names.PREDICTION.columns(table.header) if i not in layout]
    return _prefer(table, found, "prediction", "the predictions", flag("prediction_column"))
