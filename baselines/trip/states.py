"""The audit of a policy that states its chances, by weighted states and with no walks.

A trip's state is the days covered and the amount spent. All the weight begins on (0, 0). Day by
day, the policy is asked for its chances in each state, and each option takes its share of the
weight on to the state that follows. Its price counts by that share, so even a very rare purchase
counts in full.

All the states are kept for as long as that is little work. But there can be 10^13, so after that
each day keeps only a few, which `thin` draws without bias.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from baselines.scoring.results import t95
from baselines.trip.chances import Chances
from ski_env.common.draws import first_draws, subkey, subkeys
from ski_env.plumbing.checks import Floats
from ski_env.plumbing.compiled import kernel

REPEATS = 4
"""Runs at each prediction. Every run is thinned by its own draws."""
ROUNDING = 1e-5
"""The share of the spending that a network's rounding may change. No interval is narrower."""
SAME_AMOUNT = 1e-12
"""Sums of the same prices in another order differ by less than this share."""


def expected_payments(
    chances: Chances, predictions: Sequence[int], few: int, many: int, key: int
) -> tuple[Floats, np.ndarray]:
    """The payment on each day, by prediction and repeat; and whether each run had to be thinned.

    A run keeps all its states until a day has over `many`, and from then on it keeps `few`.
    """
    menu, horizon = chances.menu, chances.player.rules.horizon
    predicted, runs = np.repeat(predictions, REPEATS), len(predictions) * REPEATS
    numbers = REPEATS * predicted + np.arange(runs) % REPEATS

    paid, thinned = np.zeros((runs, horizon)), np.zeros(runs, bool)
    # By the days covered: the amounts and the weights that lead there, with a row for each run.
    arriving = defaultdict(list, {0: [(np.zeros((runs, 1)), np.ones((runs, 1)))]})
    for covered in range(horizon):
        if covered not in arriving:
            continue
        spent, weights = map(np.hstack, zip(*arriving.pop(covered), strict=True))
        draws = first_draws(subkeys(subkey(key, covered), numbers))
        spent, weights = thin(spent, weights, few, many, draws, thinned)
        live, shares = weights > 0, np.zeros((*weights.shape, len(menu)))
        at = predicted[live.nonzero()[0]]
        shares[live] = chances(at, np.full(len(at), float(covered)), spent[live])
        shares *= weights[..., None]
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


@kernel
def thin(
    spent: Floats, weights: Floats, few: int, many: int, draws: Floats, thinned: np.ndarray
) -> Floats:
    """The amounts and the weights that each run keeps. In expectation, no weight changes.

    A run with over `many` states is marked in `thinned`, and a marked run keeps only `few`. In
    order of spending, the weight is cut into equal slices, and one state is drawn from each. A
    state that is heavier than a slice stays as it is, which leaves finer slices for the rare ones.
    """
    states, widest = np.zeros((2, len(spent), many)), 0
    for run in range(len(spent)):
        amounts, shares = _merged(spent[run], weights[run])
        thinned[run] |= len(shares) > many
        most, width = few if thinned[run] else many, 0.0
        if len(shares) > most:
            lightest = np.cumsum(shares[np.argsort(shares)])
            width = min([lightest[-1 - heavy] / (most - heavy) for heavy in range(most)])
        kept, position = 0, draws[run]
        for i in range(len(shares)):
            position += shares[i] / max(shares[i], width)
            if position >= 1 and kept < most:
                states[0, run, kept], states[1, run, kept] = amounts[i], max(shares[i], width)
                kept, position = kept + 1, position - 1
        widest = max(widest, kept)
    return states[:, :, :widest]  # in a tuple of arrays, numba would turn Ctrl-C into a SystemError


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
