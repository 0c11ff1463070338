"""The agent that `--objective worst` trains, which ignores the prediction."""

from typing import Any

import numpy as np

from agents.playing import network
from agents.playing.agent import must_buy
from agents.playing.flow import FlowAgent, infos_by_day
from agents.playing.view import View
from baselines.policy import Info
from ski_env.common.observation import Observations
from ski_env.common.state import Masks
from ski_env.menu import Menu


def _seen(view: View, infos: Info, horizon: int) -> Observations:
    """The usual observation with the prediction and the spending held fixed, so unread."""
    fixed = {"horizon": horizon, "prediction": 1, "spent": 0.0}
    return view.see(infos | {key: np.full(len(infos["costs"]), fixed[key]) for key in fixed})[0]


def observations_by_day(menu: Menu, horizon: int, count: int | None = None) -> Observations:
    """What the agent sees with 0, 1, ... days covered: `count` rows, or one for every day."""
    infos = infos_by_day(menu, 1, horizon, horizon if count is None else count)
    return _seen(View(None), infos, horizon)


class WorstCaseAgent(FlowAgent):
    """Draws each purchase with chances that depend only on the menu and the days covered.

    It keeps the horizon that it trained on, whatever the environment's, so that its worst case
    holds for any shorter one too. On a longer trip it starts over after that many days.
    """

    uses_prediction = False

    def __init__(self, name: str, record: dict[str, Any], weights: network.Weights) -> None:
        super().__init__(name, record, weights)
        self.horizon: int = record["environment"]["horizon"]
        self.trained_horizon = self.horizon
        self._view = View(None)

    def _by_day(self, menu: Menu, prediction: int, horizon: int) -> Observations:
        return observations_by_day(menu, self.horizon, min(horizon, self.horizon))

    def _see(self, observations: Observations, infos: Info) -> tuple[Observations, Masks]:
        covered = np.where(must_buy(infos), infos["covered"], 0) % self.horizon
        return _seen(self._view, infos | {"covered": covered}, self.horizon), infos["action_mask"]
