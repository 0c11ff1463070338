"""stable-baselines3 models as agents."""

import inspect
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from agents.playing.agent import Agent
from agents.playing.problems import AgentProblem, problem_with_spaces
from agents.sb3.conditions import Conditions, check_last_observations, conditions_of
from agents.sb3.normalization import normalization_of
from baselines.policy import Info
from ski_env.common.observation import Observations
from ski_env.common.setting import STEPS
from ski_env.common.state import Masks
from ski_env.plumbing.checks import InputError, Ints, one_of


class ModelAgent(Agent):
    """Plays a model's most likely action. `agents.wrap` describes the arguments."""

    deterministic = memoryless = True
    _trained = Conditions(step="day")  # for agents that an earlier release pickled

    def __init__(
        self,
        name: str,
        model: Any,
        robustness: float | None,
        normalize: Any = None,
        *,
        step: str | None = None,
        harmless: bool = False,
    ) -> None:
        problem = _checked_problem(name, model, harmless)
        self.problem, self._policy = problem.name, model.policy
        self._normalize = normalization_of(name, model, problem.name, normalize)
        self._trained = conditions_of(model, problem)
        if step is not None:
            self._trained = self._trained._replace(step=one_of("step", step, STEPS))
        self._recurrent = hasattr(model.policy, "lstm_actor")
        if self._recurrent and self._trained.step is None:
            raise InputError(
                f"{name} is recurrent, and its step mode is not known. Say which it trained with, "
                'as in agent:path=model.zip,step=purchase or wrap(model, step="day").'
            )
        self._memory: tuple[np.ndarray, ...] | None = None
        noted = getattr(model, "robustness", None)  # our own checkpoints note their shield
        masked = "action_masks" in inspect.signature(model.policy.predict).parameters
        super().__init__(name, robustness or noted or self._trained.robustness, masked)

    @property
    def trained_horizon(self) -> int | None:
        return self._trained.horizon

    @property
    def skips_covered_days(self) -> bool:
        """All do, but a recurrent model that trained on every day."""
        return vars(self).get("skips_covered_days", not self._reads_every_day())

    @skips_covered_days.setter
    def skips_covered_days(self, skips: bool) -> None:
        vars(self)["skips_covered_days"] = skips

    def _reads_every_day(self) -> bool:
        return self._recurrent and self._trained.step == "day"

    def _trained_without_shield(self) -> bool:
        shielded = self._trained.shielded
        return self.shield is None if shielded is None else not shielded

    def reset_batch(self, infos: Info, seeds: Ints | None = None) -> None:
        super().reset_batch(infos, seeds)
        self._check_size(infos)
        self._forget(infos["day"] > 0)  # the others are blank, and their episodes go on

    def _check_size(self, infos: Info) -> None:
        options, own = infos["costs"].shape[1], self._policy.action_space.n
        if options != own:
            raise InputError(
                f"{self.name} plays menus of {own} options, not {options}. Use a menu of the size "
                "that it was trained on."
            )

    def _forget(self, beginning: np.ndarray) -> None:
        """Clear a recurrent model's memory of the copies that begin an episode."""
        if self._memory is None or self._memory[0].shape[1] != len(beginning):
            self._memory = None
        else:
            self._memory = tuple(part * ~beginning[:, None] for part in self._memory)

    def _check_no_day_missed(self, infos: Info) -> None:
        days = infos["day"]
        known = self._last is not None and self._last[1].shape == days.shape
        before = self._last[0]["day"] if self._last and known else 0
        # The same day comes again only to a copy that waits while others are reset.
        goes_on = (days == before + 1) | (days == before)
        if not (goes_on | (days == 1) | infos.get("done", False)).all():
            raise InputError(
                f"{self.name} is recurrent, and must be shown every day. It trained with day "
                "steps, so play it with step='day', from the first day of each episode."
            )

    def _see(self, observations: Observations, infos: Info) -> tuple[Observations, Masks]:
        self._check_size(infos)
        if self._reads_every_day():
            self._check_no_day_missed(infos)
            self._forget(infos["day"] == 1)
        else:  # it is first asked when nothing has been spent
            self._forget(infos["spent"] == 0)
        return super()._see(observations, infos)

    def choose(self, observations: Observations, masks: Masks, wanted: Ints) -> Ints:
        if self._normalize is not None:
            observations = self._normalize.normalize_obs(observations)
        extra = {"action_masks": masks.astype(bool)} if self.masked else {}
        actions, memory = self._policy.predict(
            observations, self._memory, deterministic=True, **extra
        )
        if self._recurrent and not self._reads_every_day():
            # It trained on purchases alone, so any other day must leave no trace in its memory.
            asked = np.isin(np.arange(len(masks)), wanted)[:, None]
            pairs = zip(memory, self._memory or map(np.zeros_like, memory), strict=True)
            memory = tuple(np.where(asked, new, old) for new, old in pairs)
        self._memory = memory
        return actions[wanted]


def _checked_problem(name: str, model: Any, harmless: bool) -> AgentProblem:
    """The problem that a model is for. It is refused if it saw or did other things than ours."""
    from agents.sb3.wrappers import LIBRARIES, check_wrappers

    if not (hasattr(model, "policy") and hasattr(model, "get_env")):
        raise InputError(f"{name} is not a stable-baselines3 model.")
    if getattr(model.predict, "__module__", "").partition(".")[0] not in LIBRARIES and not harmless:
        raise InputError(
            f"{name} has a predict of its own, which wrap would not call. Score a policy of your "
            "own whose act(obs, info) calls it; or if it changes no action, say harmless=True."
        )
    if model.get_env() is not None and not harmless:
        check_wrappers(name, model)
    seen, actions = model.policy.observation_space, model.policy.action_space
    problem = problem_with_spaces(seen, actions)
    if problem is None:
        raise InputError(
            f"{name} trained on other observations or actions than ours. It takes the shape "
            f"{seen.shape} and gives {actions}, as after a wrapper such as VecFrameStack. Train "
            "without that, or score a policy of your own that makes the same change."
        )
    check_last_observations(name, model, problem)
    return problem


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
