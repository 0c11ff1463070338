"""Away from its own horizon and shield, an agent is shown what it trained on."""

import gymnasium as gym
import numpy as np
import pytest
from stable_baselines3 import PPO

import agents
import baselines
from agents.playing.horizon import TripHorizon
from agents.playing.network_agent import NetworkAgent
from ski_env.trip.observation import GLOBAL, GLOBALS, OPTION, PER_OPTION

TRIP, PERMITS = "MultiSkiRental-v0", "ParkingPermit-v0"


@pytest.mark.parametrize("horizon", [60, 400, 5000])
def test_general_is_near_bayes_at_any_horizon(horizon):
    policies = ["agent:name=general", "bayes"]
    own, _ = baselines.evaluate(policies, 400, scenario="hard", menu="ski", horizon=horizon)
    assert own.gap < 0.05


@pytest.mark.parametrize("scenario", ["paper", "hard", "rent-or-buy"])
def test_general_is_ahead_of_doubling_pred(scenario):
    own, rival = baselines.evaluate(["agent:name=general", "doubling-pred"], 400, scenario=scenario)
    assert own.mean < rival.mean


def test_general_is_ahead_on_trips_and_predictions_that_outlast_its_horizon():
    trips = np.geomspace(300, 5000, 50).astype(int)
    terms = {"scenario": "hard", "menu": [(7, 1), ("forever", 200)], "sigma": 0.5}
    policies = ["agent:name=general", "doubling-pred"]
    own, rival = baselines.evaluate(policies, 300, durations=trips, **terms)
    assert own.mean < rival.mean


@pytest.mark.parametrize("name", ["general", "paper", "hard-safe"])
@pytest.mark.parametrize("horizon", [30, 1200])
def test_a_trip_within_its_own_horizon_is_played_as_it_is_there(name, horizon):
    agent, menu = agents.load(name=name), [(3, 3), (10, 7), (90, 40), ("forever", 120)]
    own = baselines.audit(agent, menu, 20, agent.record["environment"]["horizon"]).ratios
    other = baselines.audit(agent, menu, 20, horizon).ratios
    np.testing.assert_array_equal(own[:horizon], other[: len(own)])


@pytest.mark.parametrize(("prediction", "left"), [(199, 40), (121, -40)])
def test_a_longer_trip_is_shown_in_a_longer_unit(prediction, left):
    envs = gym.make_vec(TRIP, 1, menu=[(159, 9), (200, 10)], horizon=200, step="purchase")
    envs.reset(options={"days": 200, "prediction": prediction})
    real, *_, infos = envs.step([0])
    (seen,), _ = TripHorizon(50, None).see(real, infos["action_mask"], infos)
    # Day 160 of 200 is day 40 of 50, and 40 days before or after the prediction are 10.
    times = [GLOBAL.today, GLOBAL.days_left, GLOBAL.predicted_days_left]
    np.testing.assert_allclose(np.exp(seen[times]), [40, 11, 10 if left > 0 else 1 / 10], 1e-5)
    assert seen[GLOBAL.today_over_horizon] == pytest.approx(0.8)
    # Either option covers the last 41 days. Past the prediction, those are counted in the unit.
    days = np.exp(seen[GLOBALS + OPTION.days_over_predicted_days_left :: PER_OPTION])
    np.testing.assert_allclose(days, 41 / 40 if left > 0 else 41 / 4, 1e-5)


def reckless(robustness, horizon, choice):
    """A shielded agent of this horizon that always wants the same option."""
    shipped = agents.load(name="hard-safe")
    environment = {"robustness": robustness, "horizon": horizon}
    agent = NetworkAgent("reckless", shipped.record | {"environment": environment}, shipped.weights)
    agent.choose = lambda observations, masks, wanted: np.full(len(wanted), choice)
    return agent


@pytest.mark.parametrize("choice", [0, 1])
@pytest.mark.parametrize(("own", "real"), [(5, 100), (100, 30)])
def test_the_shield_holds_at_the_real_horizon(own, real, choice):
    found = baselines.audit(reckless(2, own, choice), [(1, 1), ("forever", 10)], 3, real, samples=2)
    assert 1.9 < found.worst <= 2 + 1e-9


def test_a_shield_that_a_menu_can_keep_only_on_short_trips_is_kept_on_those():
    found = baselines.audit(reckless(1.5, 100, 0), [(1, 1), ("forever", 10)], 3, 15, samples=2)
    assert found.worst == pytest.approx(1.5)


def shown(agent, env):
    """The observations on which an agent chooses in one episode, in which it takes option 0."""
    seen = []

    def choose(observations, masks, wanted):
        seen.extend(observations[wanted].copy())
        return np.zeros(len(wanted), int)

    agent.choose = choose
    (obs, info), done = env.reset(seed=0), False
    while not done:
        obs, _, done, _, info = env.step(agent.act(obs, info))
    return np.array(seen)


@pytest.mark.parametrize("saved", [False, True])
def test_a_users_model_sees_its_own_horizon_and_no_shield(saved, tmp_path):
    terms = {"menu": "ski", "durations": [6], "predictions": [9]}
    model = PPO("MlpPolicy", gym.make(TRIP, horizon=200, **terms), n_steps=8, batch_size=8).learn(8)
    model.save(tmp_path / "model.zip")
    agent = agents.load(tmp_path / "model.zip") if saved else agents.wrap(model)
    expected = shown(agent, gym.make(TRIP, horizon=200, **terms))
    for other in {"horizon": 6}, {"horizon": 900}, {"horizon": 200, "robustness": 4}:
        np.testing.assert_array_equal(shown(agent, gym.make(TRIP, **terms, **other)), expected)
    given_a_shield = agents.wrap(model, robustness=4)
    np.testing.assert_array_equal(shown(given_a_shield, gym.make(TRIP, **terms)), expected)


@pytest.mark.parametrize("robustness", [None, 5])
def test_on_scattered_days_the_date_is_one_of_its_own_horizon(robustness):
    model = PPO("MlpPolicy", gym.make(PERMITS, menu="ski", horizon=4))
    env = gym.make(PERMITS, menu="ski", calendars=[[1] * 7], robustness=robustness)
    seen = shown(agents.wrap(model), env)
    own = shown(agents.wrap(model), gym.make(PERMITS, menu="ski", calendars=[[1] * 4]))
    dates = slice(2, 5)  # days seen, days left and today/horizon
    np.testing.assert_allclose(seen[:, dates], own[[0, 1, 1, 1, 2, 2, 3], dates], atol=1e-7)
    assert not seen[:, [21, 25, 39]].any()  # the shield's features


@pytest.mark.parametrize("name", ["permit", "permit-safe"])
@pytest.mark.parametrize("horizon", [30, 1000])
def test_the_permit_agents_keep_their_lead_at_other_horizons(name, horizon):
    own, habit = baselines.evaluate(
        [f"agent:name={name}", "habit"], 60, scenario="spells", horizon=horizon
    )
    assert own.mean < habit.mean + 0.02 * (name == "permit-safe")
