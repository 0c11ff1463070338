"""Whatever stood between the environment and a model, it is played truly or refused."""

from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from gymnasium import wrappers
from sb3_contrib import MaskablePPO, RecurrentPPO
from sb3_contrib.common.wrappers import ActionMasker
from stable_baselines3 import DQN, PPO
from stable_baselines3.common import vec_env
from stable_baselines3.common.monitor import Monitor

import agents
import baselines
from ski_env import InputError, SkiRentalEnv
from tests.support import play

pytestmark = pytest.mark.usefixtures("in_empty_folder")
TRIP, PERMITS = "MultiSkiRentalHard-v0", "ParkingPermit-v0"
TERMS = {"menu": "transit", "horizon": 20}
SHORT = {"n_steps": 16, "batch_size": 16, "n_epochs": 1, "seed": 0}


def plain(**more):
    return gym.make(TRIP, **TERMS, **more)


def ratios(policy):
    return baselines.evaluate([policy], 20, scenario="hard", **TERMS)[0].ratios


class Reversed(gym.ActionWrapper):
    def action(self, action):
        return 3 - action


class NoPrediction(gym.Wrapper):
    def step(self, action):
        obs, *rest = self.env.step(action)
        return obs * (np.arange(len(obs)) != 2), *rest


class LateRule(gym.Wrapper):
    def step(self, action):
        return self.env.step(3 if self.unwrapped.game.state["day"][0] > 250 else action)


class Counting(gym.Wrapper):
    steps = 0

    def step(self, action):
        self.steps += 1
        obs, reward, *rest = self.env.step(action)
        return obs, 10 * reward, *rest


class Halved(gym.RewardWrapper):
    def reward(self, reward):
        return reward / 2


class VecScaledRewards(vec_env.VecEnvWrapper):
    def reset(self):
        return self.venv.reset()

    def step_wait(self):
        observations, rewards, *rest = self.venv.step_wait()
        return observations, 10 * rewards, *rest


class VecReversed(VecScaledRewards):
    def step_async(self, actions):
        self.venv.step_async(3 - actions)


class ReversedEnv(SkiRentalEnv):
    def step(self, action):
        return super().step(3 - action)


class ReversedVecEnv(agents.SkiRentalVecEnv):
    def step_async(self, actions):
        super().step_async(3 - actions)


def copies():
    return agents.SkiRentalVecEnv(2, **TERMS)


CHANGING = {
    "NormalizeObservation, which changes its obs": lambda: wrappers.NormalizeObservation(plain()),
    "DelayObservation, which changes its obs": lambda: wrappers.DelayObservation(plain(), 1),
    "NoPrediction, which changes its obs": lambda: Counting(NoPrediction(Halved(plain()))),
    "StickyAction, which changes its actions": lambda: wrappers.StickyAction(plain(), 0.1),
    "Reversed, which changes its actions": lambda: Reversed(plain()),
    "LateRule, which changes its actions": lambda: LateRule(gym.make(TRIP, menu="ski")),
    "ReversedEnv, which changes its actions": lambda: ReversedEnv(**TERMS),
    "ActionMasker, which changes which": lambda: ActionMasker(plain(), lambda _: np.arange(4) < 3),
    "VecFrameStack, which changes its obs": lambda: vec_env.VecFrameStack(copies(), 4),
    "VecNormalize, which changes": lambda: vec_env.VecNormalize(vec_env.VecNormalize(copies())),
    "VecReversed, which changes its actions": lambda: vec_env.VecMonitor(VecReversed(copies())),
    "ReversedVecEnv, which changes its actions": lambda: ReversedVecEnv(2, **TERMS),
}


@pytest.mark.parametrize("cause", CHANGING)
@pytest.mark.filterwarnings("ignore:The environment is already wrapped")
def test_a_wrapper_that_changes_observations_or_actions_is_named(cause):
    with pytest.raises(InputError, match=f"under {cause}.* Train without it"):
        agents.wrap(PPO("MlpPolicy", CHANGING[cause]()))


