"""Training an agent with stable-baselines3, from reward alone.

`Run.train` makes an environment from the episodes in `data`, and a model with the settings in
`recipe`, and calls the model's `learn`. At every interval it scores the agent on episodes that it
does not train on, and saves it. `worst.run` and `balanced.run` each override a few steps, to train
for another objective.
"""

import json
import math
import time
import zipfile
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.logger import configure
from stable_baselines3.common.vec_env import VecEnv

from agents.playing import storage
from agents.playing.network import Weights
from agents.playing.network_agent import NetworkAgent
from agents.sb3.vec_env import SkiRentalVecEnv
from agents.training import torch_network
from agents.training.data import TrainingData
from agents.training.recipe import Recipe
from agents.training.wide.mixed import MixedVecEnv
from baselines.progress import progress_bar
from baselines.scoring.results import Result
from ski_env import __version__
from ski_env.plumbing.atomic import atomic_write
from ski_env.plumbing.checks import InputError, one_of

CHECKPOINT = "checkpoint.zip"
LIBRARIES = ("gymnasium", "numpy", "torch", "stable-baselines3", "sb3-contrib")
MODELS: dict[str, tuple[Any, Any]] = {
    "maskable-ppo": (MaskablePPO, torch_network.MaskableSharedPolicy),
    "ppo": (PPO, torch_network.SharedPolicy),
    "dqn": (DQN, torch_network.SharedQPolicy),
    "soap-ppo": (MaskablePPO, torch_network.SoapPolicy),
}
"""Each algorithm's class in stable-baselines3, and its policy."""
FOR_TRAINING, FOR_SCORING = range(2)
"""What a seed is for."""


