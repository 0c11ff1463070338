"""Users' calendars and forecasts, checked; and the forecast of a calendar that comes without."""

from typing import Any

import numpy as np

from ski_env.common.state import MAX_CELLS
from ski_env.plumbing.checks import Bits, Floats, InputError
from ski_env.plumbing.compiled import kernel
from ski_env.records import Calendars, as_calendar

FIRST_CHANCE = 0.5
"""The default forecast for each day of the first calendar, which has none before it."""


def _one_length(name: str, length: int, horizon: int, way_out: str) -> None:
    if length != horizon:
        raise InputError(
            f"The lengths differ: {name} has {length:,} days, but the horizon is {horizon:,}. "
            + way_out
        )


def checked_calendar(values: Any, horizon: int) -> Bits:
    """One calendar, with a 0 or a 1 for each day up to the horizon."""
    calendar = as_calendar(values)
    _one_length("the calendar", len(calendar), horizon, f"Give horizon={len(calendar)}.")
    return calendar


def checked_forecasts(values: Any, count: int, horizon: int) -> Floats:
    """Chances that broadcast to (count, horizon): one number, one a day, or a row a calendar."""
    try:
        chances = np.asarray(values)
    except ValueError:
        raise InputError("The forecasts' lengths differ: each needs a chance a day.") from None
    if chances.ndim > 2 or chances.dtype.kind not in "biuf":
        raise InputError("A forecast must be a list with a chance from 0 to 1 for each day.")
    if chances.ndim:
        _one_length("the forecast", chances.shape[-1], horizon, "It needs one chance a day.")
    if chances.ndim == 2 and len(chances) != count:
        raise InputError(f"There are {count:,} calendars but {len(chances):,} forecasts.")
    if not (chances.min() >= 0 and chances.max() <= 1):
        place = tuple(np.argwhere(~((chances >= 0) & (chances <= 1)))[0])
        where = f" on day {place[-1] + 1:,}" if place else ""
        where += f" of forecast {place[0] + 1:,}" if len(place) == 2 else ""
        raise InputError(f"A forecast's chance must be 0 to 1, not {chances[place]:g}{where}.")
    return np.asarray(chances, np.float64)


def stacked(calendars: Calendars, horizon: int | None) -> Bits:
    """A row a calendar. Those with dates, such as 365 days beside 366, are padded with zeros."""
    lengths = [len(needed) for needed in calendars.needed]
    longest, dated = max(lengths), calendars.starts is not None
    if min(lengths) < longest and not dated:
        other = next(i for i, length in enumerate(lengths) if length != lengths[0])
        raise InputError(
            f"The calendars' lengths differ: the first has {lengths[0]:,} days, and number "
            f"{other + 1:,} has {lengths[other]:,}. Fill the shorter ones up with zeros."
        )
    if horizon is not None and not (dated and horizon > longest):
        _one_length("a calendar", longest, horizon, "Leave the horizon out.")
    shape = len(lengths), horizon or longest
    if shape[0] * shape[1] > MAX_CELLS:
        raise InputError(
            f"{shape[0]:,} calendars of {shape[1]:,} days are too many: calendars times days is "
            f"limited to {MAX_CELLS:,}."
        )
    rows = np.zeros(shape, np.int8)
    for row, needed in zip(rows, calendars.needed, strict=True):
        row[: len(needed)] = needed
    return rows


@kernel
def from_earlier(calendars: Bits) -> Floats:
    """For each calendar, a forecast from the calendars before it alone.

    A day's chance is the share of them that needed it, drawn towards the share over all days by
    as much as chance explains the differences between days.
    """
    count, horizon = calendars.shape
    forecasts, shares = np.empty((count, horizon)), np.zeros(horizon)
    for i in range(count):
        mean = spread = noise = 0.0
        for share in shares:
            mean += share / horizon
        for share in shares:
            spread += (share - mean) ** 2
            noise += share * (1 - share)
        weight = max(1 - noise / (i - 1) / spread, 0.0) if i > 1 and spread else 0.0
        for day in range(horizon):
            chance = mean + weight * (shares[day] - mean) if i else FIRST_CHANCE
            forecasts[i, day] = min(max(chance, 0.0), 1.0)
            shares[day] += (calendars[i, day] - shares[day]) / (i + 1)
    return forecasts
