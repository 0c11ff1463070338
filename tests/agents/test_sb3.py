import copy
import inspect

import gymnasium as gym
import numpy as np
import pytest
from sb3_contrib import ARS, QRDQN, MaskablePPO, RecurrentPPO
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.env_checker import check_env
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.evaluation import evaluate_policy
from stable_baselines3.common.vec_env import DummyVecEnv, SubprocVecEnv, VecNormalize

import agents
import baselines
from agents.sb3.normalization import normalization_of
from ski_env import InputError, SkiRentalEnv
from tests.support import SCENARIO_IDS

ID = "MultiSkiRental-v0"
SHORT = {"n_steps": 32, "batch_size": 32, "n_epochs": 1}


def made(**arguments):
    return lambda: gym.make(ID, **arguments)


@pytest.mark.parametrize("env_id", SCENARIO_IDS)
def test_stable_baselines3_accepts_it(env_id):
    check_env(gym.make(env_id), skip_render_check=False)


@pytest.mark.parametrize(
    ("algorithm", "policy", "settings"),
    [
        (PPO, "MlpPolicy", SHORT),
        (MaskablePPO, "MlpPolicy", SHORT),
        (RecurrentPPO, "MlpLstmPolicy", SHORT),
        (ARS, "LinearPolicy", {"n_delta": 2}),
        (A2C, "MlpPolicy", {}),
        (DQN, "MlpPolicy", {"buffer_size": 500, "learning_starts": 10}),
        (QRDQN, "MlpPolicy", {"buffer_size": 500, "learning_starts": 10}),
    ],
)
def test_a_users_model_trains_and_is_scored_as_it_plays(algorithm, policy, settings, tmp_path):
    env = gym.make(ID, horizon=40)
    model = algorithm(policy, env, seed=0, device="cpu", **settings).learn(64)
    model.save(tmp_path / "model.zip")
    by_hand = []
    for episode in range(5):
        (obs, info), done, state = env.reset(seed=None if episode else 7), False, None
        while not done:
            masks = {"action_masks": info["action_mask"]} if algorithm is MaskablePPO else {}
            action, state = model.predict(obs, state, deterministic=True, **masks)
            obs, _, done, _, info = env.step(action)
        by_hand.append(info["ratio"])
    policies = [agents.wrap(model), f"agent:path={tmp_path / 'model.zip'}"]
    for result in baselines.evaluate(policies, 5, 7, horizon=40):
        np.testing.assert_allclose(result.ratios, by_hand)
    with pytest.raises(InputError, match="size that it was trained on"):
        baselines.audit(policies[0], "ski")


def test_a_wrapped_model_keeps_its_shield_and_its_normalization():
    arguments = {"menu": "transit", "horizon": 50, "step": "purchase"}
    env = VecNormalize(make_vec_env(made(robustness=2, **arguments), 2))
    model = PPO("MlpPolicy", env, seed=0, device="cpu", **SHORT).learn(64)
    agent = agents.wrap(model)
    assert baselines.audit(agent, "transit", horizon=50).worst <= agent.robustness == 2
    rows = np.array([gym.make(ID, robustness=2, **arguments).reset(seed=s)[0] for s in range(30)])
    expected = model.predict(env.normalize_obs(rows), deterministic=True)[0]
    np.testing.assert_array_equal(agent.choose(rows, np.ones((30, 4)), np.arange(30)), expected)


def test_make_vec_env_and_subprocesses():
    def first_costs(kind):
        env = make_vec_env(f"ski_env:{ID}", 2, seed=0, vec_env_cls=kind)
        env.reset()
        costs = [info["costs"] for info in env.step(np.zeros(2, int))[3]]
        assert MaskablePPO("MlpPolicy", env, device="cpu", **SHORT).learn(64).num_timesteps == 64
        env.close()
        return costs

    np.testing.assert_array_equal(first_costs(SubprocVecEnv), first_costs(DummyVecEnv))


