"""The adversary's cases, weights and rewards. `test_vector.py` holds its two forms together."""

import copy

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import given, settings
from hypothesis import strategies as st

from ski_env import InputError
from tests.reference import Optimum
from tests.support import INF, menus

ID = "MultiSkiRentalAdversary-v0"
TWIN = "MultiSkiRentalAdversaryPurchase-v0"
RENT_OR_BUY = [(1, 1), (INF, 100)]


def episode(env, act):
    """The next episode's first info, its return, and its weight and its ratio on each trip."""
    _, first = env.reset()
    optimum = Optimum(list(zip(first["durations"], first["costs"], strict=True)))
    charges = env.unwrapped.game.charges[0].copy()
    info, done, total, spent = first, False, 0.0, []
    while not done:
        _, reward, done, _, info = env.step(act(info))
        total += reward
        spent += [info["spent"]] * (info["day"] - 1 - len(spent))
    opt = np.array([optimum.opt(trip) for trip in range(1, len(spent) + 1)])
    return first, total, charges[1 : len(opt) + 1] * opt, spent / opt


def seeded(env_id=TWIN, seed=0, **arguments):
    env = gym.make(env_id, **arguments)
    env.reset(seed=seed)
    env.action_space.seed(seed)
    return env


@settings(max_examples=25)
@given(
    st.none() | menus(),
    st.sampled_from([ID, TWIN]),
    st.sampled_from([None, 4]),
    st.sampled_from([1, 7, 60]),
)
def test_the_return_is_minus_the_weighted_excess_over_1(menu, env_id, robustness, horizon):
    env = seeded(env_id, menu=menu, robustness=robustness, horizon=horizon)
    for _ in range(12):
        _, total, weights, ratios = episode(env, lambda _: env.action_space.sample())
        assert weights.min() >= 0 < weights.sum()
        assert total == pytest.approx(-weights @ (ratios - 1), abs=1e-9)


def test_a_purchase_that_wastes_nothing_costs_nothing():
    env = seeded(menu=RENT_OR_BUY, horizon=50)
    rewards = [env.step(0)[1] for _ in range(25)]
    assert rewards == pytest.approx([0] * 25, abs=1e-12)
    assert env.step(1)[1] < 0


@pytest.mark.parametrize("weak", [3, 12])
def test_a_learner_with_one_weak_trip_gets_the_weight_on_that_trip(weak):
    """It buys on that day, and so pays most over OPT if the trip ends there."""
    env, heaviest = seeded(menu=RENT_OR_BUY, durations=[500]), []
    for _ in range(300):
        first, _, weights, ratios = episode(env, lambda info: int(info["day"] == weak))
        assert ratios.argmax() + 1 == weak
        # The predicted trip and the scenario's have weights of their own.
        weights[np.isin(np.arange(len(weights)) + 1, [first["prediction"], 500])] = 0
        if first["prediction"] != weak and env.unwrapped.game.cases[0]["plays"] >= 10:
            heaviest.append(weights[weak - 1] / weights.sum())
    assert len(heaviest) > 100
    assert min(heaviest) > 0.75


def test_the_predicted_trip_gains_weight_where_it_costs_too_much():
    env, weights_if = seeded(menu=RENT_OR_BUY), {False: [], True: []}
    for _ in range(600):
        first, _, weights, ratios = episode(env, lambda info: int(info["day"] == 100))
        case, right = env.unwrapped.game.cases[0], first["prediction"] - 1
        if right < 500 and case["plays"] >= 3 and not case["own_trip"]:
            weights_if[ratios[right] > 1].append(weights[right])
    assert min(weights_if[True]) > 2 * max(weights_if[False])


def episodes_a_case(lam, price):
    """How long it stays with a learner that buys at once, whose worst ratio is the price."""
    menu = [(1, 1), (INF, price)]
    envs = gym.make_vec(TWIN, 50, adversary=lam, menu=menu, autoreset_mode="SameStep")
    envs.reset(seed=0)
    predictions = [envs.step(np.ones(50, int))[4]["prediction"] for _ in range(400)]
    return 1 / (np.diff(predictions, axis=0) != 0).mean()


