import gymnasium as gym
import numpy as np
import pytest
import scipy.optimize
from hypothesis import given, settings
from hypothesis import strategies as st

import baselines
from baselines.optimal import paths
from baselines.optimal.beliefs import Past
from baselines.studies.frontier import frontier
from ski_env import InputError, Trips
from tests.reference import all_paths
from tests.support import INF, menus, play

PUBLISHED = ["doubling", "anand", "doubling-pred", "anand-pred", "geometric-pred", "trust"]
RANDOMIZED = ["randomized", "randomized-pred", "random"]
SMALL = menus(longest=6, size=3)


def every_policy(options):
    return np.array([ratios for _, ratios in all_paths(options, 8 if len(options) <= 3 else 5)])


@pytest.mark.parametrize(
    ("menu", "horizon", "deterministic", "randomized"),
    [
        ([(1, 1), (INF, 100)], 400, 2 - 1 / 100, 1 / (1 - 0.99**100)),
        ("ski", 400, 2.025641, 1.609886),
        ("transit", 400, 1.815789, 1.496183),
        ("cloud", 2000, 1.997010, 1.690841),
    ],
)
def test_minimax_values(menu, horizon, deterministic, randomized):
    for name, value in ("minimax", deterministic), ("minimax:randomized=true", randomized):
        assert baselines.audit(name, menu, horizon=horizon).worst == pytest.approx(value, abs=1e-6)


@given(
    SMALL, st.integers(1, 5), st.floats(1, 1.6), st.lists(st.integers(1, 5), min_size=1, max_size=6)
)
def test_deterministic_optima_equal_exhaustive_search(options, prediction, factor, past):
    table = every_policy(options)
    worst, horizon = table.max(axis=1), table.shape[1]
    rho = worst.min() * factor
    safest, safe = table[worst <= worst.min() + 1e-11], table[worst <= rho * (1 + 1e-12)]

    def ratios(name, **arguments):
        return baselines.audit(
            baselines.make(name, **arguments), options, prediction, horizon
        ).ratios

    minimax, pareto = ratios("minimax"), ratios("pareto", robustness=rho)
    capped, rows = ratios("bayes", durations=past, robustness=rho), np.array(past) - 1
    assert minimax.max() == pytest.approx(worst.min())
    assert minimax.mean() == pytest.approx(safest.mean(axis=1).min())
    assert pareto[prediction - 1] == pytest.approx(safe[:, prediction - 1].min())
    equals = safe[safe[:, prediction - 1] <= pareto[prediction - 1] + 1e-11]
    assert pareto.max() == pytest.approx(equals.max(axis=1).min())
    assert capped[rows].mean() == pytest.approx(safe[:, rows].mean(axis=1).min())
    assert ratios("bayes", durations=past)[rows].mean() == pytest.approx(
        table[:, rows].mean(axis=1).min()
    )
    assert max(pareto.max(), capped.max()) <= rho + 1e-9


@settings(max_examples=25)
@given(SMALL, st.integers(1, 5), st.floats(1, 1.4))
def test_randomized_optima_equal_the_best_mixture_of_all_paths(options, prediction, factor):
    table = every_policy(options)
    count, horizon = table.shape
    rows, whole = np.c_[table.T, -np.ones(horizon)], [[1] * count + [0]]
    least = scipy.optimize.linprog([0] * count + [1], rows, np.zeros(horizon), whole, [1]).fun
    rho = least * factor + 1e-7
    best = scipy.optimize.linprog(
        table[:, prediction - 1], table.T, [rho] * horizon, [[1] * count], [1]
    ).fun

    def found(name, **arguments):
        policy = baselines.make(name, randomized=True, **arguments)
        return baselines.audit(policy, options, prediction, horizon)

    assert found("minimax").worst == pytest.approx(least, abs=1e-6)
    assert found("pareto", robustness=rho).consistency == pytest.approx(best, abs=1e-5)
    bayes = found("bayes", robustness=rho, durations=[prediction])
    assert bayes.consistency == pytest.approx(best, abs=1e-5)
    assert bayes.worst <= rho + 1e-7


