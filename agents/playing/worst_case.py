"""The agent that `--objective worst` trains: it draws its action, and is audited as a flow."""

from typing import Any

import numpy as np

from agents.playing import network
from agents.playing.agent import must_buy
from agents.playing.drawing import DrawingAgent, softmax
from agents.playing.view import View
from baselines.optimal import flows
from baselines.policy import Info
from ski_env.common.observation import Observations
from ski_env.common.state import Masks
from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats, Ints
from ski_env.trip.observation import GLOBALS, OPTION, PER_OPTION


def _seen(view: View, days: Floats, costs: Floats, covered: Any, horizon: int) -> Observations:
    """The usual observation with the prediction and the spending held fixed, so unread."""
    fixed = {"horizon": horizon, "prediction": 1, "spent": 0.0}
    infos = {key: np.full(len(days), value) for key, value in fixed.items()}
    return view.see(infos | {"durations": days, "costs": costs, "covered": covered})[0]


def observations_by_day(menu: Menu, horizon: int, count: int | None = None) -> Observations:
    """What the agent sees with 0, 1, ... days covered: `count` rows, or one for every day."""
    covered = np.arange(horizon if count is None else count)
    days, costs = (np.broadcast_to(row, (len(covered), len(menu))) for row in menu.arrays)
    return _seen(View(None), days, costs, covered, horizon)


def prior(observations: Observations) -> Observations:
    """What is added to the network's scores: alone, it makes each chance inverse to the price.

    From even chances, it would first learn never to buy a dear option, which would then go untried.
    """
    return -observations[:, GLOBALS + OPTION.cost_over_opt_today :: PER_OPTION]


class WorstCaseAgent(DrawingAgent):
    """Draws each purchase with chances that depend only on the menu and the days covered.

    It keeps the horizon that it trained on, whatever the environment's, so that its worst case
    holds for any shorter one too. On a longer trip it starts over after that many days.

    Attributes:
        record: The content of its agent.json.
    """

    deterministic = uses_prediction = False
    memoryless = skips_covered_days = True
    rows_apart = True
    """Each row's action depends on that row alone, and no user's code sees the batch."""

    def __init__(self, name: str, record: dict[str, Any], weights: network.Weights) -> None:
        super().__init__(name, None, False)
        self.record, self.weights = record, weights
        self.horizon: int = record["environment"]["horizon"]
        self._view = View(None)

    @property
    def trained_horizon(self) -> int:
        return self.horizon

    def odds(self, menu: Menu, days: int | None = None) -> Floats:
        """The chance of each option, a row for each number of days covered from 0 up."""
        count = self.horizon if days is None else min(days, self.horizon)
        return self._chances(observations_by_day(menu, self.horizon, count), len(menu))

    def payments(self, menu: Menu, prediction: int, horizon: int, upfront: bool) -> Floats:
        """The exact expected payment on each day. It appends no plans, so billing is lazy."""
        return flows.payments(*menu.arrays, self.odds(menu, horizon), horizon)

    def choose(self, observations: Observations, masks: Masks, wanted: Ints) -> Ints:
        return self._draw(self._chances(observations[wanted], masks.shape[1]), wanted, len(masks))

    def _see(self, observations: Observations, infos: Info) -> tuple[Observations, Masks]:
        covered = np.where(must_buy(infos), infos["covered"], 0) % self.horizon
        seen = _seen(self._view, infos["durations"], infos["costs"], covered, self.horizon)
        return seen, infos["action_mask"]

    def _chances(self, observations: Observations, options: int) -> Floats:
        """The chance of each of so many options, a row per observation."""
        return softmax(network.scores(self.weights, observations) + prior(observations))