class Run:
    """A training run and its folder. Make one with `start` or `resume`, and then call `train`.

    Attributes:
        record: What agent.json holds.
        recipe: How it trains.
        data: What it learns from and is scored on.
        setting: The environment's arguments, checked.
    """

    # What a subclass for another objective says of itself.
    kind: ClassVar[str | None] = None
    defaults: ClassVar[tuple[tuple[str, Any], ...]] = ()
    """Where its recipe differs from the one for the mean."""
    flags: ClassVar[tuple[str, ...]] = ()
    """The other settings that apply to it."""
    trains_on: ClassVar[str]

    def __init__(self, folder: Path, record: dict[str, Any]) -> None:
        self.folder, self.record = folder, record
        try:
            self.recipe = Recipe(**record["training"])
            self.data = TrainingData.of(record["environment"])
        except TypeError as error:
            raise InputError(f"{folder / storage.RECORD} is damaged: {error}") from None
        self.setting = self.data.setting

    @classmethod
    def start(
        cls,
        folder: Path,
        recipe: Recipe,
        overwrite: bool = False,
        command: str | None = None,
        **arguments: Any,
    ) -> Self:
        """A new run. `arguments` are the environment's; `command` is kept in the record."""
        data = TrainingData.of({"step": "purchase"} | arguments)
        if cls.kind is None:
            one_of("algorithm for the mean", recipe.algorithm, MODELS)
        if recipe.wide and arguments.get("menu") is not None:
            raise InputError("Wide training draws its own menus: give --wide or --menu, not both.")
        if not overwrite and any((folder / n).exists() for n in (storage.RECORD, CHECKPOINT)):
            raise InputError(
                f"{folder} holds a run already. Continue it with --resume, replace it with "
                "--overwrite, or choose another --out."
            )
        record: dict[str, Any] = {
            "command": command,
            "environment": data.arguments,
            "training": asdict(recipe),
            "masked": cls.kind is None and MODELS[recipe.algorithm][0] is MaskablePPO,
            "libraries": {"multi-ski-rental": __version__} | {n: version(n) for n in LIBRARIES},
            "finished": False,
            "history": [],
        }
        if kind := cls.kind or data.kind:
            record = {"kind": kind} | record
        return cls(folder, record)

    @classmethod
    def begin(
        cls,
        folder: Path,
        recipe: Recipe,
        given: list[str],
        overwrite: bool,
        command: str,
        **flags: Any,
    ) -> Self:
        """`start`, for the command. `given` names the settings that are not its defaults."""
        defaults = dict(cls.defaults)
        for name in given:
            is_setting = name in flags or hasattr(recipe, name)
            if cls.kind and is_setting and name not in (*cls.flags, *defaults):
                raise InputError(
                    f"--{name.replace('_', '-')} does not go with --objective {cls.kind}, which "
                    f"trains on {cls.trains_on}."
                )
        recipe = replace(recipe, **{k: v for k, v in defaults.items() if k not in given})
        if cls.kind and recipe.algorithm != defaults["algorithm"]:
            algorithm = defaults["algorithm"]
            raise InputError(f"--objective {cls.kind} trains with --algorithm {algorithm} alone.")
        return cls.start(folder, recipe, overwrite, command, **cls._arguments(flags))

    @classmethod
    def _arguments(cls, flags: dict[str, Any]) -> dict[str, Any]:
        """The environment's arguments, given those of the command."""
        return flags

    @classmethod
    def resume(cls, folder: Path) -> Self:
        """The run in a folder, with the settings that it began with."""
        record = storage.read_record(folder)
        if not isinstance(record.get("history"), list) or not record["history"]:
            raise InputError(f"{folder / storage.RECORD} is damaged: it lacks its history.")
        return cls(folder, record)

    def check_unchanged(self, recipe: Recipe, arguments: dict[str, Any], given: list[str]) -> None:
        """Refuse if any setting named in `given` differs from this run's."""
        asked = asdict(recipe) | TrainingData.of(arguments).arguments
        kept = asdict(self.recipe) | self.record["environment"]
        for name in given:
            if name in asked and asked[name] != kept.get(name):
                raise InputError(f"A resumed run keeps its settings, but {name} differs.")

    @property
    def summary(self) -> str:
        """How long it has trained, in words."""
        last = self.record["history"][-1]
        return f"Trained for {last['steps']:,} steps, in {last['seconds']:,.0f} seconds."

    def _seed(self, purpose: int, steps: int = 0) -> int:
        """Seeds of 62 bits, which share no episodes with each other or with a small seed."""
        sequence = np.random.SeedSequence([self.recipe.seed, purpose, steps])
        return int(sequence.generate_state(1, np.uint64)[0]) >> 2

    def score(self, policies: list[Any]) -> list[Result]:
        """Score on episodes that training never meets: another seed's, or a file's later rows."""
        return self.data.score(policies, self.recipe.episodes, self._seed(FOR_SCORING))

    def _environment(self) -> VecEnv:
        if self.recipe.wide:
            return MixedVecEnv(self.data.wide_environments(self.recipe.copies))
        kind = _ScaledForDQN if self.recipe.algorithm == "dqn" else SkiRentalVecEnv
        return kind(self.recipe.copies, brief_infos=True, **self.data.to_learn_from())

    def _new_model(self, env: VecEnv) -> Any:
        algorithm, policy = MODELS[self.recipe.algorithm]
        rate = self.record["training"]["learning_rate"]
        model = algorithm(
            policy,
            env,
            learning_rate=partial(_falling, rate),
            gamma=1.0,
            policy_kwargs={"net_arch": [self.recipe.width]},
            seed=self._seed(FOR_TRAINING) % 2**32,
            device="cpu",
            **self.recipe.hyperparameters(),
        )
        if self.recipe.algorithm == "soap-ppo":
            seen = _random_observations(env, np.random.default_rng(self._seed(FOR_TRAINING)))
            model.policy.mlp_extractor.standardize(torch.as_tensor(seen))
        return model

    def _weights(self, model: Any) -> Weights:
        return torch_network.export(model.policy)

    def _measure(self, weights: Weights) -> dict[str, float]:
        """The figures of one point on the learning curve."""
        (result,) = self.score([NetworkAgent("agent", self.record, weights)])
        return {"mean": result.mean}

    def _after_update(self, model: Any) -> None:
        """Called before each rollout. What it sets on the model is saved in the checkpoint."""

    def _model(self) -> Any:
        """The model of the last checkpoint, or else a new one, seeded for the steps to come."""
        recipe, env = self.recipe, self._environment()
        model = self._new_model(env)
        model.robustness = self.setting.robustness
        if self.record["history"]:
            self._resumed(partial(_restored, model))
            if recipe.algorithm == "dqn":  # the replay buffer is not saved, and has to fill again
                model.learning_starts = (
                    model.num_timesteps + recipe.hyperparameters()["learning_starts"]
                )
        seed = self._seed(FOR_TRAINING, model.num_timesteps)
        model.set_random_seed(seed % 2**32)
        env.seed(seed)
        return model

    def _resumed(self, opened: Callable[[Path], Any]) -> Any:
        """The model that this function finds in the last checkpoint."""
        model = opened(self.folder / CHECKPOINT)
        if getattr(model, "record", {}).get("training") != self.record["training"]:
            raise InputError(f"{self.folder / CHECKPOINT} belongs to another run.")
        self.record = model.record  # the checkpoint is written first, so it may be newer
        return model

    def _checkpoint(self, model: Any, seconds: float, finished: bool = False) -> None:
        """Score the agent, add that to the history, and save both the model and the agent."""
        weights = self._weights(model)
        figures = {name: round(value, 5) for name, value in self._measure(weights).items()}
        point = {"steps": model.num_timesteps, **figures, "seconds": round(seconds, 1)}
        model.record = self.record | {"finished": finished}
        model.record["history"] = [*self.record["history"], point]
        if not self.record["history"]:  # the run that this one replaces goes only now
            for old in (self.folder / storage.RECORD, *self.folder.glob("tensorboard/events.*")):
                old.unlink(missing_ok=True)
        with atomic_write(self.folder / CHECKPOINT) as file:
            model.save(file)
        storage.save(self.folder, model.record, weights)
        self.record = model.record

    def train(self, progress: bool = False) -> None:
        """Train to the recipe's last step, on one thread, with a checkpoint at every interval."""
        if self.record["finished"]:
            return
        threads = torch.get_num_threads()
        torch.set_num_threads(1)  # the network is too small to gain from more
        torch.set_flush_denormal(True)  # the gradients of very unlikely options would be slow
        try:
            self._train(self._model(), progress)
        finally:
            torch.set_num_threads(threads)
            torch.set_flush_denormal(False)

    def _train(self, model: Any, progress: bool) -> None:
        if not self.record["history"]:
            self._checkpoint(model, 0)
        if self.record["finished"]:  # killed between the last checkpoint and the last record
            storage.save(self.folder, self.record, self._weights(model))
            return
        total, interval = self.recipe.steps, self.recipe.interval
        began = time.perf_counter() - self.record["history"][-1]["seconds"]
        shown = model.num_timesteps  # the steps that the progress bar has counted
        logger = configure(str(self.folder / "tensorboard"), ["tensorboard"])

        def checkpoint(finished: bool) -> None:
            self._checkpoint(model, time.perf_counter() - began, finished)
            for name, value in self.record["history"][-1].items():
                if name not in ("steps", "seconds"):
                    logger.record(f"eval/{name}_ratio", value)
            logger.dump(model.num_timesteps)

        def after_update() -> None:
            nonlocal shown
            self._after_update(model)
            advance(model.num_timesteps - shown)
            shown = model.num_timesteps
            if shown // interval > self.record["history"][-1]["steps"] // interval:
                checkpoint(finished=False)

        try:
            with progress_bar("Training", total, progress, shown) as advance:
                self._learn(model, logger, after_update)
            checkpoint(finished=True)
        finally:
            logger.close()

    def _learn(self, model: Any, logger: Any, after_update: Callable[[], None]) -> None:
        """Take the steps that are left."""
        model.set_logger(logger)
        logs = math.inf if self.recipe.algorithm == "dqn" else 1  # DQN counts episodes
        # Only a shield or a day step can ever mask an action.
        needs_masks = self.setting.robustness is not None or self.setting.step == "day"
        extra = {"use_masking": needs_masks} if self.record["masked"] else {}
        left, callback = self.recipe.steps - model.num_timesteps, _AfterUpdate(after_update)
        model.learn(left, callback, logs, reset_num_timesteps=False, **extra)


