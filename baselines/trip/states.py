"""The audit of a policy that states its chances, by weighted states and with no walks.

A trip's state is the days covered and the amount spent. All the weight begins on (0, 0). Day by
day, the policy is asked for its chances in each state, and each option takes its share of the
weight on to the state that follows. Its price counts by that share, so even a very rare purchase
counts in full.

There can be 10^13 states, so each day keeps only a few, which `thin` draws without bias.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from baselines.players import Player
from baselines.scoring.results import t95
from ski_env.common.draws import first_draws, subkey, subkeys
from ski_env.common.state import as_bought
from ski_env.plumbing.checks import Floats, InputError
from ski_env.plumbing.compiled import kernel
from ski_env.trip.game import Game

REPEATS = 4
"""Runs at each prediction. Every run is thinned by its own draws."""
ROUNDING = 1e-5
"""The share of the spending that a network's rounding may change. No interval is narrower."""
SAME_AMOUNT = 1e-12
"""Sums of the same prices in another order differ by less than this share."""


def expected_payments(
    player: Player, predictions: Sequence[int], states: int, key: int
) -> tuple[Floats, np.ndarray]:
    """The payment on each day, by prediction and repeat; and whether each run had to be thinned."""
    menu, horizon = player.rules.menu, player.rules.horizon
    runs = len(predictions) * REPEATS
    numbers = np.add.outer(REPEATS * np.array(predictions), np.arange(REPEATS)).ravel()
    episodes = player.rules.blank(runs * states)
    episodes.trips[:], episodes.predictions[:] = horizon, np.repeat(predictions, REPEATS * states)
    game = Game(player.rules, runs * states)
    game.load(episodes)

    paid, thinned = np.zeros((runs, horizon)), np.zeros(runs, bool)
    # By the days covered: the amounts and the weights that lead there, with a row for each run.
    arriving = defaultdict(list, {0: [(np.zeros((runs, 1)), np.ones((runs, 1)))]})
    for covered in range(horizon):
        if covered not in arriving:
            continue
        spent, weights = map(np.hstack, zip(*arriving.pop(covered), strict=True))
        draws = first_draws(subkeys(subkey(key, covered), numbers))
        spent, weights = thin(spent, weights, states, draws, thinned)
        shares = weights[..., None] * _chances(player, game, covered, spent, weights > 0)
        paid[:, covered] = shares.sum(axis=1) @ menu.costs
        for option in np.flatnonzero(shares.any(axis=(0, 1)) & (covered + menu.days < horizon)):
            then = spent + menu.costs[option], shares[..., option].copy()
            arriving[covered + int(menu.days[option])].append(then)
    return paid.reshape(-1, REPEATS, horizon), thinned.reshape(-1, REPEATS)


def intervals(spent: Floats) -> Floats:
    """Half the width of a 95% interval for the mean of the repeats, by prediction and day.

    One prediction's repeats can all miss the same state, and agree on a wrong figure. Those of
    the other predictions are likely to meet it. So none is trusted more than they are on average.
    """
    mean = spent.mean(axis=1)
    variances = spent.var(axis=1, ddof=1) / REPEATS / mean**2
    shares = t95(REPEATS) * np.sqrt(np.maximum(variances, variances.mean(axis=0)))
    return np.maximum(shares, ROUNDING) * mean


def _chances(player: Player, game: Game, covered: int, spent: Floats, live: np.ndarray) -> Floats:
    """The chance that each option is bought, in each state that has any weight."""
    game.move_to(np.full(game.copies, float(covered)), spent.ravel())
    rows = np.flatnonzero(live)
    infos = {name: values[rows] for name, values in game.batch_infos().items()}
    allowed = infos["action_mask"].copy()
    stated = np.asarray(player.policy.act_probabilities(game.observations[rows], infos), float)
    if stated.shape != allowed.shape or not _are_chances(stated):
        raise InputError(
            f"act_probabilities must return chances of shape {allowed.shape}: a row for each "
            f"observation, which sums to 1. It returned {np.array2string(stated, threshold=8)}."
        )
    chances = np.zeros((*live.shape, allowed.shape[1]))
    chances[live] = as_bought(stated / stated.sum(axis=1, keepdims=True), allowed)
    return chances


def _are_chances(rows: Floats) -> bool:
    return bool(rows.min() >= 0 and abs(rows.sum(axis=1) - 1).max() < 0.01)  # in half precision too


@kernel
def thin(
    spent: Floats, weights: Floats, most: int, draws: Floats, thinned: np.ndarray
) -> tuple[Floats, Floats]:
    """At most so many states for each run, each of which keeps its weight in expectation.

    In order of spending, the weight is cut into equal slices, and one state is drawn from each. A
    state that is heavier than a slice stays as it is, which leaves finer slices for the rare ones.
    A run that had too many states is marked in `thinned`.
    """
    kept_spent, kept_weights = np.zeros((len(spent), most)), np.zeros((len(spent), most))
    for run in range(len(spent)):
        amounts, shares = _merged(spent[run], weights[run])
        width = 0.0
        if len(shares) > most:
            thinned[run] = True
            lightest = np.cumsum(shares[np.argsort(shares)])
            width = min([lightest[-1 - heavy] / (most - heavy) for heavy in range(most)])
        kept, position = 0, draws[run]
        for i in range(len(shares)):
            position += shares[i] / max(shares[i], width)
            if position >= 1 and kept < most:
                kept_spent[run, kept], kept_weights[run, kept] = amounts[i], max(shares[i], width)
                kept, position = kept + 1, position - 1
    return kept_spent, kept_weights


@kernel
def _merged(spent: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The different amounts that have any weight, in order, and the weight of each."""
    amounts, shares, count = np.empty(len(spent)), np.zeros(len(spent)), 0
    for i in np.argsort(spent):
        if weights[i] > 0:
            if count == 0 or spent[i] > amounts[count - 1] * (1 + SAME_AMOUNT):
                amounts[count], count = spent[i], count + 1
            shares[count - 1] += weights[i]
    return amounts[:count], shares[:count]
