import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import baselines
from tests.support import BlackBox, menus, play


@settings(max_examples=20)
@given(menus(), st.integers(1, 40), st.sampled_from(["doubling-pred", "geometric-pred", "bayes"]))
def test_one_walk_prices_every_trip(menu, prediction, name):
    env, policy = gym.make("MultiSkiRental-v0", menu=menu, horizon=30), baselines.make(name)
    pins = ({"days": days, "prediction": prediction} for days in range(1, 31))
    played = [play(env, policy, options=options)[0]["ratio"] for options in pins]
    for audited in (policy, BlackBox(name)):
        found = baselines.audit(audited, menu, prediction, 30, samples=3)
        np.testing.assert_allclose(found.ratios, played)
        assert found.exact == (audited is policy) == (found.worst_ci95 == 0)
        assert found.worst == pytest.approx(played[found.worst_days - 1]) == max(played)
        assert found.consistency == (
            pytest.approx(played[prediction - 1]) if prediction <= 30 else None
        )


@pytest.mark.parametrize("name", ["randomized", "random"])
def test_a_random_black_box_is_sampled_with_an_honest_interval(name):
    exact = baselines.audit(name, "transit", horizon=40)
    sampled = baselines.audit(BlackBox(name), "transit", horizon=40, samples=800)
    assert (exact.method, exact.ci95) == ("exact: integrated", None)
    assert sampled.method == "sampled: 800 walks"
    assert (abs(sampled.ratios - exact.ratios) <= 2 * sampled.ci95).all()
    assert sampled.ci95[5:].max() < 0.1


def test_an_audit_under_the_shield_has_its_bound():
    found = baselines.audit("best-rate", "transit", robustness=2.5)
    assert found.best_possible() <= found.worst <= found.guarantee.robustness == 2.5
    assert found.guarantee == (2.5, 2.5)
    assert baselines.audit("best-rate", "transit").worst == 10


def test_a_sampled_interval_is_students():
    found = baselines.audit(BlackBox("random"), [(1, 1), (2, 3)], horizon=1, samples=100)
    share = (found.worst - 1) / 2  # of the walks that paid 3
    assert found.ci95[0] == pytest.approx(1.984217 * 2 * (share * (1 - share) / 99) ** 0.5)


@pytest.mark.parametrize(
    ("menu", "prediction", "horizon"),
    [("ski", 1, 400), ("ski", 300, 600), ("cloud", 1, 2190), ([(1, 1), (None, 700)], 1, 1400)],
)
def test_the_default_horizon(menu, prediction, horizon):
    assert baselines.audit("shortest", menu, prediction).horizon == horizon


class RarelyBuys:
    """Buys at once one time in 1,000, and otherwise rents."""

    deterministic = False

    def reset_batch(self, infos, seeds):
        self.buys = (seeds % 1000 == 0).astype(int)

    def act_batch(self, observations, infos):
        return self.buys


def test_the_interval_of_a_worst_case_allows_for_a_purchase_that_no_walk_made():
    menu = [(1, 1), (None, 401)]  # so the worst case is 1.4, on one day
    found = [baselines.audit(RarelyBuys(), menu, 1, horizon=3, seed=seed) for seed in range(20)]
    assert all(
        abs(own.worst - 1.4) <= min(own.worst_ci95, own.consistency_margin()) for own in found
    )
    missed = next(own for own in found if own.worst == 1)
    assert missed.worst_ci95 == pytest.approx(3 * 0.401)


@pytest.mark.parametrize("samples", [32, 1000])
def test_a_policy_that_declares_nothing_gets_an_interval_that_covers_a_rare_purchase(samples):
    class Undeclared:
        def reset_batch(self, infos, seeds):
            self.buys = (seeds % 50 == 0).astype(int)

        def act_batch(self, observations, infos):
            return self.buys

    terms = [(1, 1), (None, 300)], 1, 3
    found = [baselines.audit(Undeclared(), *terms, samples=samples, seed=s) for s in range(20)]
    assert all(abs(own.worst - (0.98 + 0.02 * 300)) <= own.worst_ci95 for own in found)
    assert not any(own.exact for own in found)


def test_an_upfront_audit_says_what_was_billed_lazily():
    notes = [baselines.audit(name, "ski", 5, 9, "upfront").note for name in ("minimax", "doubling")]
    results = baselines.evaluate(["minimax", "doubling"], 5, menu="ski", billing="upfront")
    assert notes == [result.note for result in results]
    assert notes == ["was billed lazily, as it buys one option at a time", ""]
