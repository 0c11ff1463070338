"""Agents whose chances depend on the days covered and never on the spending: they are flows."""

from abc import abstractmethod
from typing import Any

import numpy as np

from agents.playing import network
from agents.playing.sampling import SamplingAgent, softmax
from baselines.optimal import flows
from baselines.policy import Info
from ski_env.common.observation import Observations
from ski_env.common.state import Masks
from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats
from ski_env.trip.observation import GLOBALS, OPTION, PER_OPTION


def prior(observations: Any) -> Any:
    """What is added to the network's scores: alone, it makes each chance inverse to the price.

    From even chances, it would first learn never to buy a dear option, which would then go untried.
    """
    return -observations[:, GLOBALS + OPTION.cost_over_opt_today :: PER_OPTION]


def odds_of(weights: network.Weights, observations: Observations) -> Floats:
    """The chance of each option, a row per observation."""
    return softmax(network.scores(weights, observations) + prior(observations))


def infos_by_day(menu: Menu, predictions: Any, horizon: int, count: int) -> Info:
    """All that such an agent reads of its infos: `count` days, for each prediction in turn."""
    predicted = np.repeat(predictions, count)
    rows = len(predicted)
    days, costs = (np.broadcast_to(column, (rows, len(menu))) for column in menu.arrays)
    time = {"covered": np.arange(rows) % count, "horizon": np.full(rows, horizon)}
    return time | {"durations": days, "costs": costs, "prediction": predicted}


class FlowAgent(SamplingAgent):
    """The shared network, which draws each purchase. One pass over the days is its exact audit.

    Attributes:
        record: The content of its agent.json.
    """

    deterministic = False
    memoryless = skips_covered_days = True
    rows_apart = True
    """Each row's action depends on that row alone, and no user's code sees the batch."""

    def __init__(self, name: str, record: dict[str, Any], weights: network.Weights) -> None:
        super().__init__(name, None, False)
        self.record, self.weights = record, weights

    @abstractmethod
    def _by_day(self, menu: Menu, prediction: int, horizon: int) -> Observations:
        """What it sees with 0, 1, ... days covered. After the last row, the rows repeat."""

    def payments(self, menu: Menu, prediction: int, horizon: int, upfront: bool) -> Floats:
        """The exact expected payment on each day. It appends no plans, so billing is lazy."""
        odds = odds_of(self.weights, self._by_day(menu, prediction, horizon))
        return flows.payments(*menu.arrays, odds, horizon)

    def _chances(self, observations: Observations, masks: Masks) -> Floats:
        return odds_of(self.weights, observations)
