"""Users' scenarios for trips."""

import gymnasium as gym
import numpy as np
import pytest

import baselines
from ski_env import InputError

ID, NAME = "MultiSkiRental-v0", f"{__name__}:weekends"


def weekends(rng):
    days = int(rng.choice([2, 9]))
    return "ski", days, days + rng.normal()


def episodes(env, count):
    for _ in range(count):
        _, info = env.reset()
        prediction, done = info["prediction"], False
        while not done:
            _, _, done, _, info = env.step(0)
        yield info["day"] - 1, prediction


def test_its_episodes_are_fixed_by_the_seed_and_their_number():
    def drawn(scenario, seed):
        env = gym.make(ID, scenario=scenario, horizon=9)
        env.reset(seed=seed)
        return list(episodes(env, 40))

    assert drawn(weekends, 3) == drawn(NAME, 3) != drawn(weekends, 4)
    assert len({tuple(drawn(weekends, seed)) for seed in range(5)}) == 5
    days, predictions = np.transpose(drawn(weekends, 3))
    assert set(days) == {2, 9}
    assert 0 < abs(days - predictions).max() <= 4
    (result,) = baselines.evaluate(["shortest"], 41, 3, scenario=weekends, horizon=9)
    assert result.ratios[1:].tolist() == [{2: 1, 9: 135 / 120}[trip] for trip in days]


def test_the_vector_form_deals_what_single_environments_do():
    native, peer = (
        gym.make_vec(ID, 3, mode, scenario=weekends, horizon=9) for mode in (None, "sync")
    )
    np.testing.assert_array_equal(native.reset(seed=1)[0], peer.reset(seed=1)[0])
    for _ in range(30):
        ours, theirs = (env.step(np.arange(3))[:3] for env in (native, peer))
        np.testing.assert_equal(ours, theirs)


def test_pins_and_a_fixed_menu_come_first():
    env = gym.make(ID, scenario=weekends, menu="cloud", step="purchase")
    _, info = env.reset(options={"days": 400, "prediction": 77})
    assert (info["prediction"], info["costs"][1], info["horizon"]) == (77, 603, 1000)
    assert not env.step(1)[2]


def test_bayes_learns_it_and_says_so_on_any_number_of_workers():
    def exact(rng):
        days = int(rng.choice([2, 9]))
        return "ski", days, 20 - days

    here, there = (
        baselines.evaluate(["bayes", "randomized"], 2100, scenario=exact, horizon=9, jobs=jobs)
        for jobs in (1, 2)
    )
    assert here[0].worst == 1
    assert "not exact" in here[0].note
    assert [r.mean for r in here] == [r.mean for r in there]


@pytest.mark.parametrize(
    ("scenario", "cause"),
    [
        (lambda rng: (rng.choice(["ski", "cloud"]), 1, 1), "<lambda> .* keep one size"),
        (lambda rng: ("ski", 10, 1), "<lambda> .* 10 days is past the horizon of 9"),
        (lambda rng: ("ski", 1.5, 1), "whole number"),
        (lambda rng: ("ski", 0, 1), "length must be 1 to"),
        (lambda rng: ("ski", 1, np.nan), "NaN"),
        (lambda rng: ("skii", 1, 1), "Did you mean 'ski'"),
        (lambda rng: ("ski", 1, np.ones(3)), "must be a number"),
        (lambda rng: 7, "must return .menu, days, prediction."),
        (lambda: 7, "one argument"),
        ("no_such_module:f", "Cannot import"),
        ("math:nothing", "has no attribute 'nothing'"),
        ("math:pi", "must be a function"),
    ],
)
def test_bad_scenarios(scenario, cause):
    with pytest.raises(InputError, match=cause):
        baselines.evaluate(["doubling"], 30, scenario=scenario, horizon=9)


def test_sigma_is_refused():
    with pytest.raises(InputError, match="sigma has no use"):
        gym.make(ID, scenario=weekends, sigma=1)


def test_a_calendar_is_sent_to_the_other_environment():
    with pytest.raises(InputError, match="ParkingPermit-v0"):
        gym.make(ID, scenario=lambda rng: ("ski", np.ones(3), np.ones(3))).reset()
