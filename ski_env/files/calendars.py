"""Files of needed days: a list of dates, `id,date` rows, or ranges of dates."""

import re
from dataclasses import replace
from datetime import date
from itertools import dropwhile

import numpy as np

from ski_env.files import dates, doubts, marks, names
from ski_env.files.amounts import is_amount
from ski_env.files.cells import BadCell, Cell, FilePath, Name, Undecided, flag, listing, quote, text
from ski_env.files.columns import Columns
from ski_env.files.dates import is_dated, may_be_date
from ski_env.files.log_columns import Layout, date_columns, only_range, pick, read_spans
from ski_env.files.table import HEAD_ROWS, Table, continued, read_table
from ski_env.files.windows import cut
from ski_env.plumbing.checks import InputError, one_of
from ski_env.records import Calendars

_ROLES = (names.NEEDED_DATE, names.START, names.END, names.ID)


def read_calendars(
    path: FilePath,
    *,
    date_column: Name = None,
    start_column: Name = None,
    end_column: Name = None,
    days_column: Name = None,
    id_column: Name = None,
    needed_column: Name = None,
    id: Name = None,
    split: str = "year",
    date_order: str | None = None,
    encoding: str | None = None,
    sheet: Name = None,
    skip_bad_rows: bool = False,
    keep: str | None = None,
) -> Calendars:
    """Read the days that were needed, from CSV, TSV, JSON, an .xlsx workbook or typed lines.

    If the dates fit in twelve months, every calendar runs over those whole months. Otherwise
    each id has a calendar for each year in which it has a date.

    Args:
        path: The file.
        date_column: The dates. Columns and sheets go by name, or by number from 1.
        start_column: The first day of each range, in place of `date_column`.
        end_column: The last day. Both count.
        days_column: The days that each range lasts, unless `end_column` is given.
        id_column: Whose day each row is; "none" puts all the rows together.
        needed_column: A column that is 0, "no" or empty in the rows that were not needed; or the
            words of those that were, as in "Status=Office"; or "none".
        id: The only id to keep.
        split: "year", or "never" for one calendar an id, however many years it spans.
        date_order: "dmy" or "mdy", where dates such as 01/02/2026 do not show it.
        encoding: The text's encoding, where it is not recognised.
        sheet: The sheet of a workbook that has several.
        skip_bad_rows: Leave out the rows that cannot be used, with a warning that lists them.
        keep: Words of rows to count that would be left out, such as "top-up".

    Returns:
        The calendars in order of their start, whose `notes` say where they start and end.
    """
    one_of("split", split, ("year", "never"))
    given = (date_column, start_column, end_column, days_column, id_column, needed_column)
    table = _open(path, given, encoding, sheet)
    table.skip, table.keep = skip_bad_rows, keep
    if not any(table.top):
        table.check()
        raise InputError(f"{table.source} has no dates, so its calendar is empty.")
    start, end = _date_columns(table, date_column, start_column, end_column)
    rest = [i for i in range(len(table.header)) if i not in (start, end)]
    counts = [i for i in rest if names.words(table.header[i]) in (("days",), ("nights",))]
    length = counts[0] if counts and start == end and date_column is None else None
    if (named := pick(table, "days", days_column, [])) in rest and end_column is None:
        length = named
    mark, words = marks.named_marks(table, needed_column, rest)
    who = pick(table, "id", id_column, [i for i in rest if i != mark and _may_be_ids(table, i)])
    given_ids = [] if who is None else table.top[who]
    if who is not None and len(set(given_ids)) == len(given_ids) < 0.7 * len(table.top[start]):
        table.rows = continued(table.rows, [who])  # each id is given once, and heads its rows
    table.rows = doubts.took_place(table)
    columns = Columns(table, rest, (start, end))
    is_guess = end_column is None and end != start and names.OUT_OR_IN.fits(table.header[end])
    if is_guess and not all(map(text, columns.distinct[end])):  # as when nobody signs out of a gym
        doubts.doubt_ends(columns, [end], start)
        end = start
    first, last = read_spans(columns, Layout(length, start, end), date_order)
    if who is not None and id_column is None and marks.ticks_every_day(columns, who, first):
        who = None
    source = table.label(start) + ("" if end == start else f" to {table.label(end)}")
    source += "" if length is None else f", each for the days in {table.label(length)}"
    source += "" if who is None else f", and ids from {table.label(who)}"
    ranged = " Both ends of a range count." if length is None and (last > first).any() else ""
    table.notes.append(f"Dates are from {source}.{ranged}")

    ids: dict[str, int] = {}
    spelt: dict[str, str] = {}

    def first_spelling(cell: Cell) -> str:
        return spelt.setdefault(" ".join(text(cell).casefold().rstrip(".").split()), text(cell))

    owners = np.zeros(len(first), np.int64)
    if who is not None:
        owners[:] = columns.each(who, lambda cell: ids.setdefault(first_spelling(cell), len(ids)))
        columns.report(owners == ids.get(""), lambda row: "there is no id")
    rows, used = np.flatnonzero(columns.usable()), (start, end, length, who, mark)
    unused = [i for i in rest if i not in used and any(map(text, columns.distinct[i]))]
    if mark is None and needed_column is None and unused and len(rows):
        mark = marks.found_marks(columns, unused, rows, owners[rows], first[rows].astype(np.int64))
    needed = True if mark is None else marks.needed_rows(columns, mark, words)
    rows = np.flatnonzero(columns.check() & needed)
    if not len(rows):
        raise InputError(f"{table.source} has no needed day, so its calendar is empty.")
    only = None if id is None else ids.get(first_spelling(id))
    if id is not None and only is None:
        has = f"Its ids are {listing(list(ids))}" if ids else "It has no column of ids"
        raise InputError(f"{table.source} has no id {quote(id)}. {has}.")
    if id_column is None and len(ids) == len(first) > 3 and (first == last).all():
        fix = f"Name the column of ids, or 'none', with {flag('id_column')}."
        table.warn(f"every row has its own id, and so its own calendar. {fix}")

    doubts.doubt_strays(columns, rows, first, last, trips=False)
    owner, since, until = (values[rows].astype(np.int64) for values in (owners, first, last))
    if unused := [i for i in unused if i != mark]:
        why = "quantities are not modelled, and a day is either needed or not"
        table.notes.append(f"Ignored {', '.join(map(table.label, unused))}: {why}.")
        if start == end and length is None and date_column is None:
            doubts.doubt_ends(columns, unused, start)
        if who is None and id_column is None:
            doubts.doubt_ids(columns, unused, rows, np.unique(since, return_inverse=True)[1])
    return cut(table, list(ids) or [""], owner, since, until, only, yearly=split == "year")


