"""Whether anything between our environment and a model changed its observations or its actions.

The libraries' harmless wrappers are known by name. Any other is tried: a copy of it is put around a
spare environment, and what goes in and comes out is compared with what the game itself has.
"""

import copy
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import gymnasium as gym
import numpy as np
from stable_baselines3.common.vec_env import (
    DummyVecEnv,
    SubprocVecEnv,
    VecEnv,
    VecEnvWrapper,
    VecNormalize,
)

from agents.playing.agent import must_buy
from agents.playing.problems import problem_with_spaces
from agents.sb3.vec_env import SkiRentalVecEnv
from baselines.problems import PROBLEMS
from ski_env.common.env import BaseEnv
from ski_env.common.game import BaseGame
from ski_env.common.state import MASK
from ski_env.plumbing.checks import InputError

LIBRARIES = ("ski_env", "agents", "gymnasium", "stable_baselines3", "sb3_contrib")
HARMLESS = frozenset(
    {"SkiRentalEnv", "ParkingPermitEnv", "SkiRentalVecEnv"}
    | {"OrderEnforcing", "PassiveEnvChecker", "TimeLimit", "Autoreset", "VecCheckNan"}
    | {"Monitor", "VecMonitor", "RecordEpisodeStatistics", "NormalizeReward"}
    | {"RecordVideo", "VecVideoRecorder", "HumanRendering", "RenderCollection"}
)
"""Classes of those libraries that need no trial. Some must have none, as they write files."""
TRIAL_STEPS = 2000
"""Enough to go far into some long episodes. A change that is rarer than that goes unseen."""
Spare = tuple[VecEnv, BaseGame]
"""An environment to try, and the game inside it."""


def check_wrappers(name: str, model: Any) -> None:
    """Refuse a model whose attached environment changes more than rewards and infos."""
    *wrappers, base = _layers(model.get_env(), VecEnvWrapper, "venv")
    if isinstance(base, DummyVecEnv):
        alike = {tuple(map(type, _layers(env, gym.Wrapper, "env"))): env for env in base.envs}
        for env in alike.values():
            _check_single(name, env)
    elif isinstance(base, SubprocVecEnv):
        if not base.closed:
            _check_subprocesses(name, base)
    elif not isinstance(base, SkiRentalVecEnv):
        raise _untried(name, type(base).__name__, "it is not one of this project's environments")
    elif not _is_harmless(type(base)):
        _try(name, base, partial(_spare_copy, base))

    normalizer = model.get_vec_normalize_env()
    for wrapper in reversed(wrappers):
        played = wrapper is normalizer and type(wrapper).normalize_obs is VecNormalize.normalize_obs
        if not (played or _is_harmless(type(wrapper))):
            _try(name, wrapper, partial(_spare_under, wrapper))


def _layers(env: Any, wrapper: type, inner: str) -> list[Any]:
    """The environment and all that is inside it, from the outside in."""
    layers = [env]
    while isinstance(layers[-1], wrapper):
        layers.append(getattr(layers[-1], inner))
    return layers


def _is_harmless(kind: type) -> bool:
    return kind.__name__ in HARMLESS and kind.__module__.partition(".")[0] in LIBRARIES


def _check_single(name: str, env: gym.Env[Any, Any]) -> None:
    """Try a Gymnasium environment's layers from the inside out, so as to name the first culprit."""
    *wrappers, core = _layers(env, gym.Wrapper, "env")
    if not isinstance(core, BaseEnv):
        raise _untried(name, type(core).__name__, "it is not one of this project's environments")
    doubtful = [wrapper for wrapper in reversed(wrappers) if not _is_harmless(type(wrapper))]

    def spare(count: int) -> Spare:
        outer = own = copy.deepcopy(core)
        for wrapper in doubtful[:count]:
            outer = _copy_around(wrapper, wrapper.env, outer)
        return DummyVecEnv([lambda: outer]), own.game

    for count, layer in enumerate([core, *doubtful]):
        if not _is_harmless(type(layer)):
            _try(name, layer, partial(spare, count), core.game)


def _spare_copy(env: SkiRentalVecEnv) -> Spare:
    spare = copy.deepcopy(env)
    return spare, spare.env.game


def _spare_under(wrapper: VecEnvWrapper) -> Spare:
    """A copy of a VecEnv wrapper around a plain environment with the same spaces."""
    inner: Any = wrapper.unwrapped
    problem = problem_with_spaces(inner.observation_space, inner.action_space)
    if problem is None:
        raise ValueError("the environment inside it has other spaces than ours")
    menu = [(days, days**0.7) for days in range(1, inner.action_space.n + 1)]
    scenario = PROBLEMS[problem.name].setting.scenario_names[0]
    spare = SkiRentalVecEnv(wrapper.num_envs, scenario=scenario, menu=menu)
    return _copy_around(wrapper, wrapper.venv, spare), spare.env.game


