"""The network that all options share, in numpy. `networks.shared` trains the same one.

Each option is embedded from its own features and the global ones. The mean and the maximum of
those embeddings tell every option what else is on the menu, and a last layer scores each. No
weight depends on the number of options.
"""

import numpy as np

from ski_env.common.observation import Observations
from ski_env.plumbing.checks import Floats
from ski_env.trip.observation import GLOBALS, PER_OPTION

Weights = dict[str, np.ndarray]
OPTIONS_AT_ONCE = 2**11
"""How many options are scored in one pass. So few keep its arrays in the processor's cache."""


def shapes(
    width: int, features: tuple[int, int] = (GLOBALS, PER_OPTION)
) -> dict[str, tuple[int, ...]]:
    """The arrays of a network of this width, on so many global features and so many an option."""
    return {
        "shared.weight": (width, features[0]),
        "shared.bias": (width,),
        "option.weight": (width, features[1]),
        "context.weight": (width, 2 * width),
        "context.bias": (width,),
        "hidden.weight": (width, width),
        "score.weight": (1, width),
    }


def scores(weights: Weights, observations: Observations) -> Floats:
    """A score for each option, a row per observation.

    It has the weights' precision. That of a loaded agent is double, so that a batch's size changes
    no choice.
    """
    first, each = weights["shared.weight"].shape[1], weights["option.weight"].shape[1]
    options = (observations.shape[1] - first) // each
    rows = max(1, OPTIONS_AT_ONCE // options)
    scored = np.empty((len(observations), options))
    for start in range(0, len(observations), rows):
        inputs = observations[start : start + rows].astype(weights["score.weight"].dtype)
        blocks = inputs[:, first:].reshape(len(inputs), options, each).swapaxes(0, 1)
        scored[start : start + rows] = _forward(weights, inputs[:, :first], blocks).T
    return scored


def _forward(weights: Weights, common: Floats, blocks: Floats) -> Floats:
    """The scores, from the global features and each option's block of features.

    The options are the first axis, as numpy is much quicker to sum and to broadcast along that.
    """

    def layer(name: str, inputs: Floats) -> Floats:
        return inputs @ weights[f"{name}.weight"].T

    # Both layers share one block of memory. Two would go back to the system after each pass.
    shape = 2, *blocks.shape[:2], len(weights["shared.bias"])
    embedded, hidden = np.empty(shape, blocks.dtype)
    np.matmul(blocks, weights["option.weight"].T, out=embedded)
    embedded += layer("shared", common) + weights["shared.bias"]
    zeros = np.zeros_like(embedded[0])  # quicker to compare with than one zero is
    np.maximum(embedded, zeros, out=embedded)
    menu = np.hstack((embedded.mean(axis=0), embedded.max(axis=0)))
    np.matmul(embedded, weights["hidden.weight"].T, out=hidden)
    hidden += layer("context", menu) + weights["context.bias"]
    return layer("score", np.maximum(hidden, zeros, out=hidden))[..., 0]
