"""The contract of both environments, and then what is the trip's own."""

import copy
import math
import pickle
import random
import shutil

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env, data_equivalence
from hypothesis import given
from hypothesis import strategies as st

import ski_env
from ski_env import InputError
from tests.calendars import rollout
from tests.reference import Optimum
from tests.support import INF, ROOT, SCENARIO_IDS, menus, python

ID, PERMITS = "MultiSkiRental-v0", "ParkingPermit-v0"
both = pytest.mark.parametrize("env_id", [ID, PERMITS])
every_id = pytest.mark.parametrize("env_id", [*SCENARIO_IDS, PERMITS])


def trip(env, days, prediction=20):
    """The reset options of an unbroken trip. On scattered days, it is the calendar's first days."""
    if env.spec.id != PERMITS:
        return {"days": days, "prediction": prediction}
    day = np.arange(1, env.unwrapped.setting.horizon + 1)
    return {"calendar": day <= days, "forecast": day <= prediction}


@every_id
@pytest.mark.parametrize("arguments", [{}, {"step": "purchase", "robustness": 5}])
def test_gymnasium_accepts_it(env_id, arguments):
    check_env(gym.make(env_id, **arguments).unwrapped)


def test_an_episode_by_hand():
    env = gym.make(ID, menu=[(1, 15), (7, 90), (INF, 200)])
    env.reset(options={"days": 9, "prediction": 4.4})
    steps = [env.step(action) for action in (0, 1, 2, 2, 2, 2, 2, 2, 0)]
    assert [reward * 120 for _, reward, *_ in steps] == pytest.approx([-15, -90, *[0] * 6, -15])
    assert [info["covered"] for *_, info in steps] == [1, *[8] * 7, 9]
    assert [done for _, _, done, *_ in steps] == [False] * 8 + [True]
    assert steps[1][4]["action_mask"].tolist() == [1, 0, 0]
    assert steps[7][4]["action_mask"].tolist() == [1, 1, 1]
    assert steps[1][4]["ratio"] == 105 / 30
    assert steps[1][4]["prediction"] == 4


@both
@given(menus(), st.integers(1, 80), st.sampled_from(["day", "purchase"]))
def test_every_reward_sums_to_minus_the_ratio(env_id, options, days, step):
    for reward in ("cost", "increment", "terminal"):
        env = gym.make(env_id, menu=options, horizon=80, step=step, reward=reward)
        steps = rollout(env, seed=0, options=trip(env, days))
        info = steps[-1][4]
        assert info["ratio"] == pytest.approx(info["spent"] / Optimum(options).opt(days))
        assert sum(s[1] for s in steps) == pytest.approx(-info["ratio"])
        assert not any(s[3] for s in steps)
        if step == "day":
            assert len(steps) - 1 == (80 if env_id == PERMITS else days)
        if reward == "terminal":
            assert not any(s[1] for s in steps[:-1])


@pytest.mark.parametrize("step", ["day", "purchase"])
@pytest.mark.parametrize("robustness", [None, 5])
@every_id
def test_the_length_of_the_trip_does_not_leak(env_id, step, robustness):
    env = gym.make(env_id, step=step, robustness=robustness, reward="increment")
    for seed in range(5):
        short, long = (rollout(env, seed=seed, options=trip(env, days, 90)) for days in (150, 360))
        shared = sum(info["day"] <= 150 for *_, info in short)
        assert data_equivalence(short[:shared], long[:shared], exact=True)


@both
@pytest.mark.parametrize("mode", ["ansi", "rgb_array"])
def test_renders_show_the_past_and_not_the_future(env_id, mode):
    def frame(days, action):
        env = gym.make(env_id, menu="transit", render_mode=mode)
        env.reset(options=trip(env, days))
        for _ in range(9):
            env.step(action)
        return env.render()

    assert np.array_equal(frame(10, 1), frame(360, 1))
    assert not np.array_equal(frame(10, 1), frame(10, 2))


@both
def test_human_rendering_prints_where_no_window_can_open(env_id, capsys):
    env = gym.make(env_id, menu="ski", render_mode="human")
    env.reset(options=trip(env, 3))
    env.step(2)
    pickle.dumps(env)
    env.close()
    assert "1 x Week at $90" in capsys.readouterr().out


@both
@pytest.mark.parametrize("robustness", [None, 4, 1e100])
@pytest.mark.parametrize("prediction", [-5, 1, 10**7])
@pytest.mark.parametrize(
    "menu",
    [[(1, 1e-150), (INF, 1e150)], [(INF, 1)], [(1, 1e12), (10**15, 1e-12)], [(3, 1), (10**7, 1e9)]],
)
def test_observations_stay_in_their_space(env_id, menu, prediction, robustness):
    env = gym.make(env_id, menu=menu, horizon=60, robustness=robustness)
    for days in (1, 60):
        for obs, *_ in rollout(env, seed=0, options=trip(env, days, prediction)):
            assert obs in env.observation_space


