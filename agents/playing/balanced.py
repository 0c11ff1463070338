"""The agent that `--objective balanced` trains: one network for every lam, menu and horizon."""

import math
from typing import Any

import numpy as np

from agents.playing import network
from agents.playing.flow import FlowAgent, infos_by_day
from agents.playing.view import View
from baselines.algorithms.base import LAM
from baselines.policy import Info
from ski_env.common.observation import Observations
from ski_env.common.state import COSTS, DAYS, Masks, Records
from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats, number
from ski_env.plumbing.compiled import lean_kernel
from ski_env.trip.game import Game
from ski_env.trip.observation import GLOBAL, GLOBALS, OPTION, PER_OPTION
from ski_env.trip.state import OPT

LEAST_LAM = 0.1
SMALL_WASTE = 0.01
"""A waste is shown as the logarithm of 1 plus its multiple of this."""
# It reads nothing of the shield, so its own features take those places in the observation.
_LAM, _LOG_LAM, _WASTE = GLOBAL.one_over_robustness, GLOBAL.slack, OPTION.slack


@lean_kernel
def _see_wastes(menus: Floats, tables: Floats, state: Records, seen: Observations) -> None:
    """An option's waste is what it adds to the least cost of the predicted trip, as a share."""
    for i in range(len(state)):
        days, costs, opt = menus[DAYS, i], menus[COSTS, i], tables[state[i]["table"], OPT]
        predicted = min(state[i]["prediction"], len(opt) - 1)
        left = int(max(predicted - state[i]["covered"], 0))
        for k in range(len(days)):
            added = costs[k] + opt[int(max(left - days[k], 0))] - opt[left] if left else 0.0
            waste = added / opt[predicted]
            seen[i, GLOBALS + PER_OPTION * k + _WASTE] = math.log1p(waste / SMALL_WASTE)


class BalancedView(View):
    """The environment's features, without the spending, and with lam and the options' wastes."""

    def __init__(self, lam: float) -> None:
        super().__init__(None)
        self.lam = lam

    def see(self, infos: Info) -> tuple[Observations, Masks]:
        return super().see(infos | {"spent": np.zeros(len(infos["covered"]))})

    def _shown(self, game: Game) -> Observations:
        _see_wastes(game.menus, game.tables, game.state, game.observations)
        game.observations[:, [_LAM, _LOG_LAM]] = self.lam, math.log(self.lam)
        return game.observations


def seen_by_day(menu: Menu, predictions: Any, horizon: int, lam: float, count: int) -> Observations:
    """What the agent sees with 0, 1, ... days covered: `count` rows for each prediction."""
    return BalancedView(lam).see(infos_by_day(menu, predictions, horizon, count))[0]


class BalancedAgent(FlowAgent):
    """Trades consistency for robustness, as the paper's algorithms do. It has no proven bound.

    No trip outlasts the horizon, so a prediction past it is shown as the horizon.

    Attributes:
        lam: From 0.1 to 1. A higher one trusts the prediction less.
    """

    def __init__(
        self, name: str, record: dict[str, Any], weights: network.Weights, lam: float = LAM
    ) -> None:
        super().__init__(name, record, weights)
        self._view = BalancedView(number("lam", lam, LEAST_LAM, 1))

    @property
    def lam(self) -> float:
        return self._view.lam

    def _by_day(self, menu: Menu, prediction: int, horizon: int) -> Observations:
        return seen_by_day(menu, min(prediction, horizon), horizon, self.lam, horizon)

    def _see(self, observations: Observations, infos: Info) -> tuple[Observations, Masks]:
        within = {"prediction": np.minimum(infos["prediction"], infos["horizon"])}
        return self._view.see(infos | within)[0], infos["action_mask"]
