"""Files of needed days: a list of dates, `id,date` rows, or ranges of dates."""

import re
from datetime import date
from itertools import chain, dropwhile, islice
from typing import Any, NamedTuple

import numpy as np

from ski_env.files import dates, names
from ski_env.files.amounts import amount, is_amount
from ski_env.files.cells import (
    BadCell,
    Cell,
    FilePath,
    Name,
    flag,
    listing,
    quote,
    text,
    with_progress,
)
from ski_env.files.columns import Columns
from ski_env.files.doubts import NO, YES, took_place
from ski_env.files.log_columns import date_columns
from ski_env.files.periods import period_days
from ski_env.files.table import HEAD_ROWS, Table, count_chosen, read_table, same_name
from ski_env.files.windows import cut
from ski_env.permits.records import Calendars
from ski_env.plumbing.checks import Floats, InputError, known_arguments, one_of

_ID_ADVICE = f"Name the column of ids, or 'none', with {flag('id_column')}."

_WHO = "user customer client member person employee rider skier driver machine vehicle car truck"
_WHO += " bike device asset equipment aircraft plane tail tailnum station site account card name"
_ID = names.Role(f"id ids calendar season who {_WHO}", "number no num code")
_DATE = names.Role(
    f"{names.DATE.own} dates day when", f"{names.DATE.beside} use used needed travel"
)
_NEEDED = names.Role("needed need used", "is was")
_THROUGH = r"(?i)\s+(?:to|through|thru|until|till|-+)\s+|\s*(?:\.{2,}|--|[\u2013\u2014])\s*"
_THROUGH += r"|(?<=-\d\d)/(?=\d{4}-)|(?<=[./]\d{4})-"


class _Layout(NamedTuple):
    """A row needs the days of `first`, or from there to `last`, or from there for `length` days."""

    first: int
    last: int | None
    length: int | None
    who: int | None
    needed: int | None


def read_calendars(
    path: FilePath,
    *,
    date_column: Name = None,
    start_column: Name = None,
    end_column: Name = None,
    id_column: Name = None,
    needed_column: Name = None,
    id: Name = None,
    split: str = "year",
    date_order: str | None = None,
    encoding: str | None = None,
    sheet: Name = None,
    skip_bad_rows: bool = False,
) -> Calendars:
    """Read the days that were needed, from CSV, TSV, JSON, an .xlsx workbook or typed lines.

    If the dates fit in twelve months, every calendar runs over those whole months. Otherwise
    each id has a calendar for each year in which it has a date.

    Args:
        path: The file.
        date_column: The dates. Columns and sheets go by name, or by number from 1.
        start_column: The first day of each range, in place of `date_column`.
        end_column: The last day. Both count.
        id_column: Whose day each row is; "none" puts all the rows together.
        needed_column: A column that is 0, "no" or empty in the rows that were not needed.
        id: The only id to keep.
        split: "year", or "never" for one calendar an id, however many years it spans.
        date_order: "dmy" or "mdy", where dates such as 01/02/2026 do not show it.
        encoding: The text's encoding, where it is not recognised.
        sheet: The sheet of a workbook that has several.
        skip_bad_rows: Leave out the rows that cannot be used, with a warning that lists them.

    Returns:
        The calendars in order of their start, whose `notes` say where they start and end.
    """
    one_of("split", split, ("year", "never"))
    dates.check_order(date_order)
    given = (date_column, start_column, end_column, id_column, needed_column)
    table = _open(path, given, encoding, sheet)
    table.skip = skip_bad_rows
    head = list(islice(table.rows, HEAD_ROWS))
    table.rows = chain(head, table.rows)
    table.rows = took_place(table)
    if not head:
        table.check()
        raise InputError(f"{table.source} has no dates, so its calendar is empty.")
    layout = _layout(table, [cells for _, cells in head], *given)
    dated = [i for i in (layout.first, layout.last) if i is not None]
    others = [i for i in range(len(table.header)) if i not in layout]
    columns = Columns(table, [i for i in range(len(table.header)) if i not in dated], dated)
    first, last = _ranges(columns, layout, date_order)
    ids: dict[str, int] = {}
    who = np.zeros(len(first))
    if layout.who is not None:
        who = columns.parse(layout.who, "id", lambda cell: ids.setdefault(_id(cell), len(ids)))
    needed = np.ones(len(first))
    if layout.needed is not None:
        needed = columns.parse(layout.needed, "mark", _is_needed)
        table.notes.append(f"Rows with 0 or no in {table.label(layout.needed)} are not needed.")
    kept = columns.usable() & (needed > 0)
    if not kept.any():
        raise InputError(f"{table.source} has no needed day, so its calendar is empty.")
    for column in others:
        _explain_unused(columns, column, layout, first, kept & (id_column is None))
    if id_column is None and len(ids) == len(first) > 3 and (first == last).all():
        table.warn(f"every row has its own id, and so its own calendar. {_ID_ADVICE}")
    if id is not None and text(id) not in ids:
        has = f"Its ids are {listing(list(ids))}" if ids else "It has no column of ids"
        raise InputError(f"{table.source} has no id {quote(id)}. {has}.")
    owners, starts, ends = (values[kept].astype(np.int64) for values in (who, first, last))
    only = None if id is None else ids[text(id)]
    return cut(table, list(ids) or [""], owners, starts, ends, only, yearly=split == "year")


