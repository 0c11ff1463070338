"""How a policy is played on trips."""

from typing import Any

import numpy as np

from baselines.algorithms.base import Algorithm
from baselines.claims import plays_as_built_in
from baselines.players import GamePlayer, Player, ScheduledPlayer, game_player
from baselines.policy import extras
from baselines.schedule import from_options
from ski_env.plumbing.checks import Floats
from ski_env.trip.game import Game
from ski_env.trip.setting import Setting


def as_player(policy: Any, setting: Setting, alone: bool = False) -> Player:
    """The quickest way to play this policy in this setting, on many trips or one `alone`."""
    offers = extras(policy)
    if setting.robustness is not None or not offers.schedule:  # a shield may overrule a schedule
        return game_player(policy, setting, Game, alone)
    player = ScheduledPlayer(policy, offers, setting)
    player.compiled = isinstance(policy, Algorithm) and plays_as_built_in(policy)
    return player


def purchases(policy: Any, setting: Setting, prediction: int, seed: int) -> Floats:
    """The schedule of one walk to the horizon, on the setting's fixed menu."""
    return walked(game_player(policy, setting, Game, alone=True), prediction, seed)


def walked(player: GamePlayer, prediction: int, seed: int) -> Floats:
    """`purchases`, for a policy that is resolved already."""
    episode = player.rules.blank(1)
    episode.trips[0], episode.predictions[0] = player.rules.horizon, prediction
    (bought,) = player.buy(episode, np.array([seed]))[1]
    return from_options(episode.days[0], bought[bought >= 0].astype(np.int64))
