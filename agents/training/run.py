"""A training run: its folder, its record and its checkpoints. `objectives` has what it learns."""

import io
import json
import time
import zipfile
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any, Self

import torch
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.save_util import load_from_zip_file

from agents.playing import storage
from agents.playing.perception import AGENT_PROBLEMS
from agents.playing.storage import CHECKPOINT, RECORD
from agents.training.event_log import EventLog
from agents.training.objectives import OBJECTIVES
from agents.training.objectives.base import Report
from agents.training.recipe import FIELDS, Recipe
from baselines import plotting
from baselines.by_problem import PROBLEMS
from baselines.progress import progress_bar
from ski_env import __version__
from ski_env.menu import Menu
from ski_env.plumbing.checks import InputError, one_of, whole
from ski_env.problems import problem_of

LIBRARIES = ("gymnasium", "numpy", "torch", "stable-baselines3", "sb3-contrib")
KEPT = ("environment", "training")
"""The parts of the record that a run keeps from its start."""


class Run:
    """A training run and its folder. Make one with `start` or `resume`, and then call `train`.

    Attributes:
        record: What agent.json holds.
        objective: What it trains for.
        recipe: How it trains.
    """

    def __init__(self, folder: Path, record: dict[str, Any]) -> None:
        self.folder, self.record = Path(folder), record
        try:
            self.objective = OBJECTIVES.get(record.get("kind", ""), OBJECTIVES["mean"])(record)
        except TypeError as error:
            raise InputError(f"{self.folder / RECORD} is damaged: {error}") from None
        self.recipe = self.objective.recipe

    @classmethod
    def start(
        cls,
        folder: Path,
        recipe: Recipe | None = None,
        overwrite: bool = False,
        command: str | None = None,
        objective: str = "mean",
        **settings: Any,
    ) -> Self:
        """A new run. Nothing is written until it trains.

        Args:
            folder: Where it is kept.
            recipe: How it trains; by default, as is usual for the objective.
            overwrite: Whether it may replace a run in that folder.
            command: It is kept in the record.
            objective: "mean", "worst" or "balanced".
            **settings: The environment's arguments, and any fields of the recipe to change.
        """
        if recipe is not None:
            settings = asdict(recipe) | settings
        settings = OBJECTIVES[one_of("objective", objective, OBJECTIVES)].completed(settings)
        recipe = Recipe(**{name: value for name, value in settings.items() if name in FIELDS})
        environment = _environment(settings)
        if not overwrite and any(Path(folder, name).exists() for name in (RECORD, CHECKPOINT)):
            raise InputError(
                f"{folder} holds a run already. Continue it with --resume, replace it with "
                "--overwrite, or choose another --out."
            )
        record: dict[str, Any] = {
            "command": command,
            "environment": environment,
            "training": asdict(recipe),
            "masked": recipe.algorithm in ("maskable-ppo", "soap-ppo"),
            "libraries": {"multi-ski-rental": __version__} | {n: version(n) for n in LIBRARIES},
            "finished": False,
            "history": [],
        }
        kind_for_mean = AGENT_PROBLEMS[problem_of(environment)].kinds[0]
        kind = kind_for_mean if objective == "mean" else objective
        return cls(folder, {"kind": kind} | record if kind else record)

    @classmethod
    def resume(cls, folder: Path, **settings: Any) -> Self:
        """The run in a folder. Any `settings`, as for `start`, must be those that it began with."""
        run = cls(folder, storage.read_record(Path(folder)))
        if not isinstance(run.record.get("history"), list) or not run.record["history"]:
            raise InputError(f"{run.folder / RECORD} is damaged: it lacks its history.")
        asked = settings | _environment(settings)
        kept = {"objective": run.objective.name} | asdict(run.recipe) | run.record["environment"]
        for name in settings:
            if asked[name] != kept.get(name):
                raise InputError(f"A resumed run keeps its settings, but {name} differs.")
        return run

    def train(self, progress: bool = False) -> None:
        """Train to the recipe's last step, on one thread, with a checkpoint at every interval."""
        if self.record["finished"]:
            return
        threads = torch.get_num_threads()
        torch.set_num_threads(1)  # the network is too small to gain from more
        torch.set_flush_denormal(True)  # the gradients of very unlikely options would be slow
        try:
            model = self.objective.model()
            if self.record["history"]:
                self._restore(model)
            else:
                self._checkpoint(model, seconds=0, finished=False)
                for log in self.folder.glob("tensorboard/events.*"):  # of a run that it replaces
                    log.unlink()
            if self.record["finished"]:  # killed between the last checkpoint and the last record
                self._save(model)
            else:
                self._learn(model, progress)
        finally:
            torch.set_num_threads(threads)
            torch.set_flush_denormal(False)

    def report(self, menu: Menu | None = None) -> Report:
        """Compare the agent with its rivals, and save the pictures. `menu` names the options."""
        blocks, data, pictures = self.objective.report(self.folder, menu)
        for name, figure in pictures.items():
            plotting.save(figure, self.folder / name)
        last = self.record["history"][-1]
        took = f"Trained for {last['steps']:,} steps, in {last['seconds']:,.0f} seconds."
        where = f"The agent, {', '.join(pictures)} and the TensorBoard logs are in {self.folder}."
        settings = {"objective": self.objective.name} | {key: self.record[key] for key in KEPT}
        return Report([took, *blocks, where], {"format": 1, **data, "settings": settings}, pictures)

    def _learn(self, model: Any, progress: bool) -> None:
        began = time.perf_counter() - self.record["history"][-1]["seconds"]
        interval, shown = self.recipe.interval, model.num_timesteps  # on the progress bar
        logger = Logger(None, [EventLog(self.folder / "tensorboard")])

        def checkpoint(finished: bool) -> None:
            figures = self._checkpoint(model, time.perf_counter() - began, finished)
            for name, value in figures.items():
                logger.record(f"eval/{name}_ratio", value)
            logger.dump(model.num_timesteps)

        def pause() -> None:
            nonlocal shown
            advance(model.num_timesteps - shown)
            shown = model.num_timesteps
            if shown // interval > self.record["history"][-1]["steps"] // interval:
                checkpoint(finished=False)

        with progress_bar("Training", self.recipe.steps, progress, shown) as advance:
            self.objective.learn(model, logger, pause)
        checkpoint(finished=True)

    def _checkpoint(self, model: Any, seconds: float, finished: bool) -> dict[str, float]:
        """Measure the agent, and save the run with those figures in its history."""
        measured = self.objective.measure(self.objective.weights(model))
        figures = {name: round(value, 5) for name, value in measured.items()}
        point = {"steps": model.num_timesteps, **figures, "seconds": round(seconds, 1)}
        self._save(model, finished=finished, history=[*self.record["history"], point])
        return figures

    def _save(self, model: Any, **changes: Any) -> None:
        model.record, checkpoint = self.record | changes, io.BytesIO()
        model.robustness = self.record["environment"]["robustness"]  # for `agents.load` of the zip
        model.save(checkpoint)
        weights = self.objective.weights(model)
        storage.save(self.folder, model.record, weights, checkpoint.getvalue())
        self.record.update(changes)

    def _restore(self, model: Any) -> None:
        path = self.folder / CHECKPOINT
        try:
            saved = _read_checkpoint(path)
            if any(saved["record"][key] != self.record[key] for key in KEPT):
                raise InputError("it belongs to another run.")
            self.objective.restore(model, saved)
        except Exception as error:  # torch and zipfile each have errors of their own
            cause = error if isinstance(error, InputError) else f"it is damaged ({error})."
            raise InputError(f"Cannot resume from {path}: {cause}") from error
        self.record.update(saved["record"])  # the checkpoint is placed first, so it may be newer


