"""How a policy is played on trips."""

from collections.abc import Callable
from typing import Any

import numpy as np

from baselines.algorithms.base import Algorithm
from baselines.claims import plays_as_built_in
from baselines.players import Bought, GamePlayer, Player, ScheduledPlayer, game_player
from baselines.policy import extras
from baselines.schedule import from_options
from ski_env.plumbing.checks import Floats, Ints
from ski_env.trip.game import Game
from ski_env.trip.setting import Setting


def as_player(policy: Any, setting: Setting) -> Player:
    """The quickest way to play this policy in this setting."""
    offers = extras(policy)
    if setting.robustness is not None or not offers.schedule:  # a shield may overrule a schedule
        return game_player(policy, setting, Game)
    player = ScheduledPlayer(policy, offers, setting)
    player.compiled = isinstance(policy, Algorithm) and plays_as_built_in(policy)
    return player


def purchases(policy: Any, setting: Setting, prediction: int, seed: int) -> Floats:
    """The schedule of one walk to the horizon, on the setting's fixed menu."""
    player = game_player(policy, setting, Game)
    (bought,) = walked(player, np.array([prediction]), np.array([seed]), setting.horizon)
    return from_options(player.rules.menu.arrays[0], bought[bought >= 0].astype(np.int64))


def walked(player: GamePlayer, predictions: Ints, seeds: Ints, days: int) -> Bought:
    """What it buys on a trip of so many days: a row for each prediction, with its own seed."""
    episodes = player.rules.blank(len(seeds))
    episodes.trips[:], episodes.predictions[:] = days, predictions
    return player.buy(episodes, seeds)[1][:, :days]


def billed(played: Floats | None, scheduled: Callable[[bool], Floats], whole_plans: bool) -> Floats:
    """What a policy is charged. Upfront billing charges each plan of its schedule as a whole.

    Args:
        played: What it paid in the game; or None, if its schedule stands for its play.
        scheduled: Gives what its schedule pays, upfront or not.
        whole_plans: Whether billing is upfront, and the policy appends plans.
    """
    # A subclass has the plans that it inherits only if it buys just those.
    if played is None or (whole_plans and np.allclose(played, scheduled(False), 1e-9, 0)):
        return scheduled(whole_plans)
    return played


def billing_note(player: Player, upfront: bool) -> str:
    """What a result must say, if billing is upfront and this player may be billed lazily."""
    if upfront and not player.offers.appends_plans:
        return "was billed lazily, as it buys one option at a time"
    if upfront and not isinstance(player, ScheduledPlayer):
        return "was billed lazily if it bought anything but its parent's plans"
    return ""
