"""What a randomized optimum buys once its robustness no longer binds."""

import numpy as np

from ski_env.optima.prices import TOLERANCE
from ski_env.plumbing.checks import Floats, Ints
from ski_env.plumbing.compiled import kernel
from ski_env.trip.shield import after


def weights(chances: Floats, opt: Floats) -> Floats:
    """What a unit of money paid at each node adds to the mean ratio, for each row of `chances`."""
    return np.ascontiguousarray((chances / opt)[..., ::-1].cumsum(axis=-1)[..., ::-1])


@kernel
def best(days: Floats, costs: Floats, weights: Floats, share: float) -> tuple[Floats, Ints]:
    """The shortest paths, with no robustness to keep, for two means: a row of `weights` each.

    The second mean counts for `share` of the first. They are summed apart, so that rounding in
    the first does not hide the second.

    Returns:
        For each node, what is still to come of each mean; and the option to buy there.
    """
    horizon = weights.shape[1]
    values, choices = np.zeros((2, horizon + 1)), np.zeros(horizon, np.int64)
    for node in range(horizon - 1, -1, -1):
        for i in range(len(days)):
            end = after(node, days[i], horizon)
            first = costs[i] * weights[0, node] + values[0, end]
            then = costs[i] * weights[1, node] + values[1, end]
            gain = values[0, node] - first
            gain = gain if abs(gain) > TOLERANCE * first else 0.0
            if i == 0 or gain + share * (values[1, node] - then * (1 + TOLERANCE)) > 0:
                values[0, node], values[1, node], choices[node] = first, then, i
    return values, choices
