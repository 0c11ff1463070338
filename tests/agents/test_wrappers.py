"""Whatever stood between the environment and a model, it is played truly, or its result says so."""

import gymnasium as gym
import numpy as np
import pytest
from gymnasium import wrappers
from sb3_contrib import MaskablePPO, RecurrentPPO
from sb3_contrib.common.wrappers import ActionMasker
from stable_baselines3 import DQN, PPO
from stable_baselines3.common import vec_env
from stable_baselines3.common.monitor import Monitor
from typer.testing import CliRunner

import agents
import baselines
from baselines.cli import app
from ski_env import InputError, SkiRentalEnv
from tests.support import FORK, play

pytestmark = pytest.mark.usefixtures("in_empty_folder")
TRIP, PERMITS = "MultiSkiRentalHard-v0", "ParkingPermit-v0"
TERMS = {"menu": "transit", "horizon": 20}
SHORT = {"n_steps": 16, "batch_size": 16, "n_epochs": 1, "seed": 0}


def plain(**more):
    return gym.make(TRIP, **TERMS, **more)


def ratios(policy):
    return baselines.evaluate([policy], 20, scenario="hard", **TERMS)[0].ratios


def doubted(make, cause, way_out):
    """The ratios of an agent that gives one warning, and whose result has the doubt."""
    with pytest.warns(UserWarning, match=f"{cause}.*{way_out}") as warned:
        agent = make()
    (result,) = baselines.evaluate([agent], 20, scenario="hard", **TERMS)
    assert (len(warned), warned[0].filename) == (1, __file__)
    assert cause in result.note
    return result.ratios


class Reversed(gym.ActionWrapper):
    def action(self, action):
        return 3 - action


class VecReversed(vec_env.VecEnvWrapper):
    def reset(self):
        return self.venv.reset()

    def step_wait(self):
        return self.venv.step_wait()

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


class TimeLimit(wrappers.TimeLimit):
    """A namesake and a subclass of a harmless wrapper."""


UNKNOWN = {
    "NormalizeObservation": lambda: wrappers.NormalizeObservation(plain()),
    "StickyAction": lambda: wrappers.StickyAction(plain(), 0.1),
    "Reversed": lambda: vec_env.DummyVecEnv([plain, lambda: Monitor(Reversed(plain()))]),
    "ReversedEnv": lambda: ReversedEnv(**TERMS),
    "TimeLimit": lambda: TimeLimit(plain(), 50),
    "ActionMasker": lambda: ActionMasker(plain(), lambda _: np.arange(4) < 3),
    "VecNormalize": lambda: vec_env.VecNormalize(vec_env.VecNormalize(copies())),
    "VecReversed": lambda: vec_env.VecCheckNan(VecReversed(copies())),
    "ReversedVecEnv": lambda: ReversedVecEnv(2, **TERMS),
}


@pytest.mark.parametrize("name", UNKNOWN)
def test_an_unknown_wrapper_is_named_in_the_result_until_the_user_vouches_for_it(name):
    model = PPO("MlpPolicy", UNKNOWN[name]())
    scored = doubted(lambda: agents.wrap(model), f"scored without {name}", "harmless=True")
    vouched = agents.wrap(model, harmless=True)
    np.testing.assert_array_equal(scored, ratios(vouched))
    assert not vouched.note


def test_harmless_wrappers_change_no_score_and_raise_no_doubt():
    env = wrappers.NormalizeReward(wrappers.TimeLimit(plain(), 50))
    env = Monitor(wrappers.FlattenObservation(wrappers.RecordEpisodeStatistics(env)))
    env = vec_env.VecCheckNan(vec_env.DummyVecEnv([lambda: env]))
    model = MaskablePPO("MlpPolicy", vec_env.VecNormalize(env, norm_obs=False), **SHORT).learn(16)
    model.save("model.zip")
    np.testing.assert_array_equal(ratios(agents.wrap(model)), ratios("agent:path=model.zip"))
    assert not agents.wrap(model).note


