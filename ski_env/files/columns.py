"""The wanted columns of a long table, with each distinct cell stored and parsed once."""

from array import array
from collections.abc import Callable, Iterable
from datetime import date

import numpy as np

from ski_env.checks import Floats
from ski_env.files.cells import MAX_SHOWN, BadCell, Cell, _Undecided, complaint, quote, text
from ski_env.files.dates import date_part
from ski_env.files.names import TOTALS
from ski_env.files.table import Table

_STATISTICS = {
    case(word) + end
    for word in ("average", "avg", "mean", "median", "count")
    for case in (str.lower, str.upper, str.title)
    for end in ("", ":")
}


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
        self._unlisted = 0
        stores = [(i, i in dated, self.distinct[i], self._codes[i].append) for i in self.distinct]
        labelled: list[int] = []
        cells: list[Cell] = []
        self.first, statistics = cells, 0
        for place, cells in table.rows:
            self.places.append(place)
            self.first = self.first or cells
            statistics += cells[0] in _STATISTICS  # once is a label, and more often a category
            for column, is_date, seen, keep in stores:
                cell = date_part(cells[column]) if is_date else cells[column]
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
        cause = f"{quote(label)} looks like a total of other rows, not a trip; delete the row"
        self.table.problems.append((place, cause))

    def parse(self, column: int, what: str, read: Callable[[Cell], float]) -> Floats:
        """`read` of every cell. Where that fails, the result is NaN and the cause is reported."""
        values = np.empty(len(self.distinct[column]))
        causes: dict[int, tuple[Cell, BadCell]] = {}
        for cell, code in self.distinct[column].items():
            try:
                values[code] = read(cell)
            except BadCell as error:
                values[code] = np.nan
                self.table.undecided |= isinstance(error, _Undecided)
                causes[code] = cell, error.with_traceback(None)
        codes = self._codes[column]
        result = values[np.asarray(codes)]
        self.report(np.isnan(result), lambda row: complaint(what, *causes[codes[row]]))
        return result

    def report(self, bad: np.ndarray, cause: Callable[[int], str]) -> None:
        """Report the rows where `bad` is true."""
        rows = np.flatnonzero(bad & ~self._bad)
        self._bad[rows] = True
        self.table.problems += [(self.places[row], cause(row)) for row in rows[:MAX_SHOWN]]
        self._unlisted += len(rows[MAX_SHOWN:])

    def check(self) -> None:
        """Raise what has been reported, if anything."""
        self.table.check(self._unlisted)

    def usable(self) -> np.ndarray:
        """After `check`, which rows have no problem."""
        self._bad |= np.isin(self.places, [place for place, _ in self.table.problems])
        self.check()
        return ~self._bad

    def check_dates(self, first: Floats, last: Floats) -> None:
        """Report rows that end before they start, and dates that stand for "not known"."""

        def on(days: Floats, row: int) -> date:
            return date.fromordinal(min(int(days[row]), date.max.toordinal()))

        self.report(
            last < first, lambda i: f"it ends on {on(last, i)}, before it starts on {on(first, i)}"
        )
        # A real date is within a lifetime of today, or follows others that lead up to it.
        known = np.unique(np.concatenate([first, last, [date.today().toordinal()]]))
        gaps = known[:-1][(np.diff(known) > 50 * 365) & (known[:-1] >= date.today().toordinal())]
        limit = min(gaps, default=np.inf)
        self.report(
            last > limit,
            lambda i: f"{on(last, i)} is too far ahead to be real; it may mean 'still open'",
        )


def _first(cells: list[Cell]) -> str:
    return next(filter(None, map(text, cells)), "")