def load_calendars(value: Any, **options: Any) -> Calendars:
    """Calendars from whatever a user may give: a `Calendars`, lists of 0 and 1, or a file.

    The options are those of `read_calendars`.
    """
    known_arguments("option", options, read_calendars.__kwdefaults__ or ())
    if isinstance(value, str) or hasattr(value, "__fspath__"):
        return read_calendars(value, **options)
    return value if isinstance(value, Calendars) else Calendars(value)


def read_date(value: str | date, name: str = "The date", date_order: str | None = None) -> date:
    """One date, in any form that a file may have it, or "today". `name` is for the message.

    Example:
        >>> read_date("4 March 2026")
        datetime.date(2026, 3, 4)
    """
    if text(str(value)).lower() == "today":
        return date.today()
    dates.check_order(date_order)
    try:
        order = date_order or dates.date_order([str(value)])
        return date.fromordinal(dates.day(str(value)).value(order))
    except BadCell:
        cause = "does not tell day from month" if any(dates.day(str(value))) else "is not a date"
        raise InputError(
            f"{name} {quote(str(value))} {cause}. Write it as in 2026-01-31."
        ) from None


def _open(path: FilePath, given: tuple[Name, ...], encoding: str | None, sheet: Name) -> Table:
    """The table; or, of dates that are typed in a list, a table of one column."""

    def score(cells: list[Cell]) -> int:
        if any(map(_is_dated, cells)):
            return 0
        known = sum(any(r.fits(c) for r in (_DATE, names.START, names.END, _ID)) for c in cells)
        return known + 10 * count_chosen(cells, given)

    table = read_table(path, score=score, encoding=encoding, sheet=sheet)
    head = table.content[:5000].splitlines()[:HEAD_ROWS]
    head = [_unbulleted(line) for line in head if not _is_title(line)]
    listed = any(len(parts := line.split(",")) > 2 and all(map(_is_dated, parts)) for line in head)
    if sum(map(bool, table.header)) > 1 or not (
        listed or 2 * sum(map(_is_dated, head)) > len(head)
    ):
        return table
    above = table.above[-1][0] if table.above and score(list(table.header)) else 0
    numbered = enumerate(table.content.splitlines(), 1)
    lines = dropwhile(lambda row: row[0] <= above or _is_title(row[1]), numbered)
    pieces = ((i, part) for i, line in lines for part in (line.split(",") if listed else [line]))
    rows = ((i, list[Cell]([cell])) for i, part in pieces if (cell := _unbulleted(part)))
    header = table.header if len(table.header) == 1 else [""]
    return Table(
        table.source,
        header,
        with_progress(table.source, rows),
        content=table.content,
        notes=table.notes,
    )


def _is_title(line: str) -> bool:
    """Whether a line has no digits, other than those of a year or a season such as 2025/26."""
    return not re.search(r"\d", re.sub(r"(?<!\S)(?:19|20)\d\d(?:/\d\d)?(?!\S)", "", line))


def _unbulleted(line: str) -> str:
    return line.strip().lstrip("-*•· ").rstrip(",;").strip('"')


def _ends(cell: Cell) -> list[str]:
    """A date, or the two ends of a range such as "2026-01-05 to 2026-01-09"."""
    return re.split(_THROUGH, text(cell), maxsplit=1) if len(text(cell)) > 10 else [text(cell)]


def _is_dated(cell: Cell) -> bool:
    """Whether a cell is a date or a range. A spreadsheet's serial number may be anything."""
    return all(any(dates.day(end)) for end in _ends(cell)) and not is_amount(cell)


