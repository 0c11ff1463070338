"""What the arrays of both games have in common."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ski_env.plumbing.checks import Floats
from ski_env.plumbing.compiled import kernel, lean_kernel

Masks = NDArray[np.int8]
Records = NDArray[np.void]
Fields = tuple[Any, ...]
"""A game's `Arrays` as a plain tuple. numba checks a named one for as long as a step takes."""

DAYS, COSTS = range(2)
"""The planes of `menus`: `menus[COSTS, i, k]` is the price of option k in copy i."""
MASK, ALLOWED = range(2)
"""The planes of `masks`: today's action mask, and the options allowed at the next purchase."""
REWARDS = ("cost", "increment", "terminal")
COST, INCREMENT, TERMINAL = range(3)
"""The same rewards, as the kernels know them."""
MAX_CELLS = 2**27
"""The most numbers (1 GiB) in the tables of one environment, and in its menus."""


def record_type(*fields: Any) -> np.dtype:
    """The type of an array of records, whose fields are attributes in Python as in a kernel."""
    return np.dtype((np.record, np.dtype(list(fields), align=True)))


@lean_kernel
def nearest(allowed: Masks, action: int) -> int:
    """The allowed option nearest to `action` in the menu; of two, the shorter."""
    for distance in range(len(allowed)):
        if action >= distance and allowed[action - distance]:
            return action - distance
        if action + distance < len(allowed) and allowed[action + distance]:
            return action + distance
    return action


@kernel
def as_bought(chances: Floats, allowed: Masks) -> Floats:
    """The chance that each option is bought, given the chance that it is chosen, row by row."""
    bought = np.zeros(chances.shape)
    for i in range(len(chances)):
        for action in range(chances.shape[1]):
            bought[i, nearest(allowed[i], action)] += chances[i, action]
    return bought
