"""The agent that `ski-train agent` trains for the mean: it buys the option that scores highest."""

from typing import Any

import numpy as np

from agents.playing import network
from agents.playing.agent import Agent
from agents.playing.perception import BY_KIND
from ski_env.common.observation import Observations
from ski_env.common.state import Masks
from ski_env.plumbing.checks import Ints


class NetworkAgent(Agent):
    """The shared network, run with numpy. `record` is the content of its agent.json."""

    deterministic = memoryless = True
    rows_apart = True
    """Each row's action depends on that row alone, and no user's code sees the batch."""

    def __init__(self, name: str, record: dict[str, Any], weights: network.Weights) -> None:
        super().__init__(name, record["environment"]["robustness"], record["masked"])
        self.record, self.weights = record, weights
        self.problem = BY_KIND[record.get("kind")].name
        self.trained_horizon = record["environment"].get("horizon")

    def _trained_without_shield(self) -> bool:
        return self.record["environment"]["robustness"] is None

    def choose(self, observations: Observations, masks: Masks, wanted: Ints) -> Ints:
        scores = network.scores(self.weights, observations[wanted])
        if self.masked:
            scores = np.where(masks[wanted], scores, -np.inf)
        return scores.argmax(axis=1)
