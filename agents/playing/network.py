"""The network that all options share, in numpy. `torch_network` trains the same one.

Each option is embedded from its own features and the global ones. The mean and the maximum of
those embeddings tell every option what else is on the menu, and a last layer scores each. No
weight depends on the number of options.
"""

import numpy as np

from ski_env.common.observation import Observations
from ski_env.plumbing.checks import Floats
from ski_env.trip.observation import GLOBALS, PER_OPTION

Weights = dict[str, np.ndarray]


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
    """A score for each option, a row per observation."""

    def layer(name: str, inputs: Floats) -> Floats:
        outputs = inputs.reshape(-1, inputs.shape[-1]) @ weights[f"{name}.weight"].T
        return outputs.reshape(*inputs.shape[:-1], -1) + weights.get(f"{name}.bias", 0.0)

    inputs = observations.astype(np.float64)  # so that a batch's size changes no choice
    first, each = weights["shared.weight"].shape[1], weights["option.weight"].shape[1]
    blocks = inputs[:, first:].reshape(len(inputs), -1, each)
    embedded = np.maximum(layer("shared", inputs[:, None, :first]) + layer("option", blocks), 0)
    menu = np.concatenate((embedded.mean(axis=1), embedded.max(axis=1)), axis=1)
    hidden = np.maximum(layer("context", menu[:, None]) + layer("hidden", embedded), 0)
    return layer("score", hidden)[..., 0]
