"""The statistics with which a model that trained under VecNormalize must be shown observations."""

import os
import pickle
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ski_env.common.observation import Observations
from ski_env.permits.observation import GLOBAL_FEATURES as PERMIT_FEATURES
from ski_env.plumbing.checks import InputError
from ski_env.trip.observation import GLOBAL_FEATURES

_CALENDARS: dict[str, tuple[tuple[str, ...], str, int]] = {
    "trip": (GLOBAL_FEATURES, "today", 1),
    "permits": (PERMIT_FEATURES, "days seen", 3),
}
"""Each problem's features, the one that is the log of today, and what such logs are divided by."""


class Normalization(NamedTuple):
    """The part of a VecNormalize that play needs. Unlike the whole, it can be copied freely.

    `statistics` is shared with the VecNormalize, and so keeps up with a model that trains on.
    """

    statistics: Any
    epsilon: float
    limit: float

    def normalize_obs(self, observations: Observations) -> Observations:
        """As VecNormalize's method of this name."""
        scaled = (observations - self.statistics.mean) / np.sqrt(self.statistics.var + self.epsilon)
        return np.clip(scaled, -self.limit, self.limit).astype(np.float32)


def normalization_of(name: str, model: Any, problem: str, given: Any) -> Normalization | None:
    """From the VecNormalize or its file that is `given`, or else the one attached to the model."""
    from stable_baselines3.common.vec_env import VecNormalize

    source = model.get_vec_normalize_env() if given is None else given
    if source is None:
        if _saw_normalized(model, problem):
            raise InputError(
                f"{name} trained under VecNormalize, and would play wrongly without its statistics."
                " Name the file that VecNormalize.save wrote (rl-zoo3's is vecnormalize.pkl), as "
                "in agent:path=model.zip,normalize=FILE or wrap(model, normalize=FILE)."
            )
        return None
    if isinstance(source, str | os.PathLike):
        try:
            source = pickle.loads(Path(source).read_bytes())
        except Exception as error:  # a pickle can fail in any way
            raise InputError(f"Cannot open {given} as a saved VecNormalize: {error}") from error
    if not isinstance(source, VecNormalize):
        raise InputError(f"normalize={given} is not a VecNormalize, or a file that one saved.")
    if not source.norm_obs:
        if given is not None and _saw_normalized(model, problem):
            raise InputError(f"normalize={given} has no statistics of observations for {name}.")
        return None
    shape = source.observation_space.shape
    if shape != model.policy.observation_space.shape:
        raise InputError(
            f"normalize={given} is for observations of shape {shape}, but {name} takes "
            f"{model.policy.observation_space.shape}. Name the file from the same run."
        )
    return Normalization(source.obs_rms, source.epsilon, source.clip_obs)


def _saw_normalized(model: Any, problem: str) -> bool:
    """Whether the model's observations were scaled.

    VecNormalize leaves `_last_original_obs` set. But so does one that scales only the rewards, and
    so does DQN without any, which is why the last observations themselves must decide.
    """
    if getattr(model, "_last_original_obs", None) is None:
        return False
    if model._last_obs is None:  # loading a model with an environment clears them
        return not hasattr(model, "replay_buffer")
    return not _unscaled(np.asarray(model._last_obs, float), problem)


def _unscaled(observations: np.ndarray, problem: str) -> bool:
    """Whether three features of the calendar agree, as they do only before any scaling."""
    features, day, unit = _CALENDARS[problem]
    columns = (features.index(name) for name in (day, "days left", "today/horizon"))
    log_today, log_left, share = (observations[:, column] for column in columns)
    today, left = np.exp(unit * log_today), np.exp(unit * log_left)
    return np.allclose(share * (today + left - 1), today, rtol=1e-4)