@FORK
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_subprocesses_are_a_doubt_whether_open_or_closed():
    env = vec_env.SubprocVecEnv([lambda: Reversed(plain(robustness=2.3))], "fork")
    model = PPO("MlpPolicy", env, **SHORT).learn(16)
    for _ in "open", "closed":
        doubted(lambda: agents.wrap(model), "inside its SubprocVecEnv", "harmless=True")
        agent = agents.wrap(model, harmless=True)
        assert (agent.robustness, agent.trained_horizon) == (2.3, 20)
        env.close()


def test_all_the_doubts_share_one_warning():
    class Capped(MaskablePPO):
        def predict(self, *arguments, **keywords):
            actions, state = super().predict(*arguments, **keywords)
            return np.minimum(actions, 1), state

    env = vec_env.DummyVecEnv([lambda: Reversed(plain()), plain])
    cause = "without Reversed or its own predict"
    doubted(lambda: agents.wrap(Capped("MlpPolicy", env)), cause, "harmless=True")
    assert agents.wrap(Capped("MlpPolicy", plain()), harmless=True).masked


@pytest.mark.parametrize("shields", [(3, 6), (6, 3), (None, 3)])
def test_copies_with_different_shields_are_refused_until_one_is_chosen(shields):
    env = vec_env.DummyVecEnv([lambda r=r: plain(robustness=r) for r in shields])
    model = PPO("MlpPolicy", env, **SHORT).learn(16)
    model.save("model.zip")
    for given, make in (model, agents.wrap), ("model.zip", agents.load):
        with pytest.raises(InputError, match=r"several shields. Choose one with robustness="):
            make(given)
        assert make(given, robustness=6).robustness == 6


def test_a_model_that_saw_other_observations_is_refused_until_the_user_vouches_for_it():
    model = PPO("MlpPolicy", wrappers.NormalizeObservation(plain()), **SHORT).learn(16)
    model.save("model.zip")
    with pytest.raises(InputError, match=r"cannot be this environment's.*harmless=True"):
        agents.wrap(model)
    command = "evaluate --menu transit --horizon 20 --episodes 9 --policy agent:path=model.zip"
    assert CliRunner().invoke(app, command).exit_code == 2
    vouched = CliRunner().invoke(app, f"{command},harmless=true")
    assert (vouched.exit_code, "was scored" in vouched.output) == (0, False)


@pytest.mark.parametrize(("algorithm", "settings"), [(PPO, SHORT), (DQN, {"buffer_size": 99})])
def test_a_model_that_has_diverged_is_refused(algorithm, settings):
    model = algorithm("MlpPolicy", plain(), **settings)
    wrapped_in_time = agents.wrap(model)
    next(model.policy.parameters()).data.fill_(np.nan)
    for attempt in lambda: agents.wrap(model), lambda: ratios(wrapped_in_time):
        with pytest.raises(InputError, match="NaN"):
            attempt()


@pytest.mark.parametrize("sample", [False, True])
@pytest.mark.parametrize("algorithm", [PPO, MaskablePPO])
def test_a_policy_without_its_model_scores_as_the_model(algorithm, sample):
    model = algorithm("MlpPolicy", plain(), **SHORT)
    bare, whole = (agents.wrap(given, sample=sample) for given in (model.policy, model))
    np.testing.assert_array_equal(ratios(bare), ratios(whole))


def test_a_model_with_other_spaces_is_refused():
    with pytest.raises(InputError, match="VecFrameStack"):
        agents.wrap(PPO("MlpPolicy", vec_env.VecFrameStack(copies(), 4)), harmless=True)


def test_a_function_scores_a_model_with_the_change_that_its_wrapper_made():
    env = wrappers.NormalizeObservation(plain(step="purchase"))
    model = PPO("MlpPolicy", env, **SHORT).learn(64)
    env.update_running_mean = False
    expected = [by_hand(model, env, seed=seed) for seed in [0, *[None] * 19]]
    agent = agents.wrap(lambda rows: model.predict(env.observation(rows), deterministic=True)[0])
    np.testing.assert_allclose(ratios(agent), expected)