def read_date(value: str | date, name: str = "The date", date_order: str | None = None) -> date:
    """One date, in any form that a file may have it, or "today". `name` is for the message.

    Example:
        >>> read_date("4 March 2026")
        datetime.date(2026, 3, 4)
    """
    if text(str(value)).lower() == "today":
        return date.today()
    order = dates.date_order([str(value)], date_order)
    try:
        return date.fromordinal(dates.day_number(str(value), order))
    except Undecided:
        cause = "does not tell day from month; write it as in 2026-01-31"
    except BadCell as error:
        cause = str(error)
    raise InputError(f"{name} {quote(str(value))} {cause}.")


def _open(path: FilePath, given: tuple[Name, ...], encoding: str | None, sheet: Name) -> Table:
    """The table; or, of dates that are typed in a list, a table of one column."""

    def score(cells: list[Cell]) -> int:
        known = sum(any(role.fits(cell) for role in _ROLES) for cell in cells)
        return 0 if any(map(is_dated, cells)) else known + 10 * names.count_chosen(cells, given)

    table = read_table(path, score, encoding, sheet)
    head = table.content[:5000].splitlines()[:HEAD_ROWS]
    head = [_unbulleted(line) for line in head if not _is_title(line)]
    several = any(line.count(",") > 1 and all(map(is_dated, line.split(","))) for line in head)
    typed = several or 2 * sum(map(is_dated, head)) > len(head)
    marked = [any(map(is_dated, cells)) for cells in table.top if cells] == [True, False]
    if sum(map(bool, table.header)) > 1 or marked or not typed:
        return table
    # Read the lines again, since a comma may be part of a date, as in "Feb 28, 2024".
    above = table.above[-1][0] if table.above and score(list(table.header)) else 0
    numbered = enumerate(table.content.splitlines(), 1)
    lines = dropwhile(lambda row: row[0] <= above or _is_title(row[1]), numbered)
    pieces = ((i, part) for i, line in lines for part in (line.split(",") if several else [line]))
    rows = ((i, list[Cell]([cell])) for i, part in pieces if (cell := _unbulleted(part)))
    header = table.header if len(table.header) == 1 else [""]
    return replace(table, header=header, rows=rows, problems=[])