def test_it_stays_longest_where_the_learner_does_badly_by_its_lam():
    assert episodes_a_case(0.5, price=50) > 4 * episodes_a_case(0.5, price=1)
    assert episodes_a_case(1, price=2) > 1.5 * episodes_a_case(0.5, price=2)


def test_a_quarter_of_the_cases_are_the_scenarios_and_the_rest_have_any_prediction():
    listed = {"durations": [333], "predictions": [777], "horizon": 400, "sigma": None}
    envs = gym.make_vec(TWIN, 4000, menu=[(INF, 1)], **listed)
    predictions = envs.reset(seed=0)[1]["prediction"]
    days = envs.step(np.zeros(4000, int))[4]["day"] - 1
    own = predictions == 777
    assert own.mean() == pytest.approx(0.25, abs=0.02)
    assert (predictions[~own] <= 24).mean() == pytest.approx(0.95 / 2, abs=0.03)  # 24² is about 600
    assert 400 * 25 < predictions.max() <= 400 * 30
    assert (days == 400).all()  # or a learner that never buys would seldom be found out


def test_with_short_options_most_episodes_end_soon_after_twice_the_prediction():
    envs = gym.make_vec(TWIN, 2000, menu=[(50, 1)], durations=[1], sigma=None, horizon=400)
    predictions = envs.reset(seed=0)[1]["prediction"]
    days = np.zeros(2000, int)
    for _ in range(8):
        _, _, done, _, infos = envs.step(np.zeros(2000, int))
        days = np.where(done & (days == 0), infos["day"] - 1, days)
    stretch = (days / np.clip(2 * predictions, 30, 400))[predictions > 1]  # 1 is the scenario's
    assert stretch.min() == 1
    assert np.median(stretch) < 1.1
    assert stretch.max() > 10


def test_the_observation_and_the_info_are_the_plain_environments():
    env, plain = seeded(ID, horizon=40), gym.make("MultiSkiRental-v0", horizon=40)
    for _ in range(8):
        ours = env.reset()
        info, days = ours[1], env.unwrapped.game.state["trip"][0]
        menu = list(zip(info["durations"], info["costs"], strict=True))
        pins = {"menu": menu, "days": days, "prediction": info["prediction"]}
        np.testing.assert_equal(ours, plain.reset(options=pins))
        for action in [env.action_space.sample() for _ in range(days)]:
            (obs, _, *rest), (plain_obs, _, *plain_rest) = env.step(action), plain.step(action)
            np.testing.assert_equal((obs, rest), (plain_obs, plain_rest))


def test_a_seed_clears_its_memory_and_a_copy_keeps_it():
    def returns(env):
        return [episode(env, lambda info: info["day"] % 15)[1] for _ in range(30)]

    env = seeded()
    first, twin = returns(env), copy.deepcopy(env)
    assert returns(twin) == returns(env) != first
    env.reset(seed=0)
    assert returns(env) == first


def test_an_episode_that_is_cut_short_ends_its_case():
    """Its payments would make the longer trips look cheap."""
    env = seeded(ID)
    costs = [env.reset()[1]["costs"][0] for _ in range(10) if env.step(0)]
    assert len(set(costs)) == 10


@pytest.mark.parametrize("env_id", [ID, TWIN])
def test_gymnasium_accepts_it(env_id):
    check_env(gym.make(env_id).unwrapped)


def test_bad_use():
    for lam in 0, 0.05, 1.5, "much", float("nan"):
        with pytest.raises(InputError, match="adversary"):
            gym.make(ID, adversary=lam)
    with pytest.raises(InputError, match="leave out reward='terminal'"):
        gym.make(ID, reward="terminal")
    for env in gym.make(ID), gym.make_vec(ID, 2):
        with pytest.raises(InputError, match="cannot pin days"):
            env.reset(options={"days": 5})
    with pytest.raises(InputError, match="copies times horizon"):
        gym.make_vec(ID, 1024, menu="ski", horizon=10**6)
    with pytest.raises(InputError, match="adversary"):
        gym.make("ParkingPermit-v0", adversary=0.3)