def test_harmless_wrappers_change_no_score_and_are_left_as_they_were():
    counting = Counting(Halved(wrappers.NormalizeReward(wrappers.TimeLimit(plain(), 50))))
    env = wrappers.FlattenObservation(wrappers.RecordEpisodeStatistics(counting))
    env = ActionMasker(Monitor(env, "log"), lambda inner: inner.unwrapped.action_masks())
    env = VecScaledRewards(vec_env.VecCheckNan(vec_env.DummyVecEnv([lambda: env])))
    model = MaskablePPO("MlpPolicy", vec_env.VecNormalize(env, norm_obs=False), **SHORT).learn(16)
    model.save("model.zip")
    np.testing.assert_array_equal(ratios(agents.wrap(model)), ratios("agent:path=model.zip"))
    assert counting.steps == 16
    env.close()


def test_a_mask_may_be_read_from_the_environment_by_its_name():
    env = plain(robustness=2)
    masked = ActionMasker(env, lambda _: env.unwrapped.action_masks())
    assert agents.wrap(MaskablePPO("MlpPolicy", masked)).robustness == 2


def test_a_wrapper_that_cannot_be_tried_needs_the_users_word():
    with Path("log").open("w") as log:
        env = Counting(plain())
        env.log = log
        model = PPO("MlpPolicy", env)
        with pytest.raises(InputError, match=r"under Counting, which may.*harmless=True"):
            agents.wrap(model)
        assert agents.wrap(model, harmless=True).trained_horizon == 20


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_subprocesses_open_and_closed():
    env = vec_env.SubprocVecEnv([lambda: Monitor(Halved(plain(robustness=2.3)))], "fork")
    model = PPO("MlpPolicy", env, **SHORT).learn(16)
    before = agents.wrap(model)
    env.close()
    for agent in before, agents.wrap(model):
        assert (agent.robustness, agent.trained_horizon) == (2.3, 20)
    env = vec_env.SubprocVecEnv([lambda: Reversed(plain())], "fork")
    with pytest.raises(InputError, match="under Reversed"):
        agents.wrap(PPO("MlpPolicy", env))
    env.close()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_mask_in_another_process_is_compared_with_the_environments():
    def wrapped(mask):
        env = vec_env.SubprocVecEnv([lambda: ActionMasker(plain(step="purchase"), mask)], "fork")
        try:
            return agents.wrap(MaskablePPO("MlpPolicy", env, **SHORT).learn(16))
        finally:
            env.close()

    assert wrapped(lambda env: env.unwrapped.action_masks()).masked
    with pytest.raises(InputError, match="ActionMasker, which changes which actions"):
        wrapped(lambda env: np.arange(4) < 1)


def test_a_model_with_a_predict_of_its_own_is_refused():
    class Capped(MaskablePPO):
        def predict(self, *arguments, **keywords):
            actions, state = super().predict(*arguments, **keywords)
            return np.minimum(actions, 1), state

    with pytest.raises(InputError, match="predict of its own"):
        agents.wrap(Capped("MlpPolicy", plain()))
    assert agents.wrap(Capped("MlpPolicy", plain()), harmless=True).masked


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: wrappers.NormalizeObservation(plain()), "NormalizeObservation"),
        (lambda: vec_env.VecFrameStack(copies(), 4), "VecFrameStack"),
    ],
)
def test_a_saved_model_that_saw_other_observations_is_refused(make, cause):
    PPO("MlpPolicy", make(), **SHORT).learn(16).save("model.zip")
    with pytest.raises(InputError, match=cause):
        agents.load("model.zip")


