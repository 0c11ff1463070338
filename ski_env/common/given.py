"""What users give as arguments. The file readers are imported only for a file or for text."""

import math
import os
import pkgutil
from collections.abc import Callable, Iterable
from typing import Any

from ski_env.datasets import AIRCRAFT, HOTEL, aircraft_days, for_training, hotel_stays
from ski_env.menu import Menu
from ski_env.plumbing.checks import InputError, number
from ski_env.price_lists import PRICE_LISTS
from ski_env.records import Calendars, Trips

FilePath = str | os.PathLike[str]
MenuLike = Menu | Iterable[Any] | FilePath
"""A `Menu`, (days, cost) pairs, a built-in name, a file, or text such as "day=15, week=90"."""


def as_menu(value: Any) -> Menu:
    """A menu from any form that `ski_env.load_menu` takes."""
    if isinstance(value, Menu):
        return value
    if isinstance(value, list | tuple):
        return Menu(value)
    if isinstance(value, str) and value in PRICE_LISTS:
        return PRICE_LISTS[value]
    from ski_env.files import load_menu

    return load_menu(value)


def as_trips(durations: Any, predictions: Any) -> Trips:
    """Trips from a `Trips`, a list of days or a file. Any `predictions` replace their own."""
    if isinstance(durations, str) and durations == HOTEL:
        durations = for_training(hotel_stays())
    if isinstance(predictions, str | os.PathLike):
        from ski_env.files.trips import read_predictions

        predictions = read_predictions(predictions)
    if isinstance(durations, str | os.PathLike):
        from ski_env.files.trips import read_with

        return read_with(durations, predictions)
    if not isinstance(durations, Trips):
        return Trips(durations, predictions)
    return durations if predictions is None else Trips(durations.days, predictions, durations.notes)


def as_calendars(value: Any) -> Calendars:
    """Calendars from a `Calendars`, lists of 0 and 1, or a file."""
    if isinstance(value, str) and value == AIRCRAFT:
        return for_training(aircraft_days())
    if not isinstance(value, str | os.PathLike):
        return value if isinstance(value, Calendars) else Calendars(value)
    from ski_env.files import read_calendars

    return read_calendars(value)


def imported(name: str) -> Any:
    """What "module:attribute" names."""
    try:
        return pkgutil.resolve_name(name)
    except (ImportError, AttributeError, SyntaxError, ValueError, TypeError) as error:
        raise InputError(f"Cannot import {name}: {error}.") from None


def import_name(function: Callable[..., Any]) -> str | None:
    """The "module:attribute" under which this very function is found, if there is one."""
    try:
        name = f"{function.__module__}:{function.__qualname__}"
        return name if imported(name) is function else None
    except (InputError, AttributeError):
        return None


def as_robustness(value: Any) -> float | None:
    """A checked bound on the worst case, or None for no bound."""
    return None if value is None or value == math.inf else number("robustness", value, 1e-9, 1e100)
