"""What a run needs of an objective."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from matplotlib.figure import Figure
from stable_baselines3.common.callbacks import CallbackList

from agents.networks import shared
from agents.playing.network import Weights
from agents.training.recipe import Recipe
from baselines.scoring.report import Table
from ski_env.menu import Menu
from ski_env.plumbing.checks import InputError

ALWAYS = ("algorithm", "steps", "seed", "width", "learning_rate", "interval")
"""The settings that apply to every objective."""


class Report(NamedTuple):
    """How a run ended: as lines and tables, as plain data, and in pictures by their file names."""

    blocks: list[str | Table]
    data: dict[str, Any]
    pictures: dict[str, Figure]


class Objective(ABC):
    """What a run trains for. `record` is that run's agent.json.

    The methods with a body serve a model of stable-baselines3. Any other model needs its own
    `learn` and `restore`, and has `policy`, `num_timesteps` and `save` as theirs do.
    """

    name: ClassVar[str]
    """What --objective calls it. Except for the mean, it is also the agent's kind."""
    defaults: ClassVar[Recipe]
    """Its usual recipe. It has that algorithm alone."""
    takes: ClassVar[tuple[str, ...]]
    """The settings that apply to it, besides `ALWAYS`."""
    trains_on: ClassVar[str]
    """For the error that refuses any other. These three serve `completed` alone."""

    def __init__(self, record: dict[str, Any]) -> None:
        self.record, self.recipe = record, Recipe(**record["training"])

    @classmethod
    def completed(cls, settings: dict[str, Any]) -> dict[str, Any]:
        """A new run's settings, with the defaults. Any that do not apply are refused."""
        defaults = asdict(cls.defaults)
        for name, value in settings.items():
            if name not in (*ALWAYS, *cls.takes) and value != defaults.get(name):
                raise InputError(
                    f"--{name} does not go with --objective {cls.name}, which trains on "
                    f"{cls.trains_on}."
                )
        algorithm = cls.defaults.algorithm
        if settings.get("algorithm", algorithm) != algorithm:
            raise InputError(f"--objective {cls.name} trains with --algorithm {algorithm} alone.")
        return defaults | settings

    @abstractmethod
    def model(self) -> Any:
        """An untrained one."""

    @abstractmethod
    def measure(self, weights: Weights) -> dict[str, float]:
        """The figures of one point on the learning curve."""

    @abstractmethod
    def report(self, folder: Path, menu: Menu | None) -> Report:
        """The agent in this folder beside its rivals. `menu` has the user's names and currency."""

    def learn(self, model: Any, logger: Any, pause: Callable[[], None], **options: Any) -> None:
        """Take the steps that are left, and call `pause` between updates."""
        seed = self.recipe.training_seed(model.num_timesteps)  # a resumed run meets new episodes
        model.set_random_seed(seed % 2**32)
        model.get_env().seed(seed)
        model.set_logger(logger)
        callback: Any = CallbackList([])
        callback.on_rollout_start = pause
        left = self.recipe.steps - model.num_timesteps
        model.learn(left, callback, reset_num_timesteps=False, **options)

    def weights(self, model: Any) -> Weights:
        """The arrays with which an agent plays."""
        return shared.export(model.policy)

    def restore(self, model: Any, saved: dict[str, Any]) -> None:
        """Give a new model the tensors and the counters of a checkpoint."""
        model.set_parameters({name: saved[name] for name in model.get_parameters()})
        vars(model).update({k: value for k, value in saved.items() if type(value) is int})
