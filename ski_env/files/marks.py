"""Which rows of a calendar were needed, where it lists other days too."""

import math
import re
from itertools import islice

import numpy as np

from ski_env.files import names
from ski_env.files.amounts import amount, is_amount
from ski_env.files.cells import Cell, Name, flag, listing, text
from ski_env.files.columns import Columns
from ski_env.files.log_columns import pick
from ski_env.files.table import Table
from ski_env.files.windows import lists_every_weekday
from ski_env.plumbing.checks import Floats, InputError, Ints

TICKS = dict.fromkeys([*names.YES, *"✓✔☑✅", "ja", "oui"], 1)
TICKS |= dict.fromkeys([*names.NO, *"-\u2013\u2014✗✘☐❌", "", "nein", "non", "n/a"], 0)
_ABSENT = {"remote", "wfh", "absent", "sick", "day off", "rest day", "not used", "unused"}


def named_marks(table: Table, name: Name, rest: list[int]) -> tuple[int | None, str | None]:
    """The column of marks, and any words for a needed day: from "Gym", "At=Office" or "Office"."""
    title, equals, words = str(name).partition("=")
    if equals:
        return table.find(title, flag("needed_column")), words
    is_column = title.isdecimal() or any(names.same_name(title, n) for n in (*table.header, "none"))
    holding = [i for i in rest if title.casefold() in (text(c).casefold() for c in table.top[i])]
    if holding and not is_column:
        return pick(table, "needed", None, holding), title
    usual = [i for i in rest if names.NEEDED.fits(table.header[i])]
    return pick(table, "needed", name, usual), None


def needed_rows(columns: Columns, column: int, words: str | None) -> np.ndarray:
    """Which rows have one of these words; or without any, a tick or a quantity."""
    notes, label = columns.table.notes, columns.table.label(column)
    if words is not None:
        wanted = {word.strip().casefold() for word in words.split(",")}
        if not wanted <= {text(cell).casefold() for cell in columns.distinct[column]}:
            raise _unclear(columns, [column])
        notes.append(f"Only rows with {words!r} in {label} are needed.")
        return columns.each(column, lambda cell: text(cell).casefold() in wanted) > 0
    signs = columns.each(column, _sign)
    if np.isnan(signs[columns.usable()]).any() and not columns.table.skip:
        raise _unclear(columns, [column])
    columns.report(np.isnan(signs), lambda row: "the mark is no tick or number")
    notes.append(f"Rows that are empty, 0 or no in {label} are not needed.")
    return signs > 0 if (signs > 0).any() else signs < 0  # charges may be written as negative


def found_marks(columns: Columns, unused: list[int], rows: Ints, who: Ints, on: Ints) -> int | None:
    """The column of plain marks, if the `rows` are a grid of days. Unclear marks are refused."""
    table, grid = columns.table, lists_every_weekday(who, on)
    day = np.unique(on * (who.max() + 1) + who, return_inverse=True)[1]
    several = len(rows) > 1.5 * (day.max() + 1)  # rows a day
    plain, worded, rivals, ticks = (list[int]() for _ in range(4))
    for i in unused:
        cells = {text(cell).lower() for cell in islice(columns.distinct[i], 1000)}
        signs, title = set(map(_sign, cells)), table.header[i] or ("index" if i == 0 else "")
        counting = names.NUMBERING.fits(title) and "" not in cells
        backwards = names.CANCELLED.fits(title) or names.CREDIT.fits(title)  # 0 says all is well
        if counting or backwards or names.are_weekdays(cells):
            continue
        if {"x", "✓"} <= cells or (cells & _ABSENT and len(cells) > 1):
            raise _unclear(columns, [i])
        if signs in ({0, 1}, {0, -1}) and not _used(columns, i, rows, day).all():
            plain.append(i)
            ticks += [i] if cells <= TICKS.keys() else []
        elif math.nan not in signs:
            rivals.append(i)
        elif len(cells) > 1 and (0 in signs or several or 2 * len(cells) <= len(rows)):
            worded.append(i)
    if several and any(names.EVENT.fits(table.header[i]) for i in worded):
        return None  # each row is a use, whatever its kg or km
    grid &= not (several and worded)
    rivals = plain + [i for i in worded + rivals if not names.NOTES.fits(table.header[i])]
    if grid and plain:
        readings = {_used(columns, i, rows, day).tobytes() for i in rivals}
        if len(readings) > 1 or names.NO_MARKS.intersection(names.words(table.header[plain[0]])):
            raise _unclear(columns, rivals)
        return plain[0]
    if grid and worded and len(rows) > 7:  # a week in a row may just be one holiday
        raise _unclear(columns, worded)
    if ticks and ticks == rivals:  # the file says nothing else
        raise _unclear(columns, ticks)
    for i in [i for i in plain if i in ticks or "" not in columns.distinct[i]][:1]:
        table.warn(
            f"{table.label(i)} has 0 or no mark on some days, which count as needed all the same. "
            f"To leave them out, name the column with {flag('needed_column')}."
        )
    return None


def ticks_every_day(columns: Columns, column: int, days: Floats) -> bool:
    """Whether a column that is named like ids, as "Car" is, has a 0 or a 1 for every weekday."""
    cells, title = set(map(text, columns.distinct[column])), columns.table.header[column]
    if cells not in ({"0", "1"}, {"", "1"}) or "id" in names.words(title):
        return False
    on = days[columns.usable()].astype(np.int64)
    return len(np.unique(on)) == len(on) > 0 and lists_every_weekday(np.zeros_like(on), on)


def _used(columns: Columns, column: int, rows: Ints, day: Ints) -> np.ndarray:
    """On which days a column has anything but blanks and zeros. `day` numbers those of the rows."""
    return np.bincount(day, columns.each(column, _sign)[rows] != 0) > 0


def _sign(cell: Cell) -> float:
    """1 for a tick or a quantity, 0 for none or for -1, -1 below zero, and NaN for a word."""
    if is_amount(cell):
        return 0 if (value := amount(cell).value(".")) == -1 else np.sign(value).item()
    if measure := re.fullmatch(r"(\d[\d.,:]*) ?[a-zA-Z]{0,7}", text(cell)):  # "5 km" or "08:30"
        return bool(re.search("[1-9]", measure[1]))
    return TICKS.get(text(cell).lower().rstrip("\ufe0f"), math.nan)


def _unclear(columns: Columns, candidates: list[int]) -> InputError:
    table, cells = columns.table, list(filter(text, columns.distinct[candidates[0]])) or [""]
    word = min(map(text, cells), key=lambda cell: cell.lower() in _ABSENT | names.NO_MARKS)
    example = f"{table.header[candidates[0]] or candidates[0] + 1}={word}"
    return InputError(
        f"{table.source} may list days that were not needed. The marks could be in "
        f"{' or '.join(map(table.label, candidates))}, with cells such as {listing(cells)}. "
        f"With {flag('needed_column')}, name a column of ticks or numbers, or the words for a "
        f"needed day, as in {example!r}; or give 'none' if every row was needed."
    )