def _read_checkpoint(path: Path) -> dict[str, Any]:
    """The tensors and plain data in stable-baselines3's zip, or torch's. No class is unpickled."""
    if not path.is_file():
        raise InputError("there is no such file.")
    with zipfile.ZipFile(path) as archive:
        if part := archive.testzip():  # torch checks no sums
            raise ValueError(f"{part} fails its checksum")
        if any(part.external_attr & 0x10 for part in archive.infolist()):  # no sum covers this bit
            raise ValueError("a part is marked as a folder")
        if "data" in archive.namelist():
            return json.loads(archive.read("data")) | load_from_zip_file(path, load_data=False)[1]
    saved = torch.load(path, weights_only=True)
    whole("its format", saved["format"], 1, 1)
    return saved


def _environment(settings: dict[str, Any]) -> dict[str, Any]:
    """The environment's arguments among these settings: checked, complete, and as plain data."""
    given = {name: value for name, value in settings.items() if name not in (*FIELDS, "objective")}
    setting = PROBLEMS[problem_of(given)].make_setting({"step": "purchase"} | given)
    arguments = setting.arguments()
    if callable(arguments["scenario"]):
        raise InputError(
            f"A run records its scenario by name, but {setting.scenario} cannot be imported by "
            "name. Define it with def, at the top level of a module."
        )
    return arguments
