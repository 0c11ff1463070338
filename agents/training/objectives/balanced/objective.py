"""The paper's trade-off: consistency and robustness at every lam, on any menu."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import baselines
from agents.loading import load
from agents.playing.balanced import BalancedAgent
from agents.playing.network import Weights
from agents.playing.perception import BALANCED
from agents.training import curve
from agents.training.objectives.balanced.model import ExactGradient
from agents.training.objectives.base import Objective, Report
from agents.training.recipe import Recipe
from baselines.algorithms.base import LAM, LAMS
from baselines.scoring.terms import log_spaced
from baselines.suite.entries import RIVAL
from baselines.suite.report import sweep_blocks
from baselines.suite.sweeping import Point, Sweep
from baselines.suite.tasks import PAIR_MENUS
from ski_env.menu import Menu


class Balanced(Objective):
    """Its agent takes lam, and is swept on ten menus that it never trains on, at 23 predictions."""

    name = BALANCED
    defaults = Recipe("exact-gradient", steps=20_000, width=48, interval=1000)
    takes = ("episodes",)
    trains_on = "menus, horizons and predictions that it draws itself"

    def model(self) -> ExactGradient:
        return ExactGradient(self.recipe)

    def learn(self, model: Any, logger: Any, pause: Callable[[], None], **options: Any) -> None:
        while model.num_timesteps < self.recipe.steps:
            pause()
            model.update()

    def restore(self, model: Any, saved: dict[str, Any]) -> None:
        model.policy.load_state_dict(saved["network"])
        model.optimizer.load_state_dict(saved["optimizer"])
        model.num_timesteps = saved["record"]["history"][-1]["steps"]

    def _sweep(self, agent: Callable[[float], Any], lams: Any) -> Sweep:
        grid, seed = log_spaced(500, 25), self.recipe.scoring_seed()
        return baselines.sweep({"agent": agent}, lams, PAIR_MENUS, predictions=grid, seed=seed)

    def _figures(self, policy: Any, point: Point) -> dict[str, Any]:
        """A policy's mean ratio in the scenario `paper`, and its point of a sweep."""
        mean = baselines.evaluate(policy, self.recipe.episodes, self.recipe.scoring_seed())[0].mean
        return {"mean": mean, "consistency": point.consistency, "robustness": point.robustness}

    def measure(self, weights: Weights) -> dict[str, float]:
        agent = partial(BalancedAgent, "agent", self.record, weights)
        return self._figures(agent(LAM), self._sweep(agent, LAM).points[0])

    def report(self, folder: Path, menu: Menu | None) -> Report:
        swept = self._sweep(lambda lam: load(folder, lam=lam), LAMS)
        rival = next(point for point in swept.points if (point.policy, point.lam) == (RIVAL, LAM))
        panels = [
            (key, f"{key} at λ = {LAM}", [(RIVAL, value, True)])
            for key, value in self._figures(RIVAL, rival).items()
        ]
        drawn = {"sweep.png": swept.figure(), curve.FILE: curve.draw(self.record, panels)}
        return Report([*sweep_blocks(swept)], swept.as_dict(), drawn)