@pytest.mark.parametrize(("algorithm", "settings"), [(PPO, SHORT), (DQN, {"buffer_size": 500})])
def test_a_model_saved_under_vec_normalize_needs_its_statistics(algorithm, settings, tmp_path):
    def saved(name, menu="transit", **kind):
        env = VecNormalize(make_vec_env(made(menu=menu, horizon=40), 2), **kind)
        model = algorithm("MlpPolicy", env, seed=0, device="cpu", **settings).learn(64)
        model.save(tmp_path / f"{name}.zip"), env.save(tmp_path / f"{name}.pkl")
        return model, f"agent:path={tmp_path / name}.zip"

    def ratios(policy):
        return baselines.evaluate([policy], 40, menu="transit", horizon=40)[0].ratios

    model, name = saved("both")
    expected = ratios(agents.wrap(model))
    np.testing.assert_array_equal(ratios(f"{name},normalize={tmp_path / 'both.pkl'}"), expected)
    copied = copy.deepcopy(copy.deepcopy(agents.wrap(model)))  # as it travels to a worker
    np.testing.assert_array_equal(ratios(copied), expected)
    with pytest.raises(InputError, match="normalize=FILE"):
        ratios(name)
    with pytest.raises(InputError, match="normalize=FILE"):
        agents.wrap(algorithm.load(tmp_path / "both.zip"))

    model, rewards_only = saved("rewards", norm_obs=False)
    np.testing.assert_array_equal(ratios(rewards_only), ratios(agents.wrap(model)))
    saved("other", menu="cloud")
    wrong = {"rewards.pkl": "no statistics", "other.pkl": "shape", "both.zip": "Cannot open"}
    for file, cause in wrong.items():
        with pytest.raises(InputError, match=cause):
            ratios(f"{name},normalize={tmp_path / file}")


def test_observations_are_clipped_as_vec_normalize_clips_them():
    env = VecNormalize(make_vec_env(made(menu="transit"), 2), clip_obs=0.5)
    model = PPO("MlpPolicy", env, seed=0, device="cpu", **SHORT).learn(64)
    rows = np.array([gym.make(ID, menu="ski").reset(seed=seed)[0] for seed in range(5)])
    shown = normalization_of("PPO", model, "trip", None).normalize_obs(rows)
    np.testing.assert_array_equal(shown, env.normalize_obs(rows))
    assert (shown.min(), shown.max()) == (-0.5, 0.5)


@pytest.mark.parametrize("training", [False, True])
def test_scoring_leaves_a_model_in_the_mode_that_it_had(training):
    model = DQN("MlpPolicy", gym.make(ID, horizon=9), buffer_size=9)
    model.policy.set_training_mode(training)  # its target network never trains
    before = [part.training for part in model.policy.modules()]
    baselines.evaluate(agents.wrap(model), 3, horizon=9)
    assert [part.training for part in model.policy.modules()] == before
    assert any(before) == training


def test_a_wrapped_model_that_trains_on_keeps_up_with_its_statistics():
    env = VecNormalize(make_vec_env(made(menu="transit"), 2))
    model = PPO("MlpPolicy", env, seed=0, device="cpu", **SHORT)
    early, _ = agents.wrap(model), model.learn(64)
    one, other = baselines.evaluate([early, agents.wrap(model)], 40, menu="transit")
    np.testing.assert_array_equal(one.ratios, other.ratios)


def twins(max_episode_steps=None, brief_infos=False, env_id=ID, **arguments):
    """The adapter, and the monitored single environments that it stands for."""
    arguments |= {"max_episode_steps": max_episode_steps}
    ours = agents.SkiRentalVecEnv(4, brief_infos=brief_infos, **arguments)
    theirs = make_vec_env(lambda: gym.make(env_id, **arguments), 4)
    ours.seed(5), theirs.seed(5)
    return ours, theirs


@pytest.mark.parametrize("brief", [False, True])
@pytest.mark.parametrize("limit", [None, 2])
@pytest.mark.parametrize(
    "problem",
    [{"scenario": "hard"}, {"env_id": "ParkingPermit-v0", "scenario": "spells", "horizon": 20}],
)
def test_the_adapter_equals_monitored_single_environments(problem, limit, brief):
    ours, theirs = twins(limit, brief, step="purchase", robustness=5, **problem)
    np.testing.assert_array_equal(ours.reset(), theirs.reset())
    ends = 0
    for actions in np.random.default_rng(0).integers(ours.action_space.n, size=(40, 4)):
        (*one, infos), (*other, expected) = ours.step(actions), theirs.step(actions)
        for a, b in zip(one, other, strict=True):
            np.testing.assert_array_equal(a, b, strict=True)
        np.testing.assert_array_equal(*(env.env_method("action_masks") for env in (ours, theirs)))
        for info, peer in zip(infos, expected, strict=True):
            if "episode" in peer:
                ends += 1
                told, monitored = (row.pop("episode") for row in (info, peer))
                assert told["r"] == pytest.approx(monitored["r"], 1e-4)
                assert told["l"] == monitored["l"]
                if "prediction" in peer:
                    del info["days"]  # which only the adapter tells
            if brief:
                read = ["terminal_observation", "TimeLimit.truncated"]
                read += ["prediction"] if "terminal_observation" in peer else []
                peer = {key: peer[key] for key in read if peer.get(key, False) is not False}
            np.testing.assert_equal(info, peer)
        if not brief:
            np.testing.assert_equal(ours.reset_infos, theirs.reset_infos)
    assert ends > 20


