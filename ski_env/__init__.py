"""The multi-option ski rental problem. Importing this package registers its environments."""

import importlib
from typing import TYPE_CHECKING, Any

import gymnasium

from ski_env.checks import InputError
from ski_env.env import SkiRentalEnv
from ski_env.menu import Menu
from ski_env.trips import Trips
from ski_env.vector import SkiRentalVectorEnv

if TYPE_CHECKING:
    from ski_env.files import load_menu, read_menu, read_trips

__all__ = [
    "IDS",
    "InputError",
    "Menu",
    "SkiRentalEnv",
    "SkiRentalVectorEnv",
    "Trips",
    "load_menu",
    "read_menu",
    "read_trips",
]

IDS = {
    "MultiSkiRental-v0": "paper",
    "MultiSkiRentalHard-v0": "hard",
    "RentOrBuy-v0": "rent-or-buy",
}
"""Each registered id, with its scenario."""

for _id, _scenario in IDS.items():
    gymnasium.register(
        _id,
        entry_point="ski_env.env:SkiRentalEnv",
        vector_entry_point="ski_env.vector:SkiRentalVectorEnv",
        kwargs={"scenario": _scenario},
    )


def __getattr__(name: str) -> Any:
    """The file readers, which are imported only when one is asked for."""
    if name != "files" and name not in __all__:
        raise AttributeError(f"module 'ski_env' has no attribute {name!r}")
    files = importlib.import_module("ski_env.files")
    return files if name == "files" else getattr(files, name)