def _is_title(line: str) -> bool:
    """Whether a line has no digits, other than those of a year or a season such as 2025/26."""
    return not re.search(r"\d", re.sub(r"(?<!\S)(?:19|20)\d\d(?:/\d\d)?(?!\S)", "", line))


def _unbulleted(line: str) -> str:
    return line.strip().lstrip("-*•· ").rstrip(",;").strip('"')


def _date_columns(table: Table, day: Name, start: Name, end: Name) -> tuple[int, int]:
    """The columns of first and of last days, which may be one. One with no date ends no range."""
    if day is not None and start is not None and not names.same_name(day, start):
        raise InputError(f"Give {flag('date_column')} or {flag('start_column')}, not both.")
    if day is not None and end is not None:
        day, start = None, day
    top, named = table.top, names.NEEDED_DATE.columns(table.header)
    dated = [i for i, cells in enumerate(top) if any(map(is_dated, cells))]
    possible = [i for i, cells in enumerate(top) if any(map(may_be_date, cells))]
    likely = [i for i in named if i in dated] or dated or [i for i in named if i in possible]
    starts, ends = date_columns(table, start, end)
    # Bare numbers start a range only for want of other dates: "Start" may be a mileage.
    opens = set(names.START.columns(table.header)).intersection(dated or likely or possible)
    ranged = starts and set(ends).intersection(possible if opens else dated)
    if day is None and (start is not None or end is not None or ranged):
        first, last = only_range(table, starts, ends)
        return first, first if last is None else last
    if day is None and len(dated) == 2 and not any(table.header) and len(top[dated[0]]) > 1:
        return dated[0], dated[1]
    pair = dated or possible  # as in "Date out, Date in", which a hotel has the other way round
    if day is None and len(pair) == 2 and pair == names.OUT_OR_IN.columns(table.header):
        return pair[0], pair[1]
    column = pick(table, "date", day, likely or starts or named or ([0] if len(top) == 1 else []))
    if column is None:
        fix = f"{flag('date_column')}, or two with {flag('start_column')} and {flag('end_column')}"
        raise table.missing("column of dates", fix)
    numbers = all(is_amount(cell) and not any(dates.day(cell)) for cell in top[column])
    if top[column] and numbers and not dated:
        raise InputError(
            f"{table.source} has numbers where a calendar has dates. If they are the lengths of "
            f"trips, give the file with {flag('durations')}."
        )
    return column, column


def _may_be_ids(table: Table, column: int) -> bool:
    named = names.ID.fits(table.header[column]) or (column == 0 and not any(table.header))
    cells = {text(cell).lower() for cell in table.top[column]}
    ticks = cells <= marks.TICKS.keys() - {"0", "1"}  # as under "Car", on the days of use
    return named and not (cells and (ticks or names.are_weekdays(cells)))