@settings(max_examples=25)
@given(menus(), st.integers(1, 60), st.lists(st.integers(1, 80), min_size=1, max_size=9))
def test_no_policy_beats_the_optimal_ones(menu, prediction, past):
    def audit(name, **arguments):
        return baselines.audit(baselines.make(name, **arguments), menu, prediction, 80)

    least = {flag: audit("minimax", randomized=flag).worst for flag in (False, True)}
    rows = np.array(past) - 1
    least_mean = audit("bayes", durations=past).ratios[rows].mean()
    for name in [*PUBLISHED, *RANDOMIZED, "shortest", "best-rate"]:
        other, randomized = audit(name), name in RANDOMIZED
        assert other.worst >= least[randomized] - 1e-7
        assert other.ratios[rows].mean() >= least_mean - 1e-7
        pareto = audit("pareto", robustness=other.worst, randomized=randomized)
        assert pareto.consistency <= other.consistency + 1e-6
        assert pareto.worst <= other.worst + 1e-7


@pytest.mark.parametrize("name", ["minimax", "pareto", "bayes"])
def test_sampling_a_flow_in_the_environment_reproduces_its_audit(name):
    policy = baselines.make(
        name, randomized=True, **({} if name == "minimax" else {"robustness": 1.7})
    )
    env = gym.make("MultiSkiRental-v0", menu="transit", horizon=60, step="purchase")
    expected = baselines.audit(policy, "transit", 25, 60).ratios
    for trip in (1, 9, 40):
        pins = {"days": trip, "prediction": 25}
        seen = np.array([play(env, policy, seed, options=pins)[0]["ratio"] for seed in range(600)])
        assert abs(seen.mean() - expected[trip - 1]) <= 4 * seen.std() / 600**0.5 + 1e-6


def test_bayes_trusts_a_perfect_prediction_and_survives_a_wrong_one():
    (exact,) = baselines.evaluate(["bayes"], episodes=300, sigma=0)
    assert exact.worst == pytest.approx(1, abs=1e-6)
    for policy in (baselines.make("bayes", sigma=0), baselines.make("bayes", durations=[2, 3, 5])):
        assert baselines.audit(policy, [(1, 1), (INF, 100)], 3, 5000).worst < 4  # doubling's
        assert baselines.audit(policy, "transit", 3, 5000).ratios[-1] < 1.05


def test_bayes_plans_for_the_shield():
    class Unaware:
        skips_covered_days = True

        def __init__(self):
            inner = baselines.make("bayes", scenario="hard")
            self.reset, self.act = inner.reset, inner.act

    aware, masked = baselines.evaluate(["bayes", Unaware()], 1000, scenario="hard", robustness=4)
    (capped,) = baselines.evaluate(["bayes:robustness=4"], 1000, scenario="hard")
    np.testing.assert_allclose(aware.ratios, capped.ratios)
    assert aware.mean < masked.mean - 0.05


def test_past_predictions_are_trusted_as_far_as_they_deserve():
    rng = np.random.default_rng(0)
    days = rng.integers(1, 300, 900)
    assert Past(Trips(days, days))(77, 400)[76] == 1
    assert Past(Trips(days, 3 * days))(90, 400)[29] == 1  # a steady bias is learned too
    assert Past(Trips(days, rng.permutation(days))).trust == 0


def test_the_frontier_has_exactly_the_undominated_policies():
    options = [(1, 10), (2, 16), (4, 27), (9, 50)]
    points = {(round(r[8], 9), round(max(r), 9)) for _, r in all_paths(options, 12)}
    best = [p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)]
    found = frontier(options, 9, 12)
    assert len(best) >= 3
    np.testing.assert_allclose(found.deterministic, sorted(best), atol=1e-8)
    assert found.randomized[-1][1] < found.deterministic[-1][1]


@pytest.mark.parametrize(
    ("name", "horizon", "cause"),
    [
        ("pareto:robustness=1.5", 400, "least that it can is 1.81579"),
        ("bayes:robustness=1.4,randomized=true", 400, "least that it can is 1.496184"),
        ("minimax:randomized=true", 3 * 10**6, "limit is 10,000,000"),
    ],
)
def test_what_cannot_be_solved_is_refused(name, horizon, cause):
    with pytest.raises(InputError, match=cause):
        baselines.audit(name, "transit", horizon=horizon)


def test_a_search_past_its_limit_is_an_error(monkeypatch):
    monkeypatch.setattr(paths, "MAX_LABELS", 10)
    with pytest.raises(InputError, match="limit of 10 labels"):
        baselines.audit("minimax", "transit")
