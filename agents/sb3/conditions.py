"""The conditions that a model trained in: from its environment, or else its last observations.

stable-baselines3 saves those observations with a model, and has no public way to read them.
"""

from typing import Any, NamedTuple

import numpy as np

from agents.playing.perception import AgentProblem
from ski_env.plumbing.checks import Floats


class Conditions(NamedTuple):
    """Each is None where it is not known, or where the copies differed."""

    horizon: int | None = None
    step: str | None = None
    robustness: float | None = None
    shielded: bool | None = None
    """Whether there was a shield at all."""


def conditions_of(model: Any, problem: AgentProblem) -> Conditions:
    """What can be found out about the environment that the model trained in."""
    env = model.get_env()
    if env is not None and not getattr(env.unwrapped, "closed", False) and env.has_attr("setting"):
        settings = env.get_attr("setting")
        return Conditions(
            horizon=_shared([setting.horizon for setting in settings]),
            step=_shared([setting.step for setting in settings]),
            robustness=_shared([setting.robustness for setting in settings]),
            shielded=any(setting.robustness for setting in settings),
        )
    observations = last_unscaled(model)
    horizons = None if observations is None else problem.horizons_in(observations)
    if observations is None or horizons is None:
        return Conditions()
    seen = dict(zip(problem.observation.GLOBAL_FEATURES, observations.T, strict=False))
    inverses, nothing_to_buy = seen["1/robustness"], (seen["ahead"] > 0) | (seen.get("needed") == 0)
    inverse = _shared(inverses.tolist())
    return Conditions(
        horizon=_shared(horizons.tolist()),
        # Only day steps stop on a day that needs no purchase. The other mode leaves no such sign.
        step="day" if nothing_to_buy.any() else None,
        robustness=_as_typed(inverse) if inverse else None,
        shielded=bool(inverses.any()),
    )


def _shared(values: list[Any]) -> Any:
    return values[0] if len(set(values)) == 1 else None


def _as_typed(inverse: float) -> float:
    """The robustness of fewest digits that has this inverse, in single precision."""
    candidates = (float(f"{1 / inverse:.{digits}g}") for digits in range(1, 10))
    return next((own for own in candidates if np.float32(1 / own) == inverse), 1 / inverse)


def last_unscaled(model: Any) -> Floats | None:
    """The last observations, as they were before any VecNormalize."""
    for observations in model._last_original_obs, model._last_obs:
        if observations is not None:
            return np.asarray(observations, float)
    return None


def saw_normalized(model: Any, problem: AgentProblem) -> bool | None:
    """Whether a VecNormalize scaled the model's observations; None if that cannot be told.

    VecNormalize leaves `_last_original_obs` set. But so does one that scales only the rewards, and
    so does DQN without any, which is why the observations that the model was shown must decide.
    """
    if model._last_original_obs is None:
        return False
    if model._last_obs is None:  # loading a model with an environment clears them
        return None
    shown, before = np.asarray([model._last_obs, model._last_original_obs], float)
    if problem.horizons_in(shown) is not None:
        return False
    # If they were not ours before any VecNormalize either, some other wrapper changed them.
    return None if problem.horizons_in(before) is None else True
