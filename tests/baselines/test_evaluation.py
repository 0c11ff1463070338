import math

import gymnasium as gym
import numpy as np
import pytest

import baselines
from baselines.registry import BUILT_IN
from baselines.scoring.results import mean_and_ci95
from ski_env import InputError
from tests.support import BlackBox, play

# From a separate plain-Python implementation: (mean, 95% interval) on paper and on hard.
REFERENCE = {
    "doubling": ((1.314, 0.004), (1.784, 0.009)),
    "randomized": ((1.226, 0.003), (1.808, 0.010)),
    "anand": ((1.294, 0.004), (1.755, 0.008)),
    "doubling-pred:lam=0.3": ((1.270, 0.003), (1.584, 0.008)),
    "randomized-pred:lam=0.3": ((1.196, 0.003), (1.543, 0.010)),
    "anand-pred:lam=0.3": ((1.162, 0.005), (1.615, 0.019)),
    "geometric-pred:lam=0.3": ((1.207, 0.003), (1.705, 0.011)),
    "trust": ((1.140, 0.005), (2.01, 0.08)),
    "best-rate": ((1.143, 0.010), (13.0, 0.4)),
    "bayes": ((1.082, 0.003), (1.409, 0.009)),
    "bayes:robustness=4": ((1.11, 0.005), (1.43, 0.01)),
}
TWO_OPTIONS = ("break-even", "karlin", "kumar-det", "kumar-rand", "angelopoulos", "antoniadis")


class Longest:
    def reset(self, info, seed=None):
        assert 0 <= seed < 2**32
        self.days_seen = 0

    def act(self, obs, info):
        self.days_seen += 1
        return int((info["durations"] <= 2 * self.days_seen).sum().clip(1) - 1)


class LongestInBatches:
    def act_batch(self, observations, infos):
        actions = (infos["durations"] <= 2 * infos["day"][:, None]).sum(axis=1).clip(1) - 1
        return np.where(infos["done"], -1, actions)


@pytest.mark.parametrize(("column", "scenario"), [(0, "paper"), (1, "hard")])
def test_means_agree_with_the_reference(column, scenario):
    for result in baselines.evaluate(REFERENCE, episodes=10_000, scenario=scenario):
        mean, ci95 = REFERENCE[result.policy][column]
        assert abs(result.mean - mean) < 1.6 * math.hypot(ci95, result.ci95), result  # 3 sigma


def test_on_the_printed_generator_the_shortest_option_is_nearly_optimal():
    (result,) = baselines.evaluate(["shortest"], episodes=5000, scenario="paper-printed")
    assert result.mean == pytest.approx(1.001, abs=0.001)


@pytest.mark.parametrize("name", [*BUILT_IN, "minimax:randomized=true"])
@pytest.mark.parametrize("menu", [None, "ski"])
def test_batches_equal_stepping(name, menu):
    if name in TWO_OPTIONS:
        menu = [(1, 2), (math.inf, 31)]
    fast, slow = baselines.evaluate([name, BlackBox(name)], 25, seed=5, menu=menu, horizon=60)
    np.testing.assert_allclose(fast.ratios, slow.ratios, rtol=1e-12)


def test_the_episodes_are_those_of_the_seeded_environment():
    env, policy = gym.make("MultiSkiRentalHard-v0"), baselines.make("doubling-pred")
    env.reset(seed=9)
    by_hand = [play(env, policy)[0]["ratio"] for _ in range(30)]
    (result,) = baselines.evaluate([policy], episodes=31, seed=9, scenario="hard")
    np.testing.assert_allclose(result.ratios[1:], by_hand)
    assert result.mean == pytest.approx(result.ratios.mean())
    assert result.ci95 == pytest.approx(2.042272 * result.ratios.std(ddof=1) / 31**0.5)
    assert (result.policy, result.worst) == ("doubling-pred:lam=0.3", result.ratios.max())


