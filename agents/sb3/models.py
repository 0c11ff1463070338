"""stable-baselines3 models as agents."""

import inspect
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from agents.playing.agent import Agent
from agents.sb3.normalization import normalization_of
from baselines.policy import Info
from ski_env.common.observation import Observations
from ski_env.common.state import Masks
from ski_env.permits import observation as permit_observation
from ski_env.plumbing.checks import InputError, Ints
from ski_env.trip import observation


def _shape(problem: str | None, options: int) -> tuple[int]:
    seen: Any = permit_observation if problem == "permits" else observation
    return (seen.GLOBALS + seen.PER_OPTION * options,)


def _problem_of(policy: Any) -> str:
    """Which environment gives observations of the policy's size, with as many actions."""
    options = getattr(policy.action_space, "n", 0)
    return "permits" if policy.observation_space.shape == _shape("permits", options) else "trip"


class ModelAgent(Agent):
    """Plays a model's most likely action. See `agents.wrap`."""

    deterministic = memoryless = True

    def __init__(
        self, name: str, model: Any, robustness: float | None, normalize: Any = None
    ) -> None:
        if not (hasattr(model, "policy") and hasattr(model, "get_env")):
            raise InputError(f"{name} is not a stable-baselines3 model.")
        env = model.get_env()
        if robustness is None and env is not None and env.has_attr("setting"):
            robustness = env.get_attr("setting", [0])[0].robustness
        masked = "action_masks" in inspect.signature(model.predict).parameters
        super().__init__(name, robustness or getattr(model, "robustness", None), masked)
        self._policy = model.policy
        self.problem = _problem_of(model.policy)
        self._normalize = normalization_of(name, model, self.problem, normalize)
        self._recurrent = hasattr(model.policy, "lstm_actor")
        self.skips_covered_days = not self._recurrent
        self._memory: tuple[np.ndarray, ...] | None = None

    def reset_batch(self, infos: Info, seeds: Ints | None = None) -> None:
        super().reset_batch(infos, seeds)
        self._check_size(infos)
        self._forget(infos["day"] > 0)  # the others are blank, and their episodes go on

    def _check_size(self, infos: Info) -> None:
        options, shape = infos["costs"].shape[1], self._policy.observation_space.shape
        if shape != _shape(self.problem, options):
            raise InputError(
                f"{self.name} takes observations of shape {shape}, which a menu of {options} "
                "options does not give. Use a menu of the size that it was trained on."
            )

    def _forget(self, beginning: np.ndarray) -> None:
        """Clear a recurrent model's memory of the copies that begin an episode."""
        if self._memory is None or self._memory[0].shape[1] != len(beginning):
            self._memory = None
        else:
            self._memory = tuple(part * ~beginning[:, None] for part in self._memory)

    def _beginning(self, infos: Info) -> np.ndarray:
        """The copies at an episode's first step, which on scattered days need not be on day 1."""
        unspent = infos["spent"] == 0
        if self._last is None or self._last[1].shape != unspent.shape:
            return unspent
        waited = (self._last[0]["spent"] == 0) & ~self._deciding(self._last[0])
        return unspent & (~waited | (infos["day"] == 1))

    def _see(self, observations: Observations, infos: Info) -> tuple[Observations, Masks]:
        self._check_size(infos)
        if self._memory is not None:
            self._forget(self._beginning(infos))
        seen, masks = super()._see(observations, infos)
        if self._recurrent and self.shield is not None and self.problem == "trip":
            # It reads covered days too, which differ in this feature alone.
            seen[:, 0] = observations[:, 0]
        return seen, masks

    def choose(self, observations: Observations, masks: Masks, wanted: Ints) -> Ints:
        if self._normalize is not None:
            observations = self._normalize.normalize_obs(observations)
        extra = {"action_masks": masks.astype(bool)} if self.masked else {}
        actions, self._memory = self._policy.predict(
            observations, self._memory, deterministic=True, **extra
        )
        return actions[wanted]


def open_zip(path: Path) -> Any:
    """Unpickle a saved model, with the algorithm that its policy's module points to."""
    import sb3_contrib
    import stable_baselines3

    try:
        with zipfile.ZipFile(path) as archive:
            data = json.loads(archive.read("data"))
        described = json.dumps([data["policy_class"], data.get("rollout_buffer_class")]).lower()
        algorithm: Any = stable_baselines3.PPO  # which opens any plain actor-critic
        if "exploration_fraction" in data:
            algorithm = sb3_contrib.QRDQN if "qrdqn" in described else stable_baselines3.DQN
        elif "maskable" in described or data.get("masked"):
            algorithm = sb3_contrib.MaskablePPO
        elif "recurrent" in described:
            algorithm = sb3_contrib.RecurrentPPO
        elif "n_delta" in data:
            algorithm = sb3_contrib.ARS
        with path.open("rb") as file:
            return algorithm.load(file, device="cpu")
    except Exception as error:  # a pickle can fail in any way
        raise InputError(f"Cannot open {path} as a stable-baselines3 model: {error}") from error
