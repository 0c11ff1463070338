"""A model that trained under any wrappers gets the score of a plain loop."""

import threading
import warnings
from functools import partial
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.vec_env import SubprocVecEnv

import agents
import baselines
from tests.agents.test_wrappers import SHORT, by_hand, recurrent
from tests.support import FORK

pytestmark = pytest.mark.usefixtures("in_empty_folder")


def hard(step="purchase"):
    return gym.make("MultiSkiRentalHard-v0", step=step)


def trained(env, algorithm=PPO):
    return algorithm("MlpPolicy", env, **SHORT).learn(32)


class Logging(gym.Wrapper):
    """Holds a lock, so it cannot be copied, and writes a line for every step."""

    def __init__(self, env):
        super().__init__(env)
        self.lock = threading.Lock()

    def step(self, action):
        with self.lock, Path("log").open("a") as log:
            print(action, file=log)
        return self.env.step(action)


class JumpingPaidDays(gym.Wrapper):
    def step(self, action):
        obs, reward, done, truncated, info = self.env.step(action)
        while not done and info["covered"] >= info["day"]:
            obs, _, done, truncated, info = self.env.step(0)
        return obs, reward, done, truncated, info


def noisy():
    generator = np.random.default_rng(0)
    return gym.wrappers.TransformObservation(
        hard(), lambda obs: obs + generator.normal(0, 0.01, obs.shape).astype(obs.dtype), None
    )


class WithPredict(PPO):
    def predict(self, *arguments, **keywords):
        return super().predict(*arguments, **keywords)


def reloaded_dqn():
    DQN("MlpPolicy", hard(), buffer_size=200, seed=0).learn(120).save("dqn")
    return DQN.load("dqn", env=hard())


def from_its_file(model, **arguments):
    model.save("model.zip")
    return agents.load("model.zip", **arguments)


PROGRAMS = {
    "a DQN loaded with an environment": (reloaded_dqn, agents.wrap),
    "a saved recurrent model": (
        lambda: recurrent(hard()).learn(16),
        partial(from_its_file, step="purchase"),
    ),
    "a log with a lock": (lambda: trained(Logging(hard())), agents.wrap),
    "a log in a subprocess": (
        lambda: trained(SubprocVecEnv([lambda: Logging(hard())], "fork")),
        agents.wrap,
    ),
    "a wrapper that jumps paid days": (lambda: trained(JumpingPaidDays(hard("day"))), agents.wrap),
    "a predict of its own": (lambda: trained(hard(), WithPredict), agents.wrap),
    "noise in training": (lambda: trained(noisy()), partial(agents.wrap, harmless=True)),
    "noise in training, saved": (lambda: trained(noisy()), partial(from_its_file, harmless=True)),
}


@pytest.mark.parametrize(
    "program", [pytest.param(name, marks=FORK if "subprocess" in name else ()) for name in PROGRAMS]
)
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_score_is_that_of_a_plain_loop_and_no_wrapper_is_run(program):
    train, as_policy = PROGRAMS[program]
    Path("log").touch()
    model, env = train(), hard()
    log = Path("log").read_text()
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        policy = as_policy(model)
    (result,) = baselines.evaluate([policy], 12, scenario="hard", step="purchase")
    model.get_env().close()
    expected = [by_hand(model, env, seed=seed) for seed in [0, *[None] * 11]]
    np.testing.assert_allclose(result.ratios, expected)
    assert Path("log").read_text() == log
    assert len(log.split()) == (32 if "a log" in program else 0)