@pytest.mark.parametrize(("algorithm", "settings"), [(PPO, SHORT), (DQN, {"buffer_size": 99})])
def test_a_model_that_is_loaded_with_an_environment_needs_its_statistics(algorithm, settings):
    def trained(name, **kind):
        env = vec_env.VecNormalize(copies(), **kind)
        model = algorithm("MlpPolicy", env, **settings).learn(32)
        model.save(name), env.save(f"{name}.pkl")
        return ratios(agents.wrap(model))

    expected, model = trained("both"), algorithm.load("both", env=plain())
    with pytest.raises(InputError, match="may have trained under VecNormalize"):
        agents.wrap(model)
    np.testing.assert_array_equal(ratios(agents.wrap(model, normalize="both.pkl")), expected)
    with pytest.raises(InputError, match="a new VecNormalize"):
        agents.wrap(algorithm.load("both", env=vec_env.VecNormalize(copies())))
    with pytest.raises(InputError, match="a new VecNormalize"):
        agents.wrap(algorithm.load("both"), normalize=vec_env.VecNormalize(copies()))
    restored = algorithm.load("both", env=vec_env.VecNormalize.load("both.pkl", copies()))
    np.testing.assert_array_equal(ratios(agents.wrap(restored)), expected)
    with pytest.raises(InputError, match="needs the statistics"):
        agents.wrap(algorithm.load("both"), normalize=False)

    expected, model = trained("rewards", norm_obs=False), algorithm.load("rewards", env=plain())
    for normalize in "rewards.pkl", False:
        np.testing.assert_array_equal(ratios(agents.wrap(model, normalize=normalize)), expected)
    with pytest.raises(InputError, match="did not train on normalized"):
        agents.load("rewards.zip", normalize="both.pkl")


def recurrent(env):
    model = RecurrentPPO("MlpLstmPolicy", env, policy_kwargs={"lstm_hidden_size": 8}, **SHORT)
    for weights in model.policy.lstm_actor.parameters():
        weights.data *= 6  # so that its memory matters
    return model


def by_hand(model, env, **reset):
    (obs, info), done, state = env.reset(**reset), False, None
    while not done:
        action, state = model.predict(obs, state, deterministic=True)
        obs, _, done, _, info = env.step(action)
    return info["ratio"]


@pytest.mark.parametrize(("env_id", "scenario"), [(TRIP, "hard"), (PERMITS, "spells")])
def test_a_recurrent_model_of_purchase_steps_remembers_only_purchases(env_id, scenario):
    terms = {"menu": [(1, 1), (2, 1.8), (3, 2.5), (5, 4)], "horizon": 30}
    own, daily = (gym.make(env_id, step=step, **terms) for step in ("purchase", "day"))
    model = recurrent(own)
    agent, seeds = agents.wrap(model), [7, *[None] * 11]
    expected = [by_hand(model, own, seed=seed) for seed in seeds]
    daily.np_random = np.random.default_rng(7)
    np.testing.assert_allclose(
        baselines.evaluate([agent], 12, 7, scenario=scenario, **terms)[0].ratios, expected
    )
    np.testing.assert_allclose([play(daily, agent)[0]["ratio"] for _ in seeds], expected)

    envs, found = gym.make_vec(env_id, 4, **terms), {}
    obs, infos = envs.reset(seed=0)
    while len(found) < 4:
        obs, _, done, _, infos = envs.step(agent.act_batch(obs, infos))
        found = {i: infos["ratio"][i] for i in np.flatnonzero(done)} | found
    assert found == pytest.approx({i: by_hand(model, own, seed=i) for i in range(4)})
    if env_id == TRIP:
        walks = [by_hand(model, own, options={"days": t, "prediction": 9}) for t in (11, 30)]
        audited = baselines.audit(agent, terms["menu"], 9, 30).ratios
        np.testing.assert_allclose(audited[[10, 29]], walks)


@pytest.mark.parametrize(("env_id", "scenario"), [(TRIP, "hard"), (PERMITS, "spells")])
def test_a_recurrent_model_of_day_steps_refuses_to_miss_days(env_id, scenario):
    terms = {"menu": [(3, 1), (7, 2)], "horizon": 30}
    agent = agents.wrap(recurrent(gym.make(env_id, **terms)))
    with pytest.raises(InputError, match="must be shown every day"):
        baselines.evaluate([agent], 20, scenario=scenario, step="purchase", **terms)


def test_a_saved_recurrent_model_is_asked_for_a_step_mode_that_it_does_not_show():
    model = recurrent(plain(step="purchase")).learn(16)
    model.save("model.zip")
    with pytest.raises(InputError, match="step=purchase"):
        agents.load("model.zip")
    expected = ratios(agents.wrap(model))
    np.testing.assert_array_equal(ratios("agent:path=model.zip,step=purchase"), expected)
