"""What the observations of both problems have in common."""

import re
from collections import namedtuple
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ski_env.plumbing.compiled import inner_kernel, lean_kernel

Observations = NDArray[np.float32]
BOUND = 20.0
"""No feature is further from 0."""


def places(features: tuple[str, ...]) -> Any:
    """Each feature's index, as an attribute that a kernel can read.

    Example:
        >>> places(("days left", "spent/opt(today)"))
        Places(days_left=0, spent_over_opt_today=1)
    """
    words = (re.findall(r"\w+", name.replace("'", "").replace("/", " over ")) for name in features)
    names = ["_".join(own).replace("1_over", "one_over") for own in words]
    return namedtuple("Places", names)(*range(len(names)))


@inner_kernel
def clip(value: float) -> float:
    """The value, brought within the bound."""
    return min(max(value, -BOUND), BOUND)


@lean_kernel
def ahead(days: float) -> float:
    """The first feature, from the paid days that lie ahead: 0 if there are none, else 0.5 to 1."""
    return 1 - 1 / (1 + days)
