"""Stock PPO or DQN on the shared network. The discount is 1, so the return is minus the ratio."""

from functools import partial
from typing import Any

import numpy as np
import torch
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.vec_env import VecEnv

from agents.networks import shared
from agents.option_policy import OnOptions, OptionPolicy
from agents.sb3.vec_env import SkiRentalVecEnv
from agents.training.recipe import Recipe
from agents.training.wide.environments import wide_environments
from agents.training.wide.mixed import MixedVecEnv


class MaskableOptionPolicy(OnOptions, MaskableActorCriticPolicy):
    """`OptionPolicy` for MaskablePPO, which takes only a policy of its own class."""


_PLAIN = {"network": shared.SharedNetwork, "optimizer_class": torch.optim.Adam}
MODELS: dict[str, tuple[Any, Any, dict[str, Any]]] = {
    "maskable-ppo": (MaskablePPO, MaskableOptionPolicy, _PLAIN),
    "ppo": (PPO, OptionPolicy, _PLAIN),
    "dqn": (DQN, shared.SharedQPolicy, {}),
    "soap-ppo": (MaskablePPO, MaskableOptionPolicy, {"network": shared.PackedNetwork}),
}
"""Each algorithm's class in stable-baselines3, its policy, and that one's arguments. None has the
prior, as an agent for the mean is saved and played without one."""


def make_model(recipe: Recipe, arguments: dict[str, Any]) -> Any:
    """The recipe's algorithm, in an environment with these arguments."""
    env: VecEnv
    if recipe.wide:
        env = MixedVecEnv(wide_environments(recipe.copies, arguments))
    else:
        adapter = _ScaledForDQN if recipe.algorithm == "dqn" else SkiRentalVecEnv
        env = adapter(recipe.copies, brief_infos=True, **arguments)
    algorithm, policy, parts = MODELS[recipe.algorithm]
    model = algorithm(
        policy,
        env,
        learning_rate=partial(_rate, recipe.learning_rate),
        gamma=1.0,
        policy_kwargs={"net_arch": [recipe.width], **parts},
        seed=recipe.training_seed() % 2**32,
        device="cpu",
        **hyperparameters(recipe),
    )
    if recipe.algorithm == "soap-ppo":
        seen = _random_observations(env, np.random.default_rng(recipe.training_seed()))
        model.policy.mlp_extractor.standardize(torch.as_tensor(seen))
    return model


def _rate(highest: Any, left: float) -> float:
    return highest * max(left, 0)


def hyperparameters(recipe: Recipe) -> dict[str, Any]:
    """The rest of stable-baselines3's arguments."""
    if recipe.algorithm == "dqn":
        return {
            "buffer_size": 200_000,
            "learning_starts": 16 * recipe.copies,
            "batch_size": 256,
            "train_freq": 1,
            "gradient_steps": max(1, recipe.copies // 128),
            "target_update_interval": 4 * recipe.copies,
            "exploration_fraction": 0.2,
            "exploration_final_eps": 0.02,
        }
    ppo = {"n_steps": 32, "gae_lambda": 0.95, "ent_coef": 0.002}
    if recipe.algorithm == "soap-ppo":
        return ppo | {"batch_size": 2 * recipe.copies, "n_epochs": 1}
    return ppo | {"batch_size": 4 * recipe.copies, "n_epochs": 2}


def _random_observations(env: VecEnv, generator: np.random.Generator) -> np.ndarray:
    """The observations of a short stretch of random play."""
    seen: list[Any] = [env.reset()]
    for _ in range(16):
        masks = np.array(env.env_method("action_masks"))
        actions = (generator.random(masks.shape) + masks).argmax(1)  # any that the mask allows
        seen.append(env.step(actions)[0])
    return np.concatenate(seen)


class _ScaledForDQN(SkiRentalVecEnv):
    """Gives rewards in the unit of `shared.Q_SCALE`."""

    def step_wait(self) -> Any:
        observations, rewards, dones, infos = super().step_wait()
        return observations, shared.Q_SCALE * rewards, dones, infos
