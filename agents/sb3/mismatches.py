"""The ways in which a model may not play as it trained. No wrapper is run to find out."""

import warnings
from typing import Any

import gymnasium as gym
from gymnasium import wrappers
from stable_baselines3.common import vec_env
from stable_baselines3.common.monitor import Monitor

from agents.playing.perception import AgentProblem
from agents.sb3.conditions import Conditions, last_unscaled, saw_normalized
from agents.sb3.vec_env import SkiRentalVecEnv
from ski_env import InputError, ParkingPermitEnv, SkiRentalEnv

HARMLESS = (
    {SkiRentalEnv, ParkingPermitEnv, SkiRentalVecEnv, vec_env.DummyVecEnv}
    | {wrappers.OrderEnforcing, wrappers.PassiveEnvChecker, vec_env.VecCheckNan}
    | {wrappers.TimeLimit, wrappers.Autoreset, wrappers.FlattenObservation}
    | {Monitor, vec_env.VecMonitor, wrappers.RecordEpisodeStatistics}
    | {wrappers.NormalizeReward, wrappers.TransformReward, wrappers.ClipReward}
    | {wrappers.RecordVideo, vec_env.VecVideoRecorder}
    | {wrappers.HumanRendering, wrappers.RenderCollection}
)
"""These very classes change no observation and no action. A subclass of one may."""
_WAY_OUT = (
    "Wrap a function that makes the same change; or if the model plays rightly without it, say "
    "harmless=True."
)


def noted_doubts(
    name: str, model: Any, problem: AgentProblem, known: Conditions, normalize: Any, harmless: bool
) -> str:
    """Refuse a model that would likely be misplayed. Warn once of any lesser doubts.

    Returns:
        Those doubts, as a note.
    """
    last = last_unscaled(model)
    if not harmless and last is not None and problem.horizons_in(last) is None:
        raise InputError(
            f"{name} trained on observations that cannot be this environment's, so a wrapper "
            f"changed them. {_WAY_OUT}"
        )
    if hasattr(model.policy, "lstm_actor") and known.step is None:
        raise InputError(
            f"{name} is recurrent, so it matters which steps it trained in, and nothing shows "
            "that. Say step='day' or step='purchase'."
        )
    if known.shielded and known.robustness is None:
        raise InputError(f"{name} trained under several shields. Choose one with robustness=.")

    doubts = {}  # each with its way out
    if not harmless and (unknown := _left_out(model)):
        doubts[f"without {' or '.join(unknown)}"] = (
            f"It may change observations or actions. {_WAY_OUT}"
        )
    if normalize is None and _may_lack_statistics(model, problem):
        doubts["without statistics that it may need"] = (
            "Give the file of its VecNormalize as normalize=FILE, or say normalize=False."
        )
    if not doubts:
        return ""
    how = ", and ".join(doubts)
    warnings.warn(f"{name} is scored {how}. {' '.join(doubts.values())}", stacklevel=4)
    return f"was scored {how}"


def _may_lack_statistics(model: Any, problem: AgentProblem) -> bool:
    if saw_normalized(model, problem) is not None:
        return False
    # Statistics that followed the training have counted about as many steps as the model has.
    own = model.get_vec_normalize_env()
    return own is None or (own.norm_obs and own.obs_rms.count < model.num_timesteps / 2)


def _left_out(model: Any) -> list[str]:
    """All that the model may have trained with and is scored without, in words."""
    layers = _layers(model.get_env())
    normalizer = model.get_vec_normalize_env()
    if type(normalizer) is vec_env.VecNormalize:  # the agent does the same to its observations
        layers.remove(normalizer)
    unknown = [_in_words(layer) for layer in layers if type(layer) not in HARMLESS]
    found = list(dict.fromkeys(unknown))
    author = getattr(model.predict, "__module__", None) or ""
    if not author.startswith(("stable_baselines3.", "sb3_contrib.")):
        found.append("its own predict")
    return found


def _layers(env: Any) -> list[Any]:
    """An environment and all that is inside it, from the outside in."""
    if isinstance(env, vec_env.VecEnvWrapper):
        return [env, *_layers(env.venv)]
    if isinstance(env, vec_env.DummyVecEnv):
        return [env, *(layer for copy in env.envs for layer in _layers(copy))]
    if isinstance(env, gym.Wrapper):
        return [env, *_layers(env.env)]
    return [] if env is None else [env]


def _in_words(layer: Any) -> str:
    if isinstance(layer, vec_env.SubprocVecEnv):
        return "any wrappers inside its SubprocVecEnv"
    return type(layer).__name__
