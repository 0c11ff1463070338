"""The wanted columns of a long table, with each distinct cell stored and parsed once."""

from array import array
from collections.abc import Callable, Iterable
from itertools import chain, repeat

import numpy as np

from ski_env.files.cells import MAX_SHOWN, BadCell, Cell, Undecided, complaint, text
from ski_env.files.dates import date_part
from ski_env.files.names import STATISTICS, TOTALS
from ski_env.files.table import Table
from ski_env.plumbing.checks import Floats


class Columns:
    """One pass over a table's rows, which also reports the rows that sum up the others.

    Of the `dated` columns only the dates are kept, which repeat where times of day do not.

    Attributes:
        places: Where each row is in the file.
        distinct: For each wanted column, its different cells and their codes, which count from 0.
        codes: For each wanted column, the code of each row's cell.
        last: The last row's cells.
    """

    def __init__(self, table: Table, wanted: Iterable[int], dated: Iterable[int] = ()) -> None:
        self.table, self.places, dated = table, array("i"), set(dated)
        self.distinct: dict[int, dict[Cell, int]] = {column: {} for column in (*wanted, *dated)}
        self.codes = {column: array("i") for column in self.distinct}
        stores = [(i, i in dated, self.distinct[i], self.codes[i].append) for i in self.distinct]
        cells: list[Cell] = []
        totals, statistics = 0, 0
        for place, cells in table.rows:
            self.places.append(place)
            for column, is_date, seen, keep in stores:
                cell = cells[column]
                if is_date and (type(cell) is not str or ":" in cell):
                    cell = date_part(cell)
                keep(seen.setdefault(cell, len(seen)))
            statistics += cells[0] in STATISTICS
            if not TOTALS.isdisjoint(cells):
                if _first(cells) in TOTALS:
                    table.refuse_total(place, _first(cells))
                else:
                    totals += 1
        self.last = cells
        # Such a word in the last row alone is a label. In several rows it is a category.
        if totals == 1 and _first(cells) not in TOTALS and not TOTALS.isdisjoint(cells):
            table.refuse_total(self.places[-1], next(cell for cell in cells if cell in TOTALS))
        elif _first(cells) in STATISTICS and (statistics == 1 or not all(map(text, cells))):
            table.refuse_total(self.places[-1], _first(cells))

    def parse(self, column: int, what: str, read: Callable[[Cell], float]) -> Floats:
        """`read` of every cell. Where that fails, the result is NaN and the cause is reported."""
        values = np.full(len(self.distinct[column]), np.nan)
        causes: dict[int, tuple[Cell, BadCell]] = {}
        for cell, code in self.distinct[column].items():
            try:
                values[code] = read(cell)
            except BadCell as error:
                self.table.undecided |= isinstance(error, Undecided)
                causes[code] = cell, error.with_traceback(None)
        codes = self.codes[column]
        result = values[np.asarray(codes)]
        self.report(np.isnan(result), lambda row: complaint(what, *causes[codes[row]]))
        return result

    def each(self, column: int, read: Callable[[Cell], float]) -> Floats:
        """`read` of every cell, in a column that is only looked at."""
        values = np.fromiter(map(read, self.distinct[column]), np.float64)
        return values[np.asarray(self.codes[column])]

    def usable(self) -> np.ndarray:
        """Which rows have no problem so far."""
        return ~np.isin(self.places, [place for place, _ in self.table.problems])

    def report(self, bad: np.ndarray, cause: Callable[[int], str]) -> None:
        """Report the rows where `bad` is true, unless they have a problem already."""
        rows = np.flatnonzero(bad & self.usable())
        causes = chain(map(cause, rows[:MAX_SHOWN]), repeat(""))  # the rest are never shown
        self.table.problems += zip(np.asarray(self.places)[rows].tolist(), causes, strict=False)

    def check(self) -> np.ndarray:
        """Raise what has been reported, or warn of it. Returns which rows are left."""
        usable = self.usable()
        self.table.check()
        return usable


def _first(cells: list[Cell]) -> str:
    return next(filter(None, map(text, cells)), "")
