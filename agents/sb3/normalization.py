"""The statistics with which a model that trained under VecNormalize must be shown observations."""

import os
import pickle
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from agents.playing.perception import AGENT_PROBLEMS
from agents.sb3.conditions import saw_normalized
from ski_env.common.observation import Observations
from ski_env.plumbing.checks import InputError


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


_NAME_THE_FILE = (
    "Name the file that VecNormalize.save wrote (rl-zoo3's is vecnormalize.pkl), as in "
    "agent:path=model.zip,normalize=FILE or wrap(model, normalize=FILE)."
)


def normalization_of(name: str, model: Any, problem: str, given: Any) -> Normalization | None:
    """From the VecNormalize or its file that is `given`, or else the one attached to the model.

    `given` is False if the user says that the observations were not normalized.
    """
    scaled = saw_normalized(model, AGENT_PROBLEMS[problem])
    if given is None:
        source = model.get_vec_normalize_env()
    else:
        source = None if given is False else _opened(given)

    if source is None or not source.norm_obs:
        if scaled and given:
            raise InputError(f"normalize={given} has no statistics of observations for {name}.")
        if scaled:
            raise InputError(f"{name} needs the statistics of its VecNormalize. {_NAME_THE_FILE}")
        return None

    shape = source.observation_space.shape
    if shape != model.policy.observation_space.shape:
        raise InputError(
            f"normalize={given} is for observations of shape {shape}, but {name} takes "
            f"{model.policy.observation_space.shape}. Name the file from the same run."
        )
    if scaled is False and model.num_timesteps:
        raise InputError(
            f"{name} did not train on normalized observations. Say normalize=False, or leave "
            "out the VecNormalize."
        )
    if source.obs_rms.count < min(source.num_envs + 1, model.num_timesteps / 2):
        raise InputError(
            f"{name} has a new VecNormalize, without the statistics of its training. "
            + _NAME_THE_FILE
        )
    return Normalization(source.obs_rms, source.epsilon, source.clip_obs)


def _opened(given: Any) -> Any:
    """A VecNormalize, from itself or from its file."""
    from stable_baselines3.common.vec_env import VecNormalize

    source = given
    if isinstance(given, str | os.PathLike):
        try:
            source = pickle.loads(Path(given).read_bytes())
        except Exception as error:  # a pickle can fail in any way
            raise InputError(f"Cannot open {given} as a saved VecNormalize: {error}") from error
    if not isinstance(source, VecNormalize):
        raise InputError(f"normalize={given} is not a VecNormalize, or a file that one saved.")
    return source
