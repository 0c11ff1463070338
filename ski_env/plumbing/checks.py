"""The project's limits, its error type, and the checks that turn bad input into that error."""

import difflib
import math
from collections.abc import Collection, Iterable
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bits = NDArray[np.int8]

MAX_OPTIONS = 10_000
MAX_DAYS = 10**7
"""The longest trip, prediction or horizon. An option may last longer. A kernel reads this."""
MIN_COST, MAX_COST = 1e-150, 1e150
"""Within these, the ratio of any two prices is a finite float."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and is fit to show to a user."""


class ArgumentError(InputError, TypeError):
    """An argument that the environment or a policy does not have."""


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """A message for a misspelt name, with the nearest known one."""
    names = list(known)
    nearest = difflib.get_close_matches(str(name).lower(), names, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    choices = f"Choose from: {', '.join(names)}." if names else "There are none to choose from."
    return f"Unknown {kind} {name!r}.{hint} {choices}"


def one_of(kind: str, name: Any, known: Collection[str]) -> str:
    """`name`, if it is a known one."""
    if not isinstance(name, str) or name not in known:
        raise InputError(unknown(kind, name, known))
    return name


def known_arguments(kind: str, given: Iterable[str], known: Collection[str]) -> None:
    """Refuse the first of the `given` keywords that is not known."""
    for name in given:
        if name not in known:
            message = unknown(kind, name, known)
            if kind == "argument":
                # TorchRL tries arguments of its own, and drops one only on seeing Python's words.
                message += f" (Got an unexpected keyword argument {name!r}.)"
            raise ArgumentError(message)


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a float in [low, high]. NaN, text and booleans are refused."""
    if type(value) in (int, float) and low <= value <= high and abs(value) < MAX_COST:
        return float(value)  # the usual case, which the checks below would make slow
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        shown = "NaN" if isinstance(value, Real) and value != value else f"{value!r:.80}"
        raise InputError(f"{name} must be a number, not {shown}.")
    try:
        result = float(value)
    except OverflowError:
        raise InputError(f"{name} is too large.") from None
    if not low <= result <= high:
        limits = f"at least {low:,.10g}" if high == math.inf else f"{low:,.10g} to {high:,.10g}"
        raise InputError(f"{name} must be {limits}, not {result:,.10g}.")
    return result


def whole(name: str, value: Any, low: float = 1, high: float = MAX_DAYS) -> int:
    """`value` as a whole number in [low, high]."""
    if not number(name, value, low, high).is_integer():
        raise InputError(f"{name} must be a whole number, not {value}.")
    return int(value)


def as_prediction(value: Any) -> int:
    """One prediction, by the rule of `as_predictions`."""
    days = number("The prediction", value)
    return round(days) if 1 <= days <= MAX_DAYS else int(as_predictions([days])[0])


def as_predictions(values: Any) -> Ints:
    """Predictions in days: rounded, and raised to 1 if below it."""
    given = _column("predictions", values)
    _refuse(given, ~np.isfinite(given), "A prediction must be a finite number, not NaN or infinite")
    rounded = np.maximum(np.rint(given), 1)
    _refuse(given, rounded > MAX_DAYS, f"A prediction is limited to {MAX_DAYS:,} days")
    return rounded.astype(np.int64)


def as_durations(values: Any) -> Ints:
    """Trip lengths in whole days."""
    days = _column("durations", values)
    _refuse(days, days > MAX_DAYS, f"A trip is limited to {MAX_DAYS:,} days")
    _refuse(
        days, ~(days >= 1) | (days != np.rint(days)), "A trip lasts a whole number of days from 1"
    )
    return days.astype(np.int64)


def _column(name: str, values: Any) -> Floats:
    try:
        column = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        column = None
    if column is None or column.ndim != 1 or not column.size:
        raise InputError(f"{name} must be a list of one or more numbers.")
    return column


def _refuse(values: Floats, bad: NDArray[np.bool_], rule: str) -> None:
    if bad.any():
        first = int(bad.argmax())
        place = f" at position {first + 1}" if len(values) > 1 else ""
        raise InputError(f"{rule}; got {values[first]:,.10g}{place}.")