def _layout(
    table: Table, head: list[list[Cell]], day: Name, start: Name, end: Name, who: Name, mark: Name
) -> _Layout:
    header = table.header
    dated = [i for i in range(len(header)) if any(_is_dated(cells[i]) for cells in head)]
    starts, ends = date_columns(table, start, end)
    if day is not None:
        starts, ends = [table.find(day, flag("date_column"))], []
    elif start is None and end is None and not (starts and set(ends) & set(dated)):
        found = [i for i in _DATE.columns(header) if any(any(dates.day(row[i])) for row in head)]
        starts, ends = (
            [i for i in found if i in dated] or dated or found or [0] * (len(header) == 1),
            [],
        )
        if len(dated) == 2 and not any(header) and len(head) > 1:
            starts, ends = dated[:1], dated[1:]
    fix = f"{flag('date_column')}, or two with {flag('start_column')} and {flag('end_column')}"
    first = table.only(starts, "the dates", fix)
    last = table.only([i for i in ends if i != first], "the end dates", flag("end_column"))
    if first is None:
        raise table.missing("column of dates", fix)
    if not dated and all(is_amount(row[first]) and not any(dates.day(row[first])) for row in head):
        raise InputError(
            f"{table.source} has numbers where a calendar has dates. If they are the lengths of "
            f"trips, give the file with {flag('durations')}."
        )
    rest = [i for i in range(len(header)) if i not in (first, last)]
    counts = [i for i in rest if names.words(header[i]) in (("days",), ("nights",))]
    marks = [i for i in rest if _NEEDED.fits(header[i])]
    if mark is not None:
        marks = [table.find(mark, flag("needed_column"))]
    if who is None:
        ids = [i for i in rest if _ID.fits(header[i]) or (i == 0 and not any(header))]
        ids = [i for i in ids if same_name(header[i], "id")] or ids
        ids = [i for i in ids if not all(names._is_weekday(row[i]) for row in head)]
    else:
        ids = [] if same_name("none", who) else [table.find(who, flag("id_column"))]
    return _Layout(
        first,
        last,
        counts[0] if counts and last is None and day is None else None,
        table.only(ids, "the ids", flag("id_column")),
        table.only(marks, "the marks of needed days", flag("needed_column")),
    )


def _ranges(columns: Columns, layout: _Layout, order: str | None) -> tuple[Floats, Floats]:
    """Each row's first and last day."""
    table, final = columns.table, layout.first if layout.last is None else layout.last
    cells = chain(columns.distinct[layout.first], columns.distinct[final])
    order = dates._settle_order(order, chain.from_iterable(map(_ends, cells)), table.notes)
    first = columns.parse(layout.first, "date", lambda c: dates.day(_ends(c)[0]).value(order))
    last = columns.parse(final, "end date", lambda c: dates.day(_ends(c)[-1]).value(order))
    source = f"Dates are from {table.label(layout.first)}"
    if layout.length is not None:
        last = first + columns.parse(layout.length, "number of days", period_days) - 1
        source += f", each for the days in {table.label(layout.length)}"
    elif layout.last is not None:
        source += f" to {table.label(layout.last)}"
    source += "" if layout.who is None else f", and ids from {table.label(layout.who)}"
    ranged = layout.length is None and bool((last > first).any())
    table.notes.append(f"{source}.{' Both ends of a range count.' * ranged}")
    columns._check_dates(first, last)
    return first, last


def _id(cell: Cell) -> str:
    if not text(cell):
        raise BadCell("is empty")
    return text(cell)


def _is_needed(cell: Cell) -> float:
    word = text(cell).lower()
    return float(word in YES if word in {"", *NO, *YES} else amount(cell).value(".") > 0)


def _explain_unused(
    columns: Columns, column: int, layout: _Layout, first: Floats, kept: np.ndarray
) -> None:
    """Say that a column is ignored, and warn if it speaks against the reading of rows `kept`."""
    table, label = columns.table, columns.table.label(column)
    sample = [cell for cell in islice(columns.distinct[column], 1000) if text(cell)]
    if not sample:
        return
    numeric = 2 * sum(map(is_amount, sample)) > len(sample)
    why = ": quantities are not modelled, and a day is either needed or not" if numeric else ""
    table.notes.append(f"Ignored {label}{why}.")
    noes = [c for c in sample if text(c).lower() in NO or 0 in amount(c)[:2]]
    if noes and layout.needed is None:
        table.warn(
            f"{label} has {quote(noes[0])} in some rows, which count as needed days all the same. "
            f"To leave them out, name the column with {flag('needed_column')}."
        )
    elif not numeric and layout.who is None and len(sample) > 1:
        codes = columns.each(column, columns.distinct[column].__getitem__)[kept]
        if len(np.unique(first[kept] * len(first) + codes)) > len(np.unique(first[kept])):
            table.warn(f"{label} differs between rows of one date, as ids would. {_ID_ADVICE}")