def test_the_limits_can_be_reached():
    menu = [(d, d**0.7) for d in range(1, 1000)] + [(INF, 5000)]
    env = gym.make(ID, menu=menu, horizon=10**7, step="purchase")
    env.reset(options={"days": 10**7, "prediction": 10**7})
    obs, reward, done, *_ = env.step(999)
    assert (reward, done) == (-1, True)
    assert obs in env.observation_space


@both
@given(menus(), st.sampled_from([1e-6, 1e6]))
def test_the_currency_changes_no_observation(env_id, options, scale):
    runs = [
        rollout(
            gym.make(env_id, menu=[(d, c * s) for d, c in options], horizon=50, robustness=5),
            seed=1,
        )
        for s in (1, scale)
    ]
    for one, other in zip(*runs, strict=True):
        np.testing.assert_allclose(one[0], other[0], atol=1e-5)
        assert one[4]["action_mask"].tolist() == other[4]["action_mask"].tolist()


@both
@pytest.mark.parametrize("seed", [0, 2**64 - 1])
def test_one_seed_fixes_many_episodes_and_leaves_the_global_state_alone(env_id, seed):
    def episodes(seed):
        env = gym.make(env_id, step="purchase")
        return [rollout(env, seed=seed), *(rollout(env) for _ in range(4))]

    def global_state():
        return random.getstate(), pickle.dumps(np.random.get_state())  # noqa: NPY002

    before, first = global_state(), episodes(seed)
    assert data_equivalence(first, episodes(seed), exact=True)
    assert len({e[0][4]["costs"].sum() for e in first + episodes(seed ^ 2**40)}) == 10
    assert global_state() == before


@both
def test_what_is_returned_never_changes_and_keeps_its_types(env_id):
    env = gym.make(env_id, robustness=5)
    results = [env.reset(seed=0)]
    copies = copy.deepcopy(results)
    for i in range(900):
        obs, _, done, _, info = env.step(i % env.action_space.n)
        results.append(env.reset() if done else (obs, info))
        copies.append(copy.deepcopy(results[-1]))
    assert data_equivalence(results, copies, exact=True)
    assert len({tuple((k, type(v)) for k, v in info.items()) for _, info in results}) == 1
    assert results[0][1]["ratio"] == 0.0
    assert info["action_mask"].dtype == np.int8


@both
@pytest.mark.parametrize("action", [np.int8(1), np.uint64(1), np.array(1)])
def test_numpy_actions(env_id, action):
    env = gym.make(env_id, menu="transit")
    env.reset(seed=0, options=trip(env, 9))
    assert env.step(action)[4]["spent"] == 20


@both
@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
@pytest.mark.parametrize("arguments", [{"robustness": 5}, {"menu": "ski", "render_mode": "ansi"}])
def test_a_copy_continues_identically(env_id, clone, arguments):
    env = gym.make(env_id, **arguments)
    env.reset(seed=3, options=trip(env, 40))
    env.step(1)
    twin = clone(env)
    for i in range(39):
        assert data_equivalence(env.step(i % 3), twin.step(i % 3), exact=True)
    assert data_equivalence(rollout(env), rollout(twin), exact=True)


@pytest.mark.parametrize(
    ("env_id", "arguments"),
    [
        (ID, {"durations": [3, 8], "predictions": [2, 9], "horizon": 20}),
        (PERMITS, {"calendars": np.eye(3), "forecasts": np.full((3, 3), 0.3)}),
        (PERMITS, {"calendars": ski_env.Calendars([[0, 1, 1], [1, 0, 1]])}),
    ],
)
def test_the_spec_survives_json(env_id, arguments):
    env = gym.make(env_id, menu=[[1, 2], [None, 9]], robustness=3, reward="terminal", **arguments)
    twin = gym.make(EnvSpec.from_json(env.spec.to_json()))
    assert data_equivalence(rollout(env, seed=1), rollout(twin, seed=1), exact=True)


def test_listed_trips_and_their_predictions():
    def drawn(**arguments):
        env = gym.make(ID, menu="ski", durations=[2, 5, 30], **arguments)
        runs = (rollout(env, seed=seed) for seed in range(25))
        return {(len(run) - 1, run[0][4]["prediction"], run[0][4]["horizon"]) for run in runs}

    assert drawn(predictions=[1, 7, 9]) == {(2, 1, 30), (5, 7, 30), (30, 9, 30)}
    assert drawn() == {(2, 5, 30), (5, 5, 30), (30, 5, 30)}
    assert drawn(sigma=0) == {(2, 2, 30), (5, 5, 30), (30, 30, 30)}


