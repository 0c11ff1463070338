"""Stand-ins for released names whose concept has gone. Nothing in the project uses them.

`moved` says under which old paths they are found.
"""

from collections import namedtuple
from collections.abc import Mapping
from typing import Any

from ski_env.common.vector import BaseVectorEnv
from ski_env.files.log_columns import Layout
from ski_env.files.table import Table
from ski_env.files.trips import read_log
from ski_env.permits.game import new_arrays, too_many_options
from ski_env.permits.state import Arrays
from ski_env.permits.vector import ParkingPermitVectorEnv
from ski_env.plumbing.checks import InputError
from ski_env.problems import PERMITS, problem_of
from ski_env.records import Trips
from ski_env.trip.vector import SkiRentalVectorEnv

Diary = namedtuple(
    "Diary", "menus useful forecasts history tables notes state observations masks scratch rho"
)


def new_diary(copies: int, options: int, horizon: int, rho: float, observed: bool) -> Diary:
    """Now `new_arrays`."""
    return Diary(*new_arrays(copies, options, horizon, rho, observed))


def refuse_menu(diary: Diary, i: int) -> InputError:
    """Now `too_many_options`."""
    return too_many_options(Arrays(*diary), i)


def is_scattered(arguments: Mapping[str, Any]) -> bool:
    """Now `problem_of`."""
    return problem_of(arguments) == PERMITS


def vector_env_type(arguments: Mapping[str, Any]) -> type[BaseVectorEnv]:
    """Now the `vector_env` of `baselines.problems.Problem`."""
    return ParkingPermitVectorEnv if is_scattered(arguments) else SkiRentalVectorEnv


def trips_in(
    table: Table, layout: Layout, predicted: int | None, order: str | None, decimal: str | None
) -> Trips:
    """Now `read_log`, with no column doubted."""
    return read_log(table, layout, predicted, order, decimal, layout.days, "none")[0]