@pytest.mark.parametrize(("algorithm", "settings"), [(PPO, SHORT), (DQN, {"buffer_size": 99})])
def test_a_model_that_is_loaded_with_an_environment_needs_its_statistics(algorithm, settings):
    def trained(name, **kind):
        env = vec_env.VecNormalize(copies(), **kind)
        model = algorithm("MlpPolicy", env, **settings).learn(32)
        model.save(name), env.save(f"{name}.pkl")
        return ratios(agents.wrap(model))

    expected, model = trained("both"), algorithm.load("both", env=plain())
    doubted(lambda: agents.wrap(model), "without statistics that it may need", "normalize=FILE")
    np.testing.assert_array_equal(ratios(agents.wrap(model, normalize="both.pkl")), expected)
    with pytest.raises(InputError, match="a new VecNormalize"):
        agents.wrap(algorithm.load("both", env=vec_env.VecNormalize(copies())))
    with pytest.raises(InputError, match="a new VecNormalize"):
        agents.wrap(algorithm.load("both"), normalize=vec_env.VecNormalize(copies()))
    briefly_used = vec_env.VecNormalize(copies())
    briefly_used.reset(), briefly_used.reset()
    loaded = algorithm.load("both", env=briefly_used)
    doubted(lambda: agents.wrap(loaded), "without statistics that it may need", "normalize=FILE")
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
    jumping, daily = (gym.make(env_id, step=step, **terms) for step in ("purchase", "day"))
    model = recurrent(jumping)
    agent, seeds = agents.wrap(model), [7, *[None] * 11]
    expected = [by_hand(model, jumping, seed=seed) for seed in seeds]
    daily.np_random = np.random.default_rng(7)
    np.testing.assert_allclose(
        baselines.evaluate([agent], 12, 7, scenario=scenario, **terms)[0].ratios, expected
    )
    np.testing.assert_allclose([play(daily, agent)[0]["ratio"] for _ in seeds], expected)

    envs, firsts = gym.make_vec(env_id, 4, **terms), {}
    obs, infos = envs.reset(seed=0)
    while len(firsts) < 4:
        obs, _, done, _, infos = envs.step(agent.act_batch(obs, infos))
        firsts = {i: infos["ratio"][i] for i in np.flatnonzero(done)} | firsts
    assert firsts == pytest.approx({i: by_hand(model, jumping, seed=i) for i in range(4)})
    if env_id == TRIP:
        walks = [by_hand(model, jumping, options={"days": t, "prediction": 9}) for t in (11, 30)]
        audited = baselines.audit(agent, terms["menu"], 9, 30).ratios
        np.testing.assert_allclose(audited[[10, 29]], walks)


@pytest.mark.parametrize(("env_id", "scenario"), [(TRIP, "hard"), (PERMITS, "spells")])
def test_a_recurrent_model_of_day_steps_refuses_to_miss_days(env_id, scenario):
    terms = {"menu": [(3, 1), (7, 2)], "horizon": 30}
    agent = agents.wrap(recurrent(gym.make(env_id, **terms)))
    with pytest.raises(InputError, match="must be shown every day"):
        baselines.evaluate([agent], 20, scenario=scenario, step="purchase", **terms)


@pytest.mark.parametrize("step", ["day", "purchase"])
@pytest.mark.parametrize(("env_id", "scenario"), [(TRIP, "hard"), (PERMITS, "spells")])
def test_a_recurrent_model_of_unknown_steps_must_be_told_them(env_id, scenario, step):
    terms = {"menu": [(1, 1), (2, 1.8), (3, 2.5), (5, 4)], "horizon": 30, "step": step}
    env = gym.make(env_id, **terms)
    model = recurrent(env)
    model.save("model.zip")
    with pytest.raises(InputError, match="Say step='day' or step='purchase'"):
        agents.load("model.zip")
    expected = [by_hand(model, env, seed=seed) for seed in [0, *[None] * 11]]
    (result,) = baselines.evaluate(
        f"agent:path=model.zip,step={step}", 12, scenario=scenario, **terms
    )
    np.testing.assert_allclose(result.ratios, expected)
