"""Which of the two problems some arguments describe: one unbroken trip, or scattered days."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ski_env.common.own_scenario import OwnScenario, is_own
from ski_env.common.vector import NativeVectorEnv
from ski_env.permits.env import ParkingPermitVectorEnv
from ski_env.permits.setting import SPELLS
from ski_env.trip.vector import SkiRentalVectorEnv


def is_scattered(arguments: Mapping[str, Any]) -> bool:
    """Whether they name `spells`, calendars, or a user's scenario that returns a calendar."""
    scenario = arguments.get("scenario")
    if any(arguments.get(key) is not None for key in ("calendars", "forecasts")):
        return True
    if is_own(scenario):
        returns = "(menu, days, prediction) or (menu, calendar, forecast)"
        return bool(np.iterable(OwnScenario(scenario, returns).draw(0, 0)[1]))
    return isinstance(scenario, str) and scenario == SPELLS


def vector_env_type(arguments: Mapping[str, Any]) -> type[NativeVectorEnv]:
    """The native vector environment that takes these arguments."""
    return ParkingPermitVectorEnv if is_scattered(arguments) else SkiRentalVectorEnv
