"""How a policy is played on calendars."""

import functools
from typing import Any, NamedTuple

import numpy as np

from baselines.algorithms.scattered import ScatteredPolicy
from baselines.claims import plays_as_built_in
from baselines.players import BatchedPlayer, Bought, GamePlayer, game_player
from baselines.policy import Policy, extras, fitted, for_problem
from baselines.registry import resolve
from ski_env.common.given import as_menu
from ski_env.permits.game import PermitGame
from ski_env.permits.setting import PermitSetting
from ski_env.plumbing.checks import InputError, Ints, whole
from ski_env.problems import PERMITS
from ski_env.records import as_calendar


class ArrayPlayer(BatchedPlayer):
    """A built-in policy, which reads the game's own arrays. That spares infos and observations."""

    def _act(self, game: PermitGame) -> Ints:
        return self.policy.choose_from(game.arrays)


def as_player(policy: Any, setting: PermitSetting) -> GamePlayer:
    """The quickest way to play this policy in this setting."""
    # Those arrays hold later days' opt too, so no code of a user's is shown them.
    if isinstance(policy, ScatteredPolicy) and plays_as_built_in(policy):
        unobserved = functools.partial(PermitGame, observed=False)
        return ArrayPlayer(policy, extras(policy), setting, unobserved)
    return game_player(policy, setting, PermitGame)


def as_purchases(bought: Bought) -> tuple[tuple[int, int], ...]:
    """One row of `Bought`, as (day, option) pairs."""
    return tuple((day + 1, int(bought[day])) for day in np.flatnonzero(bought >= 0).tolist())


class Replay(NamedTuple):
    """What a policy did on one calendar.

    Attributes:
        purchases: Its (day, option) pairs, with days counted from 1.
        spent: Their cost.
    """

    purchases: tuple[tuple[int, int], ...]
    spent: float


def replay(
    policy: str | Policy,
    menu: Any,
    calendar: Any,
    forecast: Any = None,
    *,
    robustness: float | None = None,
    seed: int = 0,
) -> Replay:
    """Play a policy on one calendar, which it learns day by day.

    Args:
        policy: A name for `make`, or a policy.
        menu: Any form that the environment takes.
        calendar: A 0 or a 1 for each day. Its length is the horizon.
        forecast: A chance for each day, or one for all days; by default a half.
        robustness: Play under the environment's shield.
        seed: The seed that the policy gets.

    Example:
        >>> replay("meyerson", "transit", [1, 0, 1, 1, 0, 0, 1])
        Replay(purchases=((1, 0), (3, 1), (7, 2)), spent=58.0)
    """
    label, given = resolve(policy)
    if extras(given).needs_fit:
        raise InputError(f"{label} learns from earlier calendars, so it needs evaluate.")
    setting = PermitSetting(
        menu=as_menu(menu),
        calendars=[as_calendar(calendar)],
        forecasts=forecast,
        robustness=robustness,
    )
    episodes = setting.drawn(0, 0, 1)
    seeds = np.array([whole("seed", seed, 0, 2**32 - 1)])
    player = as_player(fitted(for_problem(PERMITS, label, given), setting), setting)
    spent, bought = player.buy(episodes, seeds)
    return Replay(as_purchases(bought[0]), float(spent[0]))
