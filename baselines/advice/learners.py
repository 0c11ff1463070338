"""The methods behind the plans from past trips, as policies for a backtest."""

import hashlib

import numpy as np

from baselines.advice.cheapest import cheapest
from baselines.advice.choosing import for_aim, planner_for
from baselines.advice.outlook import from_past
from baselines.advice.pricing import Mean, Strategy
from baselines.advice.question import Question
from baselines.optimal import Optimal
from baselines.optimal.beliefs import Past
from baselines.scoring.backtest import FIT_SHARE, rows_to_fit
from ski_env.menu import Menu
from ski_env.plumbing.checks import MAX_DAYS, Floats
from ski_env.records import Trips


class Learner(Optimal):
    """Plans for the least mean ratio, having seen only the earlier of the past trips."""

    name = "plan"

    def __init__(self, asked: Question, trips: Trips, exact: bool = False) -> None:
        super().__init__(asked.cap, False)
        self._rows = max(rows_to_fit(trips, FIT_SHARE), 1)
        self._belief = Past(trips[: self._rows])
        self._planner, self._exact = planner_for(asked), exact
        self._longest = asked.horizon or MAX_DAYS
        self._strategies: dict[bytes, Strategy] = {}  # many predictions lead to the same chances
        self.uses_prediction = self._belief.uses_prediction

    @property
    def note(self) -> str:
        """What it learned."""
        return str(self._belief)

    def solve(self, menu: Menu, prediction: int, horizon: int) -> Floats:
        lengths = self._belief(prediction, self._longest)
        key = hashlib.sha256(lengths.tobytes()).digest()
        if key not in self._strategies:
            self._strategies[key] = self._strategy(lengths)
        bought = self._strategies[key].until(horizon)
        return np.array([(p.day - 1, p.option, p.times, p.day - 1) for p in bought], float)

    def _strategy(self, lengths: Floats) -> Strategy:
        outlook = from_past(lengths, self._rows)
        return for_aim(self._planner, Mean(lengths), outlook, self.cap, self._exact)


class CheapestLearner(Learner):
    """Plans for the least cost on average, where the cap allows it."""

    name = "cheapest"

    def _strategy(self, lengths: Floats) -> Strategy:
        strategy = cheapest(self._planner, from_past(lengths, self._rows), self.cap)
        return strategy or super()._strategy(lengths)
