"""Finding the columns of a log or a calendar, and reading their dates."""

from collections.abc import Iterable
from typing import NamedTuple

from ski_env.files import dates, doubts, names
from ski_env.files.amounts import amount, currency_in
from ski_env.files.cells import Cell, FilePath, Name, flag, listing, text
from ski_env.files.columns import Columns
from ski_env.files.periods import period_days
from ski_env.files.table import Table, read_table
from ski_env.plumbing.checks import Floats, InputError

_ROLES = (names.DAYS, names.LENGTH, names.PREDICTION, names.START, names.END, names.DEPARTURE)


class Layout(NamedTuple):
    """The columns that say how many `days` a row lasts, and from which date to which."""

    days: int | None
    start: int | None = None
    end: int | None = None


def open_log(path: FilePath, given: Iterable[Name], encoding: str | None, sheet: Name) -> Table:
    """The table under the header that has the usual column names, or the `given` ones."""
    given = list(given)

    def score(cells: list[Cell]) -> int:
        known = sum(any(role.fits(cell) for role in _ROLES) for cell in cells)
        chosen = names.count_chosen(cells, given)
        if any(text(cell)[:1].isdigit() for cell in cells):
            # Most likely a row of data, or a detail such as "From, 2026-01-01".
            return chosen + any(map(names.DAYS.fits, cells))
        return 2 * known + 20 * chosen

    return read_table(path, score, encoding, sheet)


def pick(table: Table, role: str, name: Name, found: list[int]) -> int | None:
    """The column for a role such as "id": the one that the user named, or else of those `found`.

    Of several, one that is called like the role is taken. Otherwise the user is asked.
    """
    fix = flag(f"{role}_column")
    if name is not None:
        unwanted = role in ("id", "count", "needed", "prediction") and names.same_name("none", name)
        return None if unwanted else table.find(name, fix)
    exact = [i for i in found if names.same_name(table.header[i], role)]
    if len(exact) == 1 and (others := [table.header[i] for i in found if i not in exact]):
        table.notes.append(f"Not used as the {role} column: {listing(others)}.")
    return table.only(exact or found, f"the {role} column", fix)


def find_layout(
    table: Table, days_column: Name = None, start_column: Name = None, end_column: Name = None
) -> Layout:
    """A log's columns: the durations, or else the start and the end."""
    dated = start_column is not None or end_column is not None
    found = [] if dated else names.DAYS.columns(table.header)
    if found or days_column is not None:
        return Layout(pick(table, "days", days_column, found))
    starts, ends = date_columns(table, start_column, end_column)
    if dated or (starts and ends):
        start, end = only_range(table, starts, ends)
        if end is None:
            raise table.missing("separate column of end dates", flag("end_column"))
        return Layout(None, start, end)
    found = names.LENGTH.columns(table.header)
    when = [i for i, name in enumerate(table.header) if "date" in names.words(name)]
    if not found and len(when) == 1:
        raise not_a_log(table, when[0])
    if not found and len(table.header) == 1 and not names.PREDICTION.fits(table.header[0]):
        found = [0]
        if table.header[0]:
            fix = f"If they are, name it with {flag('days_column')}."
            table.warn(f"the numbers in {table.label(0)} are read as durations. {fix}")
    if not found:
        fix = f"{flag('days_column')}, or two with {flag('start_column')} and {flag('end_column')}"
        raise table.missing("column of days, nor start and end dates", fix)
    return Layout(pick(table, "days", None, found))


def not_a_log(table: Table, column: int) -> InputError:
    """The error for a log that has dates in this column, and no durations."""
    return InputError(
        f"{table.source} has dates in {table.label(column)}, but no column of days. If these are "
        f"the dates that were needed, the file is a calendar: give it with {flag('calendars')}, "
        "or to plan with --history or --dates. Otherwise name the durations with "
        f"{flag('days_column')}, or the last days with {flag('end_column')}."
    )


def date_columns(table: Table, start_column: Name, end_column: Name) -> tuple[list[int], list[int]]:
    """The candidates for the start dates and for the end dates."""

    def candidates(role: names.Role, name: Name, option: str) -> list[int]:
        found = role.columns(table.header) if name is None else [table.find(name, flag(option))]
        # "From" may hold places, and "Start time" times of day.
        return [i for i in found if any(map(dates.may_be_date, table.top[i]))] or found

    starts = candidates(names.START, start_column, "start_column")
    ends = candidates(names.END, end_column, "end_column")
    departures = [i for i in names.DEPARTURE.columns(table.header) if i not in starts + ends]
    if ends and not starts:
        starts = departures
    starts = starts or [i for i in names.DATE.columns(table.header) if i not in ends]
    return starts, ends or departures


def only_range(table: Table, starts: list[int], ends: list[int]) -> tuple[int, int | None]:
    """The one candidate for the start dates, and the one for the end dates if there is any."""
    start = table.only(starts, "the start dates", flag("start_column"))
    if start is None:
        raise table.missing("column of start dates", flag("start_column"))
    return start, table.only([i for i in ends if i != start], "the end dates", flag("end_column"))


def find_predictions(table: Table, name: Name, layout: Layout) -> int | None:
    """A log's column of predictions, if it has one. An estimate of money is none."""
    found = [i for i in names.PREDICTION.columns(table.header) if i not in layout]
    priced = [i for i in found if any(amount(cell).currency for cell in table.top[i])]
    bills = [i for i in found if currency_in(table.header[i]) or names.BILL.fits(table.header[i])]
    return pick(table, "prediction", name, [i for i in found if i not in priced + bills])


def read_spans(columns: Columns, layout: Layout, order: str | None) -> tuple[Floats, Floats]:
    """Each row's first and last day: from two dates, from a date and its days, or from one cell."""
    start, end = layout.start or 0, layout.end or 0
    order = settle_order(columns, [start, end], order)
    what = ("date", "date") if start == end else ("start date", "end date")
    first = columns.parse(start, what[0], lambda c: dates.day_number(dates.ends(c)[0], order))
    last = columns.parse(end, what[1], lambda c: dates.day_number(dates.ends(c)[-1], order))
    if layout.days is not None:
        last = first + columns.parse(layout.days, "number of days", period_days) - 1
    doubts.check_dates(columns, first, last)
    return first, last


def settle_order(columns: Columns, dated: Iterable[int], given: str | None) -> str | None:
    """The date order that the user gave or the cells show, which is added to the notes."""
    cells = (end for i in dated for cell in columns.distinct[i] for end in dates.ends(cell))
    if order := dates.date_order(cells, given):
        columns.table.notes.append(f"Dates are read with the {dates.DATE_ORDERS[order]}.")
    return order
