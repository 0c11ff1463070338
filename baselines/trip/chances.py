"""Asking a policy for its chances in any states, and checking that it really plays by them."""

import numpy as np

from baselines.players import GamePlayer
from baselines.scoring.contest import policy_seeds
from baselines.trip.playing import walked
from ski_env.common.state import as_bought
from ski_env.plumbing.checks import Floats, InputError, Ints
from ski_env.trip.game import Game

FEWEST_EPISODES, LONG_EPISODES, LONGEST = 64, 8, 1000
"""The check plays at least so many episodes. So many of them last to the horizon, or for so many
days, and the later ones are ever shorter."""
DEVIATIONS = 4.5
"""How far an option's purchases may be from their expected number, in standard deviations."""


class Chances:
    """What a policy's `act_probabilities` says, with no episode under way."""

    def __init__(self, player: GamePlayer) -> None:
        self.player, self.menu = player, player.rules.menu
        self._game = Game(player.rules, 1)

    def __call__(self, predictions: Ints, covered: Floats, spent: Floats) -> Floats:
        """The chance that each option is bought, with a row for each state."""
        rows, game = len(predictions), self._game_of(len(predictions))
        game.state["prediction"][:rows] = predictions
        game.move_to(covered, spent)
        infos = {name: values[:rows] for name, values in game.batch_infos().items()}
        allowed = infos["action_mask"].copy()
        stated = self.player.policy.act_probabilities(game.observations[:rows].copy(), infos)
        stated = np.asarray(stated, float)
        if stated.shape != allowed.shape or not are_chances(stated).all():
            raise InputError(
                f"act_probabilities must return chances of shape {allowed.shape}: a row for each "
                f"observation, which sums to 1. It returned {np.array2string(stated, threshold=8)}."
            )
        stated = stated.clip(0)
        return as_bought(stated / stated.sum(axis=1, keepdims=True), allowed)

    def _game_of(self, rows: int) -> Game:
        """A game with enough copies, but not so many that their infos are slow to make."""
        if self._game.done[0] or not rows <= self._game.copies <= 4 * rows + 64:
            copies = rows + rows // 4
            episodes, self._game = self.player.rules.blank(copies), Game(self.player.rules, copies)
            episodes.trips[:] = episodes.predictions[:] = self.player.rules.horizon
            self._game.load(episodes)
        return self._game


def are_chances(rows: Floats) -> np.ndarray:
    """For each row, whether it sums to 1 with no negative number, up to any network's rounding."""
    return (rows.min(axis=1) > -1e-3) & (abs(rows.sum(axis=1) - 1) < 0.01)


def plays_by_them(chances: Chances, predictions: Ints, samples: int, key: int) -> bool:
    """Whether so many real episodes, and one at each prediction, bear out the stated chances.

    An episode's chances must stay the same once other episodes have been played, as they do not
    if `reset` sets them. And the purchases must look drawn from them.
    """
    count, longest = max(len(predictions), samples, FEWEST_EPISODES), chances.player.rules.horizon
    shuffled = np.resize(np.random.default_rng(key).permutation(predictions), count)
    shares = np.minimum(LONG_EPISODES / np.arange(1, count + 1), 1)
    trips = np.ceil(shares * min(longest, LONGEST)).astype(int)
    episodes = []
    for prediction, seed, trip in zip(
        shuffled, policy_seeds(key, np.arange(count)), trips, strict=True
    ):
        (by_day,) = walked(chances.player, np.array([prediction]), np.array([seed]), trip)
        covered, options = np.flatnonzero(by_day >= 0), by_day[by_day >= 0]
        spent = np.append(0, chances.menu.costs[options].cumsum()[:-1])
        met = np.full(len(options), prediction), covered.astype(float), spent
        episodes.append((*met, options, chances(*met)))

    *states, options, at_the_time = map(np.concatenate, zip(*episodes, strict=True))
    stated = chances(*states)
    surplus = np.bincount(options, minlength=len(chances.menu)) - stated.sum(axis=0)
    deviation = np.sqrt((stated * abs(1 - stated)).sum(axis=0))
    return bool(
        np.allclose(stated, at_the_time, 1e-3, 1e-6)
        and stated[np.arange(len(options)), options].min() > 0
        and (abs(surplus) <= DEVIATIONS * (deviation + 1)).all()
    )