def _restored(model: Any, path: Path) -> Any:
    """The model, with a checkpoint's tensors and counters. The pickles in it stay shut."""
    try:
        with zipfile.ZipFile(path) as archive:
            saved = json.loads(archive.read("data"))
        model.set_parameters(str(path), device="cpu")
        model.record = saved["record"]
    except Exception as error:  # torch and zipfile each have errors of their own
        raise InputError(f"Cannot resume from {path}: {error}") from error
    vars(model).update({k: v for k, v in saved.items() if isinstance(v, int | float)})
    return model


def _falling(rate: float, left: float) -> float:
    """The learning rate. Checkpoints name it: a lambda would tie them to one version of Python."""
    return rate * max(left, 0)


def _random_observations(env: VecEnv, generator: np.random.Generator) -> np.ndarray:
    """The observations of a short stretch of random play."""
    seen: list[Any] = [env.reset()]
    for _ in range(16):
        masks = np.array(env.env_method("action_masks"))
        actions = (generator.random(masks.shape) + masks).argmax(1)  # any that the mask allows
        seen.append(env.step(actions)[0])
    return np.concatenate(seen)


class _ScaledForDQN(SkiRentalVecEnv):
    """Gives rewards in the unit of `torch_network.Q_SCALE`."""

    def step_wait(self) -> Any:
        observations, rewards, dones, infos = super().step_wait()
        return observations, torch_network.Q_SCALE * rewards, dones, infos


class _AfterUpdate(BaseCallback):
    """Calls a function before each rollout, and so after each update."""

    def __init__(self, function: Callable[[], None]) -> None:
        super().__init__()
        self._function = function

    def _on_rollout_start(self) -> None:
        self._function()

    def _on_step(self) -> bool:
        return True