@both
def test_a_pinned_menu_lasts_one_episode(env_id):
    env = gym.make(env_id, menu="ski", robustness=4)
    before = rollout(env, seed=0)
    pinned = rollout(env, seed=0, options={"menu": "transit"})
    assert data_equivalence(pinned, rollout(gym.make(env_id, menu="transit", robustness=4), seed=0))
    assert data_equivalence(before, rollout(env, seed=0), exact=True)


@both
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"robustnes": 3}, "Did you mean 'robustness'"),
        ({"step": "days"}, "Did you mean 'day'"),
        ({"reward": 1}, "Unknown reward"),
        ({"menu": "tranzit"}, "Did you mean 'transit'"),
        ({"sigma": -1}, "sigma"),
        ({"horizon": 10**12}, "10,000,000"),
        ({"robustness": math.nan}, "NaN"),
    ],
)
def test_bad_shared_arguments(env_id, arguments, cause):
    with pytest.raises(InputError, match=cause):
        gym.make(env_id, **arguments)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"scenario": "hrad"}, "Did you mean 'hard'"),
        ({"durations": [10**9]}, "10,000,000"),
        ({"durations": [1.5]}, "whole number"),
        ({"durations": [9], "horizon": 5}, "past the horizon"),
        ({"durations": [9], "predictions": [1, 2]}, "1 durations but 2 predictions"),
        ({"predictions": [1]}, "need the durations"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        gym.make(ID, **arguments)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"prediction": math.nan}, "NaN"),
        ({"prediction": 1e9}, "10,000,000"),
        ({"days": 0}, "whole number"),
        ({"days": 501}, "past the horizon"),
        ({"menu": "ski"}, "keep its size"),
    ],
)
def test_bad_pins(options, cause):
    with pytest.raises(InputError, match=cause):
        gym.make(ID).reset(options=options)


@both
def test_other_reset_options_only_warn(env_id):
    with pytest.warns(UserWarning, match="minari_autoseed"):
        gym.make(env_id).reset(options={"minari_autoseed": False})


@both
def test_bad_steps_change_nothing(env_id):
    env = gym.make(env_id, menu="ski", horizon=1).unwrapped
    with pytest.raises(ResetNeeded):
        env.step(0)
    env.reset(options=trip(env, 1))
    for action in (-1, 4, 2**70, 1.0, None, [0, 1]):
        with pytest.raises(InputError, match="from 0 to 3"):
            env.step(action)
    assert env.step(0)[1:3] == (-1, True)
    with pytest.raises(ResetNeeded):
        env.step(0)


def test_it_works_where_no_cache_can_be_written(tmp_path):
    # Files in the place of the cache folders stop even root, whom permissions do not.
    shutil.copytree(ROOT / "ski_env", tmp_path / "ski_env", ignore=shutil.ignore_patterns("__py*"))
    for package in tmp_path.rglob("__init__.py"):
        blocker = package.parent / "__pycache__"
        blocker.touch()
    code = (
        "import gymnasium, ski_env, sys; env = gymnasium.make('RentOrBuy-v0'); env.reset();"
        "print(ski_env.__file__, env.step(1)[4]['spent'], {'matplotlib', 'torch'} & {*sys.modules})"
    )
    places = {"HOME": str(blocker), "XDG_CACHE_HOME": str(blocker), "NUMBA_CACHE_DIR": None}
    done = python(code, tmp_path, NUMBA_OPT="0", **places)  # which compiles sooner
    assert done.stdout.split() == [str(tmp_path / "ski_env/__init__.py"), "100.0", "set()"], (
        done.stderr
    )
    assert not list(tmp_path.rglob("*.nbi"))


@pytest.mark.parametrize("env_id", ["MultiSkiRental-v0", PERMITS])
@pytest.mark.parametrize("name", ["sigma", "robustness", "menu"])
def test_an_argument_cannot_be_set_later(env_id, name):
    env, copies = gym.make(env_id), gym.make_vec(env_id, 2, vectorization_mode="sync")
    for attempt in (
        lambda: setattr(env.unwrapped, name, 4),
        lambda: setattr(gym.make_vec(env_id, 2), name, 4),
        lambda: env.set_wrapper_attr(name, 4),
        lambda: copies.set_attr(name, 4),
    ):
        with pytest.raises(ski_env.InputError, match=f"{name} cannot be set"):
            attempt()
    copies.set_attr("label", "mine")
    assert copies.get_attr("label") == ("mine", "mine")
