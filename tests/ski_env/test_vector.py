import copy
import pickle

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode
from gymnasium.wrappers.vector import NormalizeObservation, RecordEpisodeStatistics

import ski_env
from ski_env import InputError

ID, PERMITS = "MultiSkiRental-v0", "ParkingPermit-v0"
NATIVE = {ID: ski_env.SkiRentalVectorEnv, PERMITS: ski_env.ParkingPermitVectorEnv}
both = pytest.mark.parametrize("env_id", NATIVE)


def bursts(rng):
    return (
        [(1, 2), (rng.integers(2, 9), 5)],
        np.arange(20) % rng.integers(1, 5) == 0,
        rng.random(20),
    )


def assert_same(ours, theirs):
    if isinstance(ours, dict):
        assert ours.keys() == theirs.keys()
        ours, theirs = tuple(ours.values()), tuple(theirs[key] for key in ours)
    if isinstance(ours, tuple) or getattr(ours, "dtype", None) == np.dtype(object):
        for one, other in zip(ours, theirs, strict=True):
            assert_same(one, other)
    else:
        np.testing.assert_array_equal(ours, theirs, strict=True)


@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize(
    ("env_id", "arguments"),
    [
        (ID, {"horizon": 30}),
        (ID, {"scenario": "hard", "step": "purchase", "robustness": 4, "reward": "increment"}),
        (ID, {"scenario": "rent-or-buy", "step": "purchase", "sigma": 3, "reward": "terminal"}),
        (
            ID,
            {"menu": "ski", "durations": [1, 9, 20], "predictions": [2, 7, 50], "robustness": 2.5},
        ),
        (ID, {"adversary": 0.3, "horizon": 6}),
        (ID, {"adversary": 1, "scenario": "hard", "step": "purchase", "robustness": 4}),
        (ID, {"adversary": 0.5, "menu": "ski", "step": "purchase", "durations": [1, 9, 20]}),
        (PERMITS, {"horizon": 20}),
        (PERMITS, {"horizon": 60, "step": "purchase", "robustness": 5, "reward": "increment"}),
        (PERMITS, {"scenario": bursts, "horizon": 20, "step": "purchase", "reward": "terminal"}),
        (PERMITS, {"menu": "ski", "calendars": np.tri(6), "robustness": 4}),
    ],
)
def test_it_equals_single_environments_side_by_side(mode, env_id, arguments):
    native = gym.make_vec(env_id, 5, autoreset_mode=mode, **arguments)
    peer = gym.make_vec(env_id, 5, "sync", {"autoreset_mode": mode}, **arguments)
    assert isinstance(native, NATIVE[env_id])
    assert native.metadata["autoreset_mode"] is mode
    pairs = [(native.reset(seed=4), peer.reset(seed=4))]
    rng, ends = np.random.default_rng(0), 0
    for _ in range(120):
        actions = rng.integers(native.single_action_space.n, size=5)
        pairs.append((native.step(actions), peer.step(actions)))
        done = pairs[-1][0][2]
        ends += done.sum()
        if mode is AutoresetMode.DISABLED and done.any():
            pairs.append([env.reset(options={"reset_mask": done}) for env in (native, peer)])
        np.testing.assert_array_equal(native.action_masks(), peer.call("action_masks"))
    assert ends > 15
    for ours, theirs in pairs:  # compared at the end, to show that nothing changed since
        assert_same(ours, theirs)


@both
def test_each_copy_reports_its_seed_as_a_single_environment_does(env_id):
    native, peer = (gym.make_vec(env_id, 3, mode, horizon=9) for mode in (None, "sync"))
    assert native.get_attr("np_random_seed") == (-1, -1, -1)
    middle = {"reset_mask": np.array([False, True, False])}
    for seed, options in (5, {}), (None, {}), ([None, 1, 2], {}), (20, middle):
        for env in native, peer:
            env.reset(seed=seed, options=dict(options))
        assert native.get_attr("np_random_seed") == peer.get_attr("np_random_seed")
    assert native.get_attr("np_random_seed") == (5, 21, 2)
    native.np_random = np.random.default_rng(0)
    native.reset()
    assert native.get_attr("np_random_seed") == (-1, -1, -1)
    with pytest.raises(InputError, match=r"horizon cannot be set.*vectorization_mode='sync'"):
        native.set_attr("horizon", 5)


@both
def test_gymnasium_wrappers_work(env_id):
    env = NormalizeObservation(RecordEpisodeStatistics(gym.make_vec(env_id, 32, horizon=20)))
    env.reset(seed=0)
    ends = 0
    for _ in range(200):
        obs, _, done, _, info = env.step(env.action_space.sample())
        ends += done.sum()
        if done.any():
            np.testing.assert_allclose(info["episode"]["r"][done], -info["ratio"][done])
            np.testing.assert_array_equal(info["episode"]["l"][done], info["day"][done] - 1)
    assert ends > 100
    assert abs(obs.mean()) < 0.5


@both
def test_gymnasiums_classes_are_direct_bases_as_skrl_needs(env_id):
    assert gym.vector.VectorEnv in NATIVE[env_id].__bases__
    assert gym.Env in type(gym.make(env_id).unwrapped).__bases__


def test_pins_per_copy_rendering_and_pickling():
    env = gym.make_vec(ID, 2, menu="ski", render_mode="ansi")
    _, info = env.reset(seed=0, options={"days": [1, 2], "prediction": 5, "menu": "transit"})
    assert info["prediction"].tolist() == [5, 5]
    assert env.step([0, 1])[2].tolist() == [True, False]
    assert ["3 days at $20" in frame for frame in env.render()] == [False, True]
    for twin in (copy.deepcopy(env), pickle.loads(pickle.dumps(env))):
        assert_same(twin.step([0, 0]), copy.deepcopy(env).step([0, 0]))
    assert env.step([0, 0])[4]["costs"][:, 0].tolist() == [15, 10]


@both
def test_bad_use(env_id):
    env = gym.make_vec(env_id, 2, autoreset_mode="Disabled", horizon=1)
    with pytest.raises(ResetNeeded):
        env.step([0, 0])
    env.reset()
    for actions in ([0], [0.0, 1.0], [0, 15]):
        with pytest.raises(InputError, match="integer"):
            env.step(actions)
    assert env.step([0, 0])[4]["day"].tolist() == [2, 2]
    with pytest.raises(ResetNeeded):
        env.step([0, 0])
    with pytest.raises(InputError, match="copies times horizon"):
        gym.make_vec(env_id, 1024, horizon=10**7)
    with pytest.raises(InputError, match="autoreset_mode"):
        gym.make_vec(env_id, 2, autoreset_mode="never")
