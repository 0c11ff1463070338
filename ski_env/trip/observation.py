"""What an agent sees: ratios that describe the next purchase, in no currency.

"Today" is the first day that is not covered yet, or the horizon if that comes first. So on covered
days only `ahead` changes, and a decision looks the same in both step modes.
"""

import math

import numpy as np
from gymnasium.spaces import Box
from numpy.typing import NDArray

from ski_env.plumbing.checks import Floats
from ski_env.plumbing.compiled import inner_kernel, lean_kernel
from ski_env.trip.shield import after, ceiling

VERSION = 0
"""The N of the environment ids' -vN. Saved agents record it."""

GLOBAL_FEATURES = (
    "ahead",
    "today",
    "today/prediction",
    "today/horizon",
    "predicted days left",
    "days left",
    "opt(prediction)/opt(today)",
    "spent/opt(today)",
    "1/robustness",
    "slack",
)
OPTION_FEATURES = (
    "cost/opt(today)",
    "days/predicted days left",
    "rate/best rate",
    "opt(today)/opt(next decision)",
    "slack",
)
SHIELD_FEATURES = ("1/robustness", "slack")
"""These are zero without a shield."""
GLOBALS, PER_OPTION = len(GLOBAL_FEATURES), len(OPTION_FEATURES)
BOUND = 20.0

Observations = NDArray[np.float32]
Masks = NDArray[np.int8]


def observation_space(options: int) -> Box:
    """The global features, then one block per option."""
    return Box(-BOUND, BOUND, (GLOBALS + PER_OPTION * options,), np.float32)


@inner_kernel
def _clip(value: float) -> float:
    return min(max(value, -BOUND), BOUND)


@lean_kernel
def ahead(days: float) -> float:
    """The first feature, from the paid days that lie ahead: 0 if there are none, else 0.5 to 1."""
    return 1 - 1 / (1 + days)


@inner_kernel
def see_menu(
    days: Floats, costs: Floats, opt: Floats, logs: Floats, observation: Observations
) -> None:
    """Write the features that last a whole episode, and the logarithms that the others need."""
    best = np.inf
    for i in range(len(days)):
        logs[0, i] = math.log(costs[i] / opt[1])
        logs[1, i] = math.log(min(days[i], len(opt) - 1))
        best = min(best, logs[0, i] - logs[1, i])
    for i in range(len(days)):
        observation[GLOBALS + PER_OPTION * i + 2] = _clip(logs[0, i] - logs[1, i] - best)


@inner_kernel
def see_decision(
    days: Floats,
    costs: Floats,
    logs: Floats,
    opt: Floats,
    room: Floats,
    rho: float,
    prediction: int,
    covered: float,
    spent: float,
    observation: Observations,
    allowed: Masks,
) -> None:
    """Write the features of the next purchase, and which options the shield allows in it.

    Without a shield (rho = 0), the options' slack and `allowed` are left as they are.
    """
    horizon = len(opt) - 1
    done = int(min(covered, horizon - 1))
    today = done + 1
    log_today, log_left = math.log(today), math.log(horizon - done)
    log_predicted = math.log(prediction - done if prediction > done else 1 + today - prediction)
    log_opt = math.log(opt[today] / opt[1])

    observation[1] = log_today
    observation[2] = math.log(today / prediction)
    observation[3] = today / horizon
    observation[4] = log_predicted if prediction > done else -log_predicted
    observation[5] = log_left
    observation[6] = _clip(math.log(opt[min(prediction, horizon)] / opt[today]))
    observation[7] = _clip(math.log1p(spent / opt[today]))
    observation[8] = 1 / rho if rho else 0.0
    observation[9] = _clip((room[done] - spent) / opt[today]) if rho else 0.0

    blocks, opt_today = observation[GLOBALS:], opt[today]
    log_needed = log_predicted if prediction > done else 0.0
    for i in range(len(days)):
        blocks[PER_OPTION * i] = _clip(logs[0, i] - log_opt)
        blocks[PER_OPTION * i + 1] = min(logs[1, i], log_left) - log_needed
        blocks[PER_OPTION * i + 3] = opt_today / opt[after(today, days[i], horizon)]
    if rho:
        safest, most = 0, -np.inf
        for i in range(len(days)):
            slack = ceiling(opt, room, rho, done, days[i]) - costs[i] - spent
            blocks[PER_OPTION * i + 4] = max(slack / (rho * opt_today), -1.0)
            allowed[i] = slack >= 0
            if slack > most:
                safest, most = i, slack
        allowed[safest] = 1  # rounding in a long sum must not leave the mask empty