def _copy_around(wrapper: Any, inner: Any, spare: Any) -> Any:
    """A deep copy of a wrapper, with `spare` in place of its `inner` environment."""
    # A VecEnvWrapper's __getattr__ and its table of class attributes both defeat a plain deepcopy.
    copied, table = object.__new__(type(wrapper)), vars(wrapper).get("class_attributes")
    replaced = {id(wrapper): copied, id(inner): spare, id(inner.unwrapped): spare.unwrapped}
    vars(copied).update(copy.deepcopy(vars(wrapper), replaced | {id(table): table}))
    return copied


def _try(
    name: str, layer: Any, make_spare: Callable[[], Spare], live: BaseGame | None = None
) -> None:
    """Refuse unless the spare environment, whose outermost layer is this one, changes nothing."""
    try:
        changed = _what_changes(*make_spare(), live)
    except Exception as error:  # a user's code can fail in any way
        raise _untried(name, type(layer).__name__, f"a copy of it failed: {error!r}") from error
    if changed:
        raise _changing(name, type(layer).__name__, changed)


def _what_changes(env: VecEnv, game: BaseGame, live: BaseGame | None) -> str | None:
    """What the layers around a game change in a stretch of random play, if anything.

    `live` is the game that was copied. An ActionMasker's function may go on reading that one.
    """
    options, generator = game.setting.options, np.random.default_rng(0)
    if env.action_space != gym.spaces.Discrete(options):
        return "its actions"
    taken, advance = [], game.advance

    def record(actions: Any) -> None:
        taken.append(actions.tolist())
        advance(actions)

    game.advance = record  # type: ignore[method-assign]
    env.seed(0)
    seen: Any = env.reset()
    has_masks = env.has_attr("action_masks")
    steps = min(TRIAL_STEPS, max(200, 32 * TRIAL_STEPS // env.num_envs))  # fewer, of many copies
    for actions in generator.integers(options, size=(steps, env.num_envs)):
        if not np.array_equal(seen, game.observations):
            return "its observations"
        if has_masks:
            masks, due = np.array(env.env_method("action_masks")) != 0, must_buy(game.infos())
            ours = (own.masks[MASK][due] != 0 for own in (game, live or game))
            if not any(np.array_equal(masks[due], own) for own in ours):
                return "which actions it may take"
        taken.clear()
        seen = env.step(actions)[0]
        if taken != [actions.tolist()]:
            return "its actions"
    return None


def _check_subprocesses(name: str, env: SubprocVecEnv) -> None:
    """Nothing there can be copied, so layers are judged by name, and masks as they stand."""
    texts = set(env.env_method("__str__"))
    for text in texts:
        _check_by_names(name, text)
    if not any("<ActionMasker<" in text for text in texts):
        return
    for i, game in enumerate(env.get_attr("game")):
        if must_buy(game.infos())[0]:
            (mask,) = env.env_method("action_masks", indices=i)
            if not np.array_equal(np.asarray(mask) != 0, game.masks[MASK, 0] != 0):
                raise _changing(name, "ActionMasker", "which actions it may take")


def _check_by_names(name: str, text: str) -> None:
    """Judge an environment in another process by its text: <Monitor<SkiRentalEnv<id>>>."""
    for layer in re.findall(r"<(\w+)(?=<| instance)", text):
        kinds = [kind for kind in _subclasses(gym.Wrapper) if kind.__name__ == layer]
        passes_on = bool(kinds) and all(map(_passes_all_on, kinds))
        if not (passes_on or layer in HARMLESS):
            raise _untried(name, layer, "it is in another process")


def _subclasses(kind: Any) -> Iterator[type]:
    for subclass in kind.__subclasses__():
        yield subclass
        yield from _subclasses(subclass)


def _passes_all_on(kind: Any) -> bool:
    """Whether a Gymnasium wrapper has no step or reset of its own, but perhaps a reward."""
    plain_steps = gym.Wrapper.step, gym.RewardWrapper.step
    return kind.step in plain_steps and kind.reset is gym.Wrapper.reset


def _changing(name: str, layer: str, what: str) -> InputError:
    return InputError(
        f"{name} trained under {layer}, which changes {what}. Train without it (VecNormalize is "
        "supported), or score a policy of your own whose act(obs, info) makes the same change."
    )


def _untried(name: str, layer: str, why: str) -> InputError:
    return InputError(
        f"{name} trained under {layer}, which may change its observations or actions. That cannot "
        f"be tried, as {why}. If it changes neither, say wrap(model, harmless=True). Otherwise "
        "train without it, or score a policy of your own that makes the same change."
    )
