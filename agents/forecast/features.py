"""A log's columns as a model's features. None that gives the answer away is used."""

from collections.abc import Iterable

import numpy as np

from ski_env.files import dates, names
from ski_env.files.amounts import amount, is_amount
from ski_env.files.cells import Cell, Row, flag, text
from ski_env.files.log_columns import Layout, pick
from ski_env.files.table import Table
from ski_env.plumbing.checks import Floats, Ints

MAX_CATEGORIES, MIN_CATEGORY_ROWS = 100, 5

_OUTCOME_WORDS = {"nights", "duration", "elapsed", "end", "ended", "checkout", "dropoff", "finish"}
_OUTCOME_WORDS |= {"finished", "return", "returned", "closed", "restored", "discharge", "until"}


def barred_columns(
    table: Table, layout: Layout, ends: list[int], prediction: str | None, ignore: Iterable[str]
) -> dict[int, str]:
    """The columns that are never features, whatever they hold, and why."""
    barred = {}
    for i, name in enumerate(table.header):
        if names.PREDICTION.fits(name):
            barred[i] = "it is a prediction"
        elif i != layout.start and (
            i in ends
            or any(role.fits(name) for role in (names.DAYS, names.LENGTH, names.END))
            or not _OUTCOME_WORDS.isdisjoint(names.words(name))
        ):
            barred[i] = "by its name, it tells the duration or the end"
    if (named := pick(table, "prediction", prediction, [])) is not None:
        barred[named] = "it is a prediction"
    for name in [ignore] if isinstance(ignore, str) else ignore:
        barred[table.find(name, flag("ignore"))] = "it was ignored on request"
    if layout.days is not None:
        barred[layout.days] = "it is the duration"
    if layout.end is not None:
        barred[layout.end] = "it is the end date"
    return barred


class Unusable(Exception):
    """Why a model cannot learn from a column."""


class StartDate:
    """The start date, as its day number, month, day of the month and weekday."""

    def __init__(self, begun: Ints) -> None:
        day = np.datetime64("0001-01-01") + (begun - 1).astype("timedelta64[D]")
        month = day.astype("datetime64[M]")
        parts = begun, month.astype(int) % 12, (day - month).astype(int), (begun - 1) % 7
        self.values: Floats = np.column_stack(parts).astype(np.float64)

    def encode(self, known: Ints, days: Ints) -> tuple[Floats, bool]:
        """Every row's values, and that they are no categories."""
        return self.values, False


class Column:
    """A column that is numbers or categories, whichever the known rows show."""

    def __init__(self, rows: list[Row], column: int, decimal: str | None) -> None:
        seen: dict[Cell, int] = {}
        cells = (row[column] for _, row in rows)
        keys = (text(cell).casefold() if isinstance(cell, str) else cell for cell in cells)
        self.codes = np.array([seen.setdefault(key, len(seen)) for key in keys])
        self.cells = list(seen)
        self.filled = np.array([text(cell) not in ("", "na", "n/a", "nan", "-") for cell in seen])
        readings = np.array([amount(cell)[:2] for cell in seen], dtype=np.float64)
        self.point: Floats = readings[:, 0]
        self.comma: Floats = readings[:, 1]
        self.decimal = decimal

    def encode(self, known: Ints, days: Ints) -> tuple[Floats, bool]:
        """Every row's value, coded from the `known` rows alone, and whether it is a category."""
        codes = self.codes[known]
        codes = codes[self.filled[codes]]
        if len(np.unique(self.codes[known])) < 2 or not len(codes):
            raise Unusable("it does not vary")
        latest = (text(self.cells[code]).upper() for code in codes[-20:])
        # A number is a date if it is written as 20260131 is, but not as the serial 46023.
        if np.mean([any(dates.day(c)) and (len(c) == 8 or not is_amount(c)) for c in latest]) > 0.5:
            raise Unusable("it is a date other than the start, and may tell the end")
        # The decimal mark is the one under which more cells are numbers.
        pointed, commaed = (np.isfinite(each[codes]).sum() for each in (self.point, self.comma))
        by_comma = self.decimal == "," if self.decimal else commaed > pointed
        first, second = (self.comma, self.point) if by_comma else (self.point, self.comma)
        numbers = np.where(np.isnan(first), second, first)
        if np.isfinite(numbers[codes]).mean() >= 0.9:
            values = numbers[self.codes]
            if any(_proportional(values[known], days[known] + gap) for gap in (-1, 0, 1)):
                raise Unusable("it restates the duration")
            return values[:, None], False
        counts = np.bincount(codes)  # rare categories become missing values
        common = np.argsort(-counts, kind="stable")[:MAX_CATEGORIES]
        common = common[counts[common] >= MIN_CATEGORY_ROWS]
        if not len(common):
            raise Unusable("its values hardly repeat")
        categories: Floats = np.full(len(self.cells), np.nan)
        categories[common] = np.arange(len(common))
        return categories[self.codes, None], True


Feature = Column | StartDate


def _proportional(values: Floats, days: Ints) -> bool:
    """Whether the values are these days in some other unit."""
    usable = np.isfinite(values) & (days > 0)
    scale = np.median(values[usable] / days[usable]) if usable.any() else 0
    return bool(scale and np.isclose(values, scale * days, rtol=0.01).mean() > 0.98)
