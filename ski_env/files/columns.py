"""The wanted columns of a long table, with each distinct cell stored and parsed once."""

from array import array
from collections.abc import Callable, Iterable
from datetime import date
from itertools import chain, repeat

import numpy as np

from ski_env.files.cells import (
    MAX_SHOWN,
    BadCell,
    Cell,
    Undecided,
    complaint,
    text,
    total_complaint,
)
from ski_env.files.dates import date_part
from ski_env.files.names import TOTALS
from ski_env.files.table import Table
from ski_env.plumbing.checks import Floats

_STATISTICS = {
    case(word) + end
    for word in ("average", "avg", "mean", "median", "count")
    for case in (str.lower, str.upper, str.title)
    for end in ("", ":")
}
_ZEROS = [
    date(*day).toordinal()
    for day in ((1, 1, 1), (1753, 1, 1), (1899, 12, 30), (1900, 1, 1), (1970, 1, 1))
]
"""The dates that programs write for an empty one."""


class Columns:
    """One pass over a table's rows, which also reports the rows that sum up the others.

    Of the `dated` columns only the dates are kept, which repeat where times of day do not.

    Attributes:
        places: Where each row is in the file.
        distinct: For each wanted column, its different cells in order of appearance.
        first: The first row's cells.
        last: The last row's.
    """

    def __init__(self, table: Table, wanted: Iterable[int], dated: Iterable[int] = ()) -> None:
        self.table = table
        self.places = array("i")
        dated = set(dated)
        self.distinct: dict[int, dict[Cell, int]] = {column: {} for column in (*wanted, *dated)}
        self._codes = {column: array("i") for column in self.distinct}
        stores = [(i, i in dated, self.distinct[i], self._codes[i].append) for i in self.distinct]
        labelled: list[int] = []
        cells: list[Cell] = []
        self.first, statistics = cells, 0
        for place, cells in table.rows:
            self.places.append(place)
            self.first = self.first or cells
            statistics += cells[0] in _STATISTICS  # once is a label, and more often a category
            for column, is_date, seen, keep in stores:
                cell = cells[column]
                if is_date and (type(cell) is not str or ":" in cell):
                    cell = date_part(cell)
                keep(seen.setdefault(cell, len(seen)))
            if not TOTALS.isdisjoint(cells):
                if _first(cells) in TOTALS:
                    self.summary(place, _first(cells))
                else:
                    labelled.append(place)
        self.last = cells
        if cells and labelled == [self.places[-1]]:
            self.summary(labelled[0], next(cell for cell in cells if cell in TOTALS))
        elif _first(cells) in _STATISTICS and (statistics == 1 or not all(map(text, cells))):
            self.summary(self.places[-1], _first(cells))
        self._bad = np.isin(self.places, [place for place, _ in table.problems])

    def summary(self, place: int, label: Cell) -> None:
        """Report a row of totals."""
        self.table.problems.append((place, total_complaint(label)))

    def parse(self, column: int, what: str, read: Callable[[Cell], float]) -> Floats:
        """`read` of every cell. Where that fails, the result is NaN and the cause is reported."""
        values = np.empty(len(self.distinct[column]))
        causes: dict[int, tuple[Cell, BadCell]] = {}
        for cell, code in self.distinct[column].items():
            try:
                values[code] = read(cell)
            except BadCell as error:
                values[code] = np.nan
                self.table.undecided |= isinstance(error, Undecided)
                causes[code] = cell, error.with_traceback(None)
        codes = self._codes[column]
        result = values[np.asarray(codes)]
        self.report(np.isnan(result), lambda row: complaint(what, *causes[codes[row]]))
        return result

    def each(self, column: int, read: Callable[[Cell], float]) -> Floats:
        """`read` of every cell, in a column that is only looked at."""
        values = np.fromiter(map(read, self.distinct[column]), np.float64)
        return values[np.asarray(self._codes[column])]

    def report(self, bad: np.ndarray, cause: Callable[[int], str]) -> None:
        """Report the rows where `bad` is true."""
        rows = np.flatnonzero(bad & ~self._bad)
        self._bad[rows] = True
        causes = chain(map(cause, rows[:MAX_SHOWN]), repeat(""))  # the rest are never shown
        self.table.problems += zip(np.asarray(self.places)[rows].tolist(), causes, strict=False)

    def check(self) -> None:
        """Raise what has been reported, if anything."""
        self.table.check()

    def usable(self) -> np.ndarray:
        """After `check`, which rows have no problem."""
        self._bad |= np.isin(self.places, [place for place, _ in self.table.problems])
        self.check()
        return ~self._bad

    def _check_dates(self, first: Floats, last: Floats) -> None:
        """Report rows that end before they start, and dates that stand for "not known"."""

        def on(days: Floats, row: int) -> date:
            return date.fromordinal(min(int(days[row]), date.max.toordinal()))

        self.report(last < first, lambda i: f"it ends on {on(last, i)}, before it starts")
        # A real date is within fifty years of today, or follows others that lead up to it.
        today = date.today().toordinal()
        known = np.unique(np.concatenate([first, last, [today]]))
        gaps = known[:-1][np.diff(known) > 50 * 365]
        limit = min(gaps[gaps >= today], default=np.inf)
        if (first > limit).any() and not (first <= limit).any():
            self.table.warn("every date is more than fifty years ahead.")
            limit = date.max.toordinal() - 1
        self.report(last > limit, lambda i: f"{on(last, i)} is far ahead; it may mean 'still open'")
        early = np.isin(first, _ZEROS) | (first < date(1000, 1, 1).toordinal())
        apart = np.isin(first, gaps[gaps < known[known < today].max(initial=0)])
        apart |= last - first > 20 * 365
        self.report(early & apart, lambda i: f"{on(first, i)} is far back; it may mean 'unknown'")


def _first(cells: list[Cell]) -> str:
    return next(filter(None, map(text, cells)), "")
