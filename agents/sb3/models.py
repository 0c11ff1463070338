"""stable-baselines3 models as agents."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from agents.playing.agent import must_buy
from agents.playing.perception import AgentProblem, problem_with_spaces
from agents.playing.sampling import softmax
from agents.playing.wrapped import WrappedAgent, not_training
from agents.sb3.conditions import conditions_of
from agents.sb3.normalization import normalization_of
from baselines.policy import Info
from ski_env.common.observation import Observations
from ski_env.common.setting import STEPS
from ski_env.common.state import Masks
from ski_env.plumbing.checks import Floats, InputError, Ints, one_of

T = TypeVar("T")


class BarePolicy:
    """Stands for the model of a policy that came without one. Nothing is known of its training."""

    num_timesteps, _last_obs, _last_original_obs = 0, None, None

    def __init__(self, policy: Any) -> None:
        self.policy, self.predict = policy, policy.predict

    def get_env(self) -> None:
        """It has no environment."""

    get_vec_normalize_env = get_env


class ModelAgent(WrappedAgent):
    """Plays a model's most likely action, or draws one. `agents.wrap` describes the arguments."""

    deterministic = True

    def __init__(
        self,
        name: str,
        model: Any,
        robustness: float | None,
        normalize: Any = None,
        *,
        step: str | None = None,
        harmless: bool = False,
        sample: bool = False,
    ) -> None:
        from agents.sb3.mismatches import noted_doubts

        problem = _checked_problem(name, model)
        self.problem = problem.name
        self._normalize = normalization_of(name, model, problem.name, normalize)
        self._trained = conditions_of(model, problem)
        self.trained_horizon = self._trained.horizon
        if step is not None:
            self._trained = self._trained._replace(step=one_of("step", step, STEPS))
        self._recurrent = hasattr(model.policy, "lstm_actor")
        self._memory: tuple[np.ndarray, ...] | None = None
        if sample and not hasattr(model.policy, "get_distribution"):
            raise InputError(
                f"{name} gives its actions no chances, so there are none to sample. To draw by the "
                "softmax of a DQN's values, say wrap(model.q_net, sample=True)."
            )
        if sample:
            self.sample, self.gives_chances, self.deterministic = True, False, False
        noted = getattr(model, "robustness", None)  # our own checkpoints note their shield
        masked = "action_masks" in inspect.signature(model.policy.predict).parameters
        if robustness := robustness or noted:
            self._trained = self._trained._replace(robustness=robustness)
        super().__init__(name, self._trained.robustness, masked, model.policy)
        self._check_weights()
        self.note = noted_doubts(name, model, problem, self._trained, normalize, harmless)

    @property
    def skips_covered_days(self) -> bool:
        """All do, but a recurrent model that may have trained on every day."""
        return vars(self).get("skips_covered_days", not self._reads_every_day())

    @skips_covered_days.setter
    def skips_covered_days(self, skips: bool) -> None:
        vars(self)["skips_covered_days"] = skips

    def _reads_every_day(self) -> bool:
        return self._recurrent and self._trained.step != "purchase"

    def _trained_without_shield(self) -> bool:
        shielded = self._trained.shielded
        return self.shield is None if shielded is None else not shielded

    def run_batch(self, play: Callable[[], T]) -> T:
        self._check_weights()  # it may have trained on since it was wrapped
        return super().run_batch(play)

    def _check_weights(self) -> None:
        if not all(weights.isfinite().all() for weights in self.network.parameters()):
            raise InputError(f"{self.name} has weights that are NaN or infinite: it has diverged.")

    def reset_batch(self, infos: Info, seeds: Ints | None = None) -> None:
        super().reset_batch(infos, seeds)
        self._forget(infos["day"] > 0)  # the others are blank, and their episodes go on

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
        waited = (self._last[0]["spent"] == 0) & ~must_buy(self._last[0])
        return unspent & (~waited | (infos["day"] == 1))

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
        options, trained = infos["costs"].shape[1], self.network.action_space.n
        any_size = getattr(self.network, "plays_any_menu", False) and not self._normalize
        if options != trained and not any_size:
            raise InputError(
                f"{self.name} plays menus of {trained} options, not {options}. Use a menu of the "
                "size that it was trained on."
            )
        if self._recurrent and self._trained.step == "day":
            self._check_no_day_missed(infos)
        if self._memory is not None:
            self._forget(self._beginning(infos))
        return super()._see(observations, infos)

    def _ask(self, observations: Observations, masks: Masks) -> np.ndarray:
        return self._logits(observations) if self.sample else self._predict(observations, masks)[0]

    def choose(self, observations: Observations, masks: Masks, wanted: Ints) -> Ints:
        if not self._recurrent:
            return super().choose(observations, masks, wanted)
        actions, memory = self._predict(observations, masks)
        before = self._memory or tuple(map(np.zeros_like, memory))
        if self.sample:
            scores = self._allowed(self._logits(observations, before), masks)
            actions[wanted] = self._draw(softmax(scores[wanted]), wanted, len(masks))
        if not self._reads_every_day():
            # It trained on purchases alone, so any other day must leave no trace in its memory.
            asked = np.isin(np.arange(len(masks)), wanted)[:, None]
            pairs = zip(memory, before, strict=True)
            memory = tuple(np.where(asked, new, old) for new, old in pairs)
        self._memory = memory
        return actions[wanted]

    def _predict(self, observations: Observations, masks: Masks) -> tuple[Ints, Any]:
        """The most likely actions, and a recurrent model's memory after them."""
        extra = {"action_masks": masks.astype(bool)} if self.masked else {}
        with not_training(self.network):
            return self.network.predict(
                self._normalized(observations), self._memory, deterministic=True, **extra
            )

    def _logits(self, observations: Observations, memory: Any = None) -> Floats:
        """The logarithms of the model's chances."""
        import torch

        with torch.no_grad(), not_training(self.network):
            tensor = self.network.obs_to_tensor(self._normalized(observations))[0]
            if self._recurrent:
                states = [torch.as_tensor(part).to(tensor) for part in memory]
                drawn, _ = self.network.get_distribution(tensor, states, 0 * tensor[:, 0])
            else:
                drawn = self.network.get_distribution(tensor)
        return drawn.distribution.logits.cpu().double().numpy()

    def _normalized(self, observations: Observations) -> Observations:
        return self._normalize.normalize_obs(observations) if self._normalize else observations


def _checked_problem(name: str, model: Any) -> AgentProblem:
    """The problem that a model is for. It is refused if its spaces are not ours."""
    seen, actions = model.policy.observation_space, model.policy.action_space
    problem = problem_with_spaces(seen, actions)
    if problem is None:
        raise InputError(
            f"{name} trained on other observations or actions than ours. It takes the shape "
            f"{seen.shape} and gives {actions}, as after a wrapper such as VecFrameStack. Wrap a "
            "function that makes the same change; or if that needs a memory, write a policy."
        )
    return problem