@pytest.mark.parametrize("brief", [False, True])
@pytest.mark.parametrize("limit", [None, 2])
@pytest.mark.parametrize("step", ["day", "purchase"])
def test_only_a_finished_trips_info_tells_its_days_and_its_prediction(step, limit, brief):
    trips = {"menu": "ski", "durations": [1, 2, 5, 9], "predictions": [11, 12, 15, 19]}
    env, _ = twins(limit, brief, step=step, **trips)
    env.reset()
    told = set()
    for _ in range(60):
        _, _, dones, infos = env.step(np.zeros(4, int))
        assert ["days" in info for info in infos] == dones.tolist()
        assert not any("days" in info for info in env.reset_infos)
        for info in (info for info in infos if "days" in info):
            assert info["episode"]["l"] == min(info["days"], limit or 9)
            told.add((info["days"], info["prediction"]))
    assert told == {(1, 11), (2, 12), (5, 15), (9, 19)}


def test_each_copy_of_the_adapter_takes_its_own_options():
    envs = twins(menu="ski")
    menu = np.array([(1, 2), (3, 5), (9, 9), (20, 15)])
    for options in [{"days": 3}, {}, {"prediction": 9, "menu": menu}, {"days": 1}], {"days": 2}, {}:
        answers = []
        for env in envs:
            env.set_options(options)
            answers.append([env.reset(), [*env.reset_infos]])
            answers[-1] += [env.step(np.zeros(4, int))[:3] for _ in range(4)]
        np.testing.assert_equal(*answers)


def test_the_adapter_has_the_attributes_of_single_environments():
    SkiRentalEnv.metadata.pop("autoreset_mode", None)  # an old SyncVectorEnv leaves it there
    ours, theirs = twins(menu="ski", step="purchase", robustness=2.5, render_mode="rgb_array")
    for env in ours, theirs:
        env.reset(), env.step(np.array([0, 1, 0, 1])), env.set_attr("label", "mine", [1, 3])
        assert env.get_attr("label", [3, 1]) == ["mine"] * 2
        assert not env.has_attr("label")
        assert env.env_method("get_wrapper_attr", "render_mode", indices=[0]) == ["rgb_array"]
        assert env.env_method("get_wrapper_attr", name="np_random_seed") == [5, 6, 7, 8]
    for name in "observation_space", "action_space", "np_random_seed", "render_mode", "metadata":
        assert ours.get_attr(name, [2, 0]) == theirs.get_attr(name, [2, 0])
    assert ours.metadata == theirs.metadata
    masks = ([method() for method in env.get_attr("action_masks")] for env in (ours, theirs))
    np.testing.assert_array_equal(*masks, strict=True)


@pytest.mark.parametrize("scenario", ["hard", "spells"])
def test_the_adapter_refuses_to_set_any_argument_of_the_environment(scenario):
    env = agents.SkiRentalVecEnv(2, scenario=scenario, horizon=9)
    arguments = inspect.signature(type(env.env)).parameters.keys() - {"misspelt"}
    assert {"sigma", "robustness", "max_episode_steps"} < arguments
    for name in *arguments, "brief_infos", "setting":
        with pytest.raises(InputError, match=f"Setting {name} would not change"):
            env.set_attr(name, 3)


def test_maskable_ppo_trains_through_the_adapter():
    env = agents.SkiRentalVecEnv(8, step="purchase", robustness=4)
    model = MaskablePPO("MlpPolicy", env, device="cpu", **SHORT).learn(512)
    assert all(-4 <= episode["r"] <= -1 for episode in model.ep_info_buffer)
    assert len(model.ep_info_buffer) > 10
    assert -4 <= evaluate_policy(model, env, 20)[0] <= -1
