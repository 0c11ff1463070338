"""Users' records of trips: a log of how long each one lasted."""

import heapq
from typing import Any

import numpy as np

from ski_env.plumbing.checks import (
    Floats,
    InputError,
    Ints,
    as_durations,
    as_prediction,
    as_predictions,
)
from ski_env.plumbing.compiled import kernel


class Trips:
    """Trip lengths in time order, and perhaps the prediction that was made for each.

    Attributes:
        days: The lengths, as an int64 array.
        predictions: One for each, rounded and at least 1; or None.
        notes: How a file was understood, in sentences for the user.
    """

    def __init__(self, days: Any, predictions: Any = None, notes: tuple[str, ...] = ()) -> None:
        self.days = as_durations(days)
        self.predictions = None if predictions is None else as_predictions(predictions)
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
        return as_prediction(np.median(self.days))

    def given_or_medians(self) -> Ints:
        """The predictions, or without them `earlier_medians`."""
        return self.earlier_medians() if self.predictions is None else self.predictions

    def earlier_medians(self) -> Ints:
        """For each row, the median of the rows before it, as a prediction. The first gets 1."""
        return as_predictions(np.append(1.0, _running_median(self.days)[:-1]))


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
