"""The multi-option ski rental problem. Importing this package registers its environments."""

import importlib
from typing import TYPE_CHECKING, Any

from ski_env.former.importer import old_name  # first, as it sees to the imports below

# isort: split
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

__version__ = "0.2.0"
__all__ = [
    "IDS",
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

IDS = {
    "MultiSkiRental-v0": "paper",
    "MultiSkiRentalHard-v0": "hard",
    "RentOrBuy-v0": "rent-or-buy",
}
"""The three ids that differ only in their scenario. `ski_env.ids` has all the ids."""

ids.register()


def __getattr__(name: str) -> Any:
    """The file readers, which are imported only when one is asked for; and old names."""
    if name != "files" and name not in __all__:
        return old_name(__name__, name)
    files = importlib.import_module("ski_env.files")
    return files if name == "files" else getattr(files, name)
