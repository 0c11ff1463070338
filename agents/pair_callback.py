"""A view of a model's consistency and robustness while it trains."""

from typing import Any

from stable_baselines3.common.callbacks import BaseCallback

import baselines
from agents.loading import wrap
from baselines.algorithms.base import LAM
from baselines.scoring.terms import log_spaced
from ski_env.menu import Menu
from ski_env.plumbing.checks import InputError, whole
from ski_env.trip.setting import Setting

PREDICTIONS, SAMPLES = 16, 100
"""So few keep a look to about half a second a menu. They can miss the worst case."""


class PairCallback(BaseCallback):
    """Logs the pair under `pair/`, beside that of `randomized-pred` at the adversary's lam.

    The adversary's return does not tell the pair, as its weights follow the learner. This is a
    quick `sweep`, which changes nothing in the training. Without an adversary, lam is 0.3.

    Args:
        every: The steps between two looks.
        menus: How many menus to draw from the training environment. Each look has the same ones.
        sample: As for `agents.wrap`. A DQN needs False.
    """

    def __init__(self, every: int = 1_000_000, menus: int = 4, sample: bool = True) -> None:
        super().__init__()
        self.every, self.menus = whole("every", every, 1, 10**12), whole("menus", menus, 1, 10_000)
        self.sample = sample

    def _on_training_start(self) -> None:
        env = self.training_env
        setting = env.get_attr("setting", 0)[0] if env.has_attr("setting") else None
        if not isinstance(setting, Setting):
            raise InputError("PairCallback needs one unbroken trip, as in MultiSkiRental-v0.")
        drawn = setting.drawn(0, 0, self.menus)
        horizon = setting.horizon
        self._where: dict[str, Any] = {
            "lams": [setting.adversary or LAM],
            "menus": list(map(Menu.from_arrays, drawn.days, drawn.costs)),
            "horizon": horizon,
            "predictions": [*log_spaced(horizon, PREDICTIONS), 5 * horizon],
        }
        self._looked = self.num_timesteps

    def _on_step(self) -> bool:
        if self.num_timesteps >= self._looked + self.every:
            self._look()
        return True

    def _on_training_end(self) -> None:
        self._look()

    def _look(self) -> None:
        agent = wrap(self.model, sample=self.sample)
        ours, _, rival = baselines.sweep(agent, samples=SAMPLES, **self._where).points
        for figure in "consistency", "robustness":
            self.logger.record(f"pair/{figure}", getattr(ours, figure))
            self.logger.record(f"pair/rival_{figure}", getattr(rival, figure))
        self.logger.dump(self.num_timesteps)
        self._looked = self.num_timesteps
