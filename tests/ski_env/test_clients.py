"""What other libraries ask of the environments."""

import math

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.vector import AutoresetMode

import ski_env
from ski_env import InputError, Menu, Trips
from ski_env.ids import PERMIT_IDS, TRIP_IDS
from tests.ski_env.test_own_scenario import weekends

ID = "MultiSkiRental-v0"


def test_an_unknown_argument_is_refused_in_pythons_words_for_torchrl():
    with pytest.raises(TypeError, match="unexpected keyword argument 'frameskip'"):
        gym.make(ID, frameskip=1)


@pytest.mark.parametrize(
    "arguments",
    [
        {"menu": Menu([(1, 2), (math.inf, 9)]), "horizon": np.int64(30)},
        {"menu": np.array([(1, 2), (np.inf, 9)]), "durations": np.array([3, 8])},
        {"menu": {1: 2, math.inf: 9}.items()},
        {"durations": Trips([3, 8], [5, 50])},
        {"scenario": weekends},
    ],
)
def test_a_spec_survives_json_for_minari(arguments):
    env = gym.make(ID, **arguments)
    text = env.spec.to_json()
    assert "Infinity" not in text
    np.testing.assert_equal(gym.make(EnvSpec.from_json(text)).reset(seed=1), env.reset(seed=1))
    assert gym.make_vec(ID, 2, **arguments).spec.to_json()


@pytest.mark.parametrize("env_id", [*TRIP_IDS, *PERMIT_IDS])
def test_every_id_has_a_twin_in_purchase_steps_for_cleanrl(env_id):
    daily, twin = gym.spec(env_id), gym.spec(env_id.removesuffix("-v0") + "Purchase-v0")
    assert twin.kwargs == daily.kwargs | {"step": "purchase"} != daily.kwargs
    assert (twin.entry_point, twin.vector_entry_point) == (
        daily.entry_point,
        daily.vector_entry_point,
    )


def test_the_class_takes_a_dict_for_rllib():
    env = ski_env.SkiRentalEnv({"menu": "cloud", "render_mode": "ansi"})
    assert (env.action_space.n, env.render_mode) == (3, "ansi")


@pytest.mark.parametrize("started", [False, True])
def test_an_assigned_generator_decides_the_next_episodes(started):
    def first(seed, earlier):
        env = gym.make_vec(ID, 3)
        if started:
            env.reset(seed=earlier)
        env.np_random = np.random.default_rng(seed)
        return env.reset()[0].tolist()

    assert first(1, 10) == first(1, 20) != first(2, 10)


@pytest.mark.parametrize("mode", AutoresetMode)
def test_a_time_limit_truncates_as_gymnasiums_does(mode):
    arguments = {"max_episode_steps": 4, "horizon": 8}
    native = gym.make_vec(ID, 4, autoreset_mode=mode, **arguments)
    peer = gym.make_vec(ID, 4, "sync", {"autoreset_mode": mode}, **arguments)
    truncations = 0
    for env in native, peer:
        env.reset(seed=0)
    for _ in range(30):
        ours, theirs = (env.step(np.arange(4)) for env in (native, peer))
        np.testing.assert_equal(ours[:4], theirs[:4])
        np.testing.assert_equal(ours[4].get("_final_obs"), theirs[4].get("_final_obs"))
        ended, truncations = ours[2] | ours[3], truncations + ours[3].sum()
        for env in (native, peer) if mode is AutoresetMode.DISABLED and ended.any() else ():
            env.reset(options={"reset_mask": ended})
    assert truncations > 5


def test_call_answers_for_each_copy_as_skrl_expects():
    native, peer = (gym.make_vec(ID, 2, mode, render_mode="ansi") for mode in (None, "sync"))
    for env in native, peer:
        env.reset(seed=0)
    for name in ("render", "action_masks", "action_space", "render_mode"):
        np.testing.assert_equal(native.call(name), peer.call(name))
    with pytest.raises(AttributeError):
        native.call("nothing")


def test_the_trip_points_to_the_other_environment():
    with pytest.raises(InputError, match="ParkingPermit-v0"):
        gym.make(ID, scenario="spells")
