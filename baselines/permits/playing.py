"""Playing a policy on given calendars, by the fastest way that it allows."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from baselines.policy import Info, Policy, _meant_for, extras, fitted
from baselines.registry import resolve
from ski_env.common.game import BOUGHT, DAY, DONE, SPENT
from ski_env.common.given import as_menu
from ski_env.menu import Menu
from ski_env.permits.env import ParkingPermitEnv
from ski_env.permits.game import PermitGame
from ski_env.permits.records import as_calendar
from ski_env.permits.setting import PermitEpisodes, PermitSetting
from ski_env.plumbing.checks import Floats, InputError, Ints, whole

Bought = NDArray[np.int16]
"""A row an episode and a column a day: the option that was bought, or -1."""


def player(label: str, policy: Any) -> Any:
    """The policy as it plays on scattered days, unless it is meant for trips alone."""
    _meant_for("permits", label, policy)
    twin = extras(policy)._on_scattered_days
    return policy if twin is None else twin()


def play(
    policy: Any, setting: PermitSetting, episodes: PermitEpisodes, seeds: Ints
) -> tuple[Floats, Bought]:
    """What the policy pays in each episode under the setting's rules, and what it buys."""
    offered = extras(policy)
    rules = setting.rules("purchase" if offered.skips_covered_days else setting.step)
    if not (offered._act_on or offered.act_batch):
        return _one_by_one(policy, rules, episodes, seeds)
    game = PermitGame(rules, len(seeds), observed=not offered._act_on)
    game.load(episodes)

    def infos() -> Info:
        return game.infos(shared_forecasts=True) | {"done": game.state[:, DONE] != 0}

    if act_on := offered._act_on:
        return _side_by_side(game, lambda: act_on(game.diary))
    if offered.reset_batch:
        offered.reset_batch(infos(), seeds.copy())
    return _side_by_side(game, lambda: policy.act_batch(game.observations.copy(), infos()))


def _side_by_side(game: PermitGame, act: Callable[[], Any]) -> tuple[Floats, Bought]:
    state = game.state
    bought = np.full((game.copies, game.setting.horizon + 2), -1, np.int16)  # by day, and one past
    while not state[:, DONE].all():
        days = state[:, DAY].astype(np.int64)
        game.advance(game.as_actions(act()))
        bought[game.everyone, days] = state[:, BOUGHT]
    return state[:, SPENT], bought[:, 1:-1]


def _one_by_one(
    policy: Policy, rules: PermitSetting, episodes: PermitEpisodes, seeds: Ints
) -> tuple[Floats, Bought]:
    menus = [rules.menu or Menu.from_arrays(*row) for row in zip(*episodes[:2], strict=True)]
    env = ParkingPermitEnv(
        menu=menus[0], horizon=rules.horizon, step=rules.step, robustness=rules.robustness
    )
    spent, bought = np.empty(len(seeds)), np.full(episodes.calendars.shape, -1, np.int16)
    for i, menu in enumerate(menus):
        pins = {"menu": menu, "calendar": episodes.calendars[i], "forecast": episodes.forecasts[i]}
        (obs, info), done = env.reset(options=pins), False
        policy.reset(info, seed=int(seeds[i]))
        while not done:
            day = int(env.game.state.item(DAY))
            obs, _, done, _, info = env.step(policy.act(obs, info))
            bought[i, day - 1] = env.game.state.item(BOUGHT)
        spent[i] = info["spent"]
    return spent, bought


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
    episodes = setting.numbered(0, 0, 1, replayed=True)
    seeds = np.array([whole("seed", seed, 0, 2**32 - 1)])
    spent, bought = play(fitted(player(label, given), setting), setting, episodes, seeds)
    return Replay(as_purchases(bought[0]), float(spent[0]))
