"""A run of `--objective balanced`: its checkpoints, its scores, and how it ends."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import torch

import baselines
from agents.loading import load
from agents.playing.balanced import BalancedAgent
from agents.playing.network import Weights
from agents.playing.perception import BALANCED
from agents.training import curve, torch_network
from agents.training.balanced.learner import Learner
from agents.training.run import FOR_SCORING, FOR_TRAINING, Run
from baselines import plotting
from baselines.algorithms.base import LAM, LAMS
from baselines.cli.suite import sweep_blocks
from baselines.suite.sweeping import RIVAL, Sweep
from baselines.suite.tasks import PAIR_MENUS, PAIR_POINTS
from baselines.terminal.shell import print_json, say, show
from baselines.trip.certifying import log_spaced
from ski_env.menu import Menu


class BalancedRun(Run):
    """A run whose steps are the updates of a `Learner`."""

    kind = BALANCED
    defaults = (
        ("algorithm", "exact-gradient"),
        ("steps", 20_000),
        ("width", 48),
        ("learning_rate", 0.01),
        ("interval", 1000),
    )
    flags = ("seed", "episodes")
    trains_on = "menus, horizons and predictions that it draws itself"

    def sweep(self, agent: Callable[[float], Any], lams: Any = LAMS) -> Sweep:
        """The agent's pair on ten menus that it never trains on, at 23 predictions."""
        grid, seed = log_spaced(500, PAIR_POINTS), self._seed(FOR_SCORING)
        return baselines.sweep({"agent": agent}, lams, PAIR_MENUS, predictions=grid, seed=seed)

    def _model(self) -> Learner:
        with torch.random.fork_rng(()):
            torch.manual_seed(self._seed(FOR_TRAINING))
            learner = Learner(self.recipe.width, np.random.default_rng(self._seed(FOR_TRAINING)))
        return self._resumed(learner.restored) if self.record["history"] else learner

    def _learn(self, model: Learner, logger: Any, after_update: Callable[[], None]) -> None:
        rate, total = self.record["training"]["learning_rate"], self.recipe.steps
        for step in range(model.num_timesteps, total):
            after_update()
            # Each update has its own seed, so a resumed run is the same as an unbroken one.
            rng = np.random.default_rng(self._seed(FOR_TRAINING, step + 1))
            model.update(rng, rate, step / total)

    def _weights(self, model: Learner) -> Weights:
        return torch_network.export(model.network)

    def _measure(self, weights: Weights) -> dict[str, float]:
        agent = partial(BalancedAgent, "agent", self.record, weights)
        point, (result,) = self.sweep(agent, LAM).points[0], self.score([agent(LAM)])
        return {
            "mean": result.mean,
            "consistency": point.consistency,
            "robustness": point.robustness,
        }


def finish(run: BalancedRun, menu: Menu | None, json: bool) -> None:
    """Print the agent's sweep as a table or as JSON, and draw it and the learning curve."""
    swept = run.sweep(lambda lam: load(run.folder, lam=lam))
    plotting.save(swept.figure(), run.folder / "sweep.png")
    rival = next(point for point in swept.points if (point.policy, point.lam) == (RIVAL, LAM))
    theirs = {"mean": run.score([RIVAL])[0].mean} | rival.as_dict()
    panels = [
        (key, f"{key} at λ = {LAM}", [(RIVAL, theirs[key], True)])
        for key in ("mean", "consistency", "robustness")
    ]
    curve.draw_panels(run.record["history"], panels, run.folder / "learning_curve.png")
    if json:
        settings = {"objective": BALANCED, "training": run.record["training"]}
        print_json({"format": 1, **swept.as_dict(), "settings": settings})
        return
    say(run.summary)
    show(sweep_blocks(swept))
    say(f"The agent, sweep.png, learning_curve.png and the TensorBoard logs are in {run.folder}.")
