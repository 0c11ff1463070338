"""The two problems, and the one place that decides which of them is meant."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ski_env.common.own_scenario import OwnScenario, is_own
from ski_env.common.setting import Variant

TRIP = "trip"
"""One unbroken trip of unknown length."""
PERMITS = "permits"
"""Scattered days, each known only on its morning."""
SPELLS = "spells"
"""The built-in scenario of scattered days."""
IN_WORDS = {TRIP: "one unbroken trip", PERMITS: "scattered days (ParkingPermit-v0)"}
"""Every problem, as messages call it."""


def problem_of(arguments: Mapping[str, Any], declared: Iterable[str | None] = ()) -> str:
    """The problem that an environment's arguments describe.

    Where they name no scenario, policies that have `declared` their problem may settle it.

    Example:
        >>> problem_of({"menu": "ski"}), problem_of({"calendars": [[1, 0, 1]]})
        ('trip', 'permits')
    """
    if arguments.get("calendars") is not None or arguments.get("forecasts") is not None:
        return PERMITS
    scenario = arguments.get("scenario")
    if isinstance(scenario, Variant):
        scenario = scenario.scenario
    if scenario is None:
        return PERMITS if PERMITS in declared else TRIP
    if is_own(scenario):
        returns = "(menu, days, prediction) or (menu, calendar, forecast)"
        _, days_or_calendar, _ = OwnScenario(scenario, returns).draw(0, 0)
        return PERMITS if np.iterable(days_or_calendar) else TRIP
    return PERMITS if isinstance(scenario, str) and scenario == SPELLS else TRIP


def problem_of_info(info: Mapping[str, Any]) -> str:
    """The problem of the environment that gave this info, or these infos."""
    return PERMITS if "history" in info else TRIP
