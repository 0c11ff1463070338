"""The multi-option ski rental problem. Importing this package registers its environments."""

import importlib
from typing import TYPE_CHECKING, Any

from ski_env import ids
from ski_env.menu import Menu
from ski_env.permits.env import ParkingPermitEnv
from ski_env.permits.vector import ParkingPermitVectorEnv
from ski_env.plumbing.checks import InputError
from ski_env.records import Calendars, Trips
from ski_env.trip.env import SkiRentalEnv
from ski_env.trip.vector import SkiRentalVectorEnv

if TYPE_CHECKING:
    from ski_env.files import FileWarning, load_menu, read_calendars, read_menu, read_trips

__version__ = "0.3.0"
__all__ = [
    "Calendars",
    "FileWarning",
    "InputError",
    "Menu",
    "ParkingPermitEnv",
    "ParkingPermitVectorEnv",
    "SkiRentalEnv",
    "SkiRentalVectorEnv",
    "Trips",
    "load_menu",
    "read_calendars",
    "read_menu",
    "read_trips",
]

ids.register()


def __getattr__(name: str) -> Any:
    """The file readers, which are imported only when one is asked for."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module("ski_env.files"), name)
