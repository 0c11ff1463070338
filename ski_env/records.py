"""Users' records: how long each trip lasted, or calendars of the days that were needed."""

import heapq
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ski_env.plumbing import checks
from ski_env.plumbing.checks import MAX_DAYS, Floats, InputError, Ints
from ski_env.plumbing.compiled import kernel


class Trips:
    """Trip lengths in time order, and perhaps the prediction that was made for each.

    Attributes:
        days: The lengths, as an int64 array.
        predictions: One for each, rounded and at least 1; or None.
        notes: How a file was understood, in sentences for the user.
    """

    def __init__(self, days: Any, predictions: Any = None, notes: tuple[str, ...] = ()) -> None:
        self.days = checks.as_durations(days)
        self.predictions = None if predictions is None else checks.as_predictions(predictions)
        self.notes = notes
        if self.predictions is not None and len(self.predictions) != len(self.days):
            raise InputError(
                f"There are {len(self.days):,} durations but {len(self.predictions):,} predictions."
            )

    def __len__(self) -> int:
        return len(self.days)

    def __getitem__(self, rows: slice) -> "Trips":
        return Trips(self.days[rows], None if self.predictions is None else self.predictions[rows])

    def __repr__(self) -> str:
        return f"Trips(days={self.days!r}, predictions={self.predictions!r})"

    def median(self) -> int:
        """The median of all the rows, as a prediction."""
        return checks.as_prediction(np.median(self.days))

    def given_or_medians(self) -> Ints:
        """The predictions, or without them `earlier_medians`."""
        return self.earlier_medians() if self.predictions is None else self.predictions

    def earlier_medians(self) -> Ints:
        """For each row, the median of the rows before it, as a prediction. The first gets 1."""
        return checks.as_predictions(np.append(1.0, _running_median(self.days)[:-1]))


@kernel
def _running_median(values: Ints) -> Floats:
    """The median of every prefix of `values`."""
    medians = np.empty(len(values))
    lower, upper = [np.inf], [np.inf]  # two heaps, the lower half negated; neither is ever empty
    for i in range(len(values)):
        if i % 2:
            heapq.heappush(upper, -heapq.heappushpop(lower, -float(values[i])))
            medians[i] = (upper[0] - lower[0]) / 2
        else:
            heapq.heappush(lower, -heapq.heappushpop(upper, float(values[i])))
            medians[i] = -lower[0]
    return medians


class Calendars:
    """Calendars in time order. Each has a 1 for a day that is needed and a 0 for any other.

    Attributes:
        needed: An int8 array a calendar. Their lengths may differ, and each has a needed day.
        ids: Whose calendar each is. Plain lists are numbered from "1".
        starts: The date of each one's day 1; or None, if they were given without dates.
        notes: How a file was understood, in sentences for the user.

    Example:
        >>> Calendars([[1, 0, 1], [0, 1]])[1:].needed
        [array([0, 1], dtype=int8)]
    """

    def __init__(
        self,
        needed: Any,
        ids: Iterable[str] | None = None,
        starts: Iterable[date] | None = None,
        notes: tuple[str, ...] = (),
    ) -> None:
        if isinstance(needed, str | bytes) or not np.iterable(needed):
            raise InputError(f"calendars must be lists of 0 and 1, not {needed!r}.")
        given = list(needed)
        if not given:
            raise InputError("There are no calendars: the list is empty.")
        if not np.iterable(given[0]):  # one calendar, without the outer list
            given = [given]
        self.needed = [as_calendar(days, f"Calendar {i}") for i, days in enumerate(given, 1)]
        self.ids = list(map(str, range(1, len(given) + 1) if ids is None else ids))
        self.starts = None if starts is None else list(starts)
        self.notes = notes
        for name, values in (("ids", self.ids), ("starts", self.starts)):
            if values is not None and len(values) != len(given):
                raise InputError(f"There are {len(given):,} calendars but {len(values):,} {name}.")

    def __len__(self) -> int:
        return len(self.needed)

    def __getitem__(self, rows: slice) -> "Calendars":
        if not isinstance(rows, slice):
            raise TypeError("Calendars takes a slice; one calendar's days are in needed[i].")
        starts = None if self.starts is None else self.starts[rows]
        return Calendars(self.needed[rows], self.ids[rows], starts)

    def __repr__(self) -> str:
        days = sum(map(np.count_nonzero, self.needed))
        return f"<{len(self):,} calendar(s) with {days:,} needed day(s)>"

    def dates(self, index: int = 0) -> list[date]:
        """The needed dates of one calendar, in order."""
        if self.starts is None:
            raise InputError("These calendars were given without dates.")
        days = np.flatnonzero(self.needed[index]).tolist()
        return [self.starts[index] + timedelta(day) for day in days]


def as_calendar(values: Any, name: str = "The calendar") -> NDArray[np.int8]:
    """One calendar as an int8 array. `name` begins the message if it cannot be used."""
    try:
        days = np.asarray(values)
    except ValueError:
        days = None
    if days is None or days.ndim != 1 or days.dtype.kind not in "biuf":
        raise InputError(f"{name} must be a list with a 0 or a 1 for each day.")
    if len(days) > MAX_DAYS:
        raise InputError(f"{name} is too long: the limit is {MAX_DAYS:,} days.")
    count = np.count_nonzero(days)
    if np.count_nonzero(days == 1) != count:
        day = int(((days != 0) & (days != 1)).argmax())
        raise InputError(
            f"{name} must have a 0 or a 1 for each day, but day {day + 1:,} has {days[day]:g}."
        )
    if not count:
        raise InputError(f"{name} is empty: it has no needed day, so there is nothing to buy.")
    return days.astype(np.int8, copy=False)