@pytest.mark.parametrize("robustness", [None, 4])
def test_a_users_policy_can_act_on_a_batch(robustness):
    policies = [Longest(), LongestInBatches()]
    one, many = baselines.evaluate(policies, 40, scenario="hard", robustness=robustness)
    np.testing.assert_array_equal(one.ratios, many.ratios)
    one, many = (baselines.audit(p, "transit", robustness=robustness) for p in policies)
    np.testing.assert_array_equal(one.ratios, many.ratios)


def test_upfront_billing_charges_whole_plans():
    # With 40 spent, it appends a week and a day on day 6; the day is never needed.
    arguments = {"menu": "transit", "durations": [6]}
    for billing, spent in ("lazy", 68), ("upfront", 78):
        doubling, shortest = baselines.evaluate(
            ["doubling", "shortest"], billing=billing, **arguments
        )
        assert (doubling.spent, doubling.optimum, shortest.spent) == (spent, 28, 60)


def test_a_replay_predicts_from_earlier_rows():
    class Spy(Longest):
        seen = ()

        def reset(self, info, seed=None):
            super().reset(info, seed)
            self.seen += (info["prediction"],)

    spy = Spy()
    _, result = baselines.evaluate([spy, "shortest"], menu="ski", durations=[4, 10, 6, 30])
    assert spy.seen == (1, 4, 7, 6)
    assert result.ratios.tolist() == pytest.approx([1, 150 / 135, 1, 450 / 200])
    assert (result.spent, result.optimum) == (750, 485)


def test_a_backtest_fits_on_earlier_rows_only():
    policies = ["bayes", "doubling-pred:lam=fit", "doubling"]
    early = [30] * 70
    results = baselines.evaluate(policies, menu="ski", durations=early + [1] * 30)
    assert [r.episodes for r in results] == [30] * 3
    assert [r.mean for r in results] == pytest.approx([200 / 15, 200 / 15, 1])  # fitting loses
    assert results[2].gap == pytest.approx(15 / 200 - 1)
    assert "lam = 0.05" in results[1].note


def test_lam_is_fitted_on_the_predictions_that_it_will_meet():
    arguments = {"menu": "ski", "durations": [1, 3, 40, 2, 90] * 4, "sigma": 0}
    assert baselines.evaluate(["doubling-pred:lam=fit"], 200, **arguments)[
        0
    ].worst == pytest.approx(1)


def test_a_backtest_uses_predictions_that_are_worth_it():
    days = np.random.default_rng(0).integers(1, 40, 300)
    blind, told = (
        baselines.evaluate(["bayes"], menu="ski", durations=days, predictions=guesses)[0]
        for guesses in (None, days)
    )
    assert told.mean == pytest.approx(1)
    assert blind.mean > 1.2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"episodes": 0}, "episodes"),
        ({"episodes": 10**12}, "episodes"),
        ({"episdes": 5}, "Did you mean 'episodes'"),
        ({"seed": -1}, "seed"),
        ({"jobs": 0}, "jobs"),
        ({"billing": "upfornt"}, "Did you mean 'upfront'"),
        ({"billing": "upfront", "robustness": 4}, "shield"),
        ({"durations": [3]}, "no rows to fit on"),
        ({"durations": [3, 4], "fit_share": 1}, "no rows to score"),
        ({"fit_share": 0.5}, "backtest"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        baselines.evaluate(["bayes"], **arguments)


@pytest.mark.parametrize("rows", [2, 3, 6])
def test_the_interval_covers_the_mean_95_times_in_100_on_few_rows(rows):
    samples = np.random.default_rng(0).normal(1.5, 0.1, (3000, rows))
    covered = [abs(mean - 1.5) <= ci95 for mean, ci95 in map(mean_and_ci95, samples)]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.012)


def test_the_cost_ratio_is_total_cost_over_total_opt():
    (result,) = baselines.evaluate("shortest", menu=[(1, 1), (10, 2)], durations=[1, 10])
    assert (result.mean, result.cost_ratio) == pytest.approx((3, 11 / 3))
    assert result.as_dict()["cost_ratio"] == result.cost_ratio
