import math
import random

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import baselines
from baselines import schedule
from ski_env import InputError, Menu
from ski_env.common.draws import uniform
from tests import reference
from tests.support import AWKWARD, INF, menus, play

PLAIN = ["doubling", "randomized", "anand"]
WITH_LAM = ["doubling-pred", "randomized-pred", "anand-pred", "geometric-pred"]
LAMS = st.one_of(st.floats(0.01, 1), st.sampled_from([0, 1, 0.5, 1 / math.e]))


def make(name, lam):
    if name in (*PLAIN, "break-even", "karlin"):
        return baselines.make(name)
    return baselines.make(name, lam=max(lam / 2, 0.01) if name == "geometric-pred" else lam)


def assert_keeps_its_guarantee(policy, menu, prediction, horizon):
    for billing in ("lazy", "upfront"):
        found = baselines.audit(policy, menu, prediction, horizon, billing)
        assert found.ratios.min() >= 1 - 1e-9
        assert found.consistency <= found.guarantee.consistency + 1e-9
        assert found.worst <= found.guarantee.robustness + 1e-9


@pytest.mark.parametrize("name", PLAIN + WITH_LAM)
@given(menus(longest=200, size=6), st.integers(1, 300), LAMS)
def test_guarantees_hold_on_random_menus(name, menu, prediction, lam):
    assert_keeps_its_guarantee(make(name, lam), menu, prediction, 600)


@pytest.mark.parametrize("name", PLAIN + WITH_LAM)
def test_guarantees_hold_on_awkward_menus(name):
    for menu in AWKWARD:
        for prediction, lam in ((1, 0.5), (7, 0.1), (45, 0.37), (250, 0.9), (1000, 0.05)):
            assert_keeps_its_guarantee(make(name, lam), menu, prediction, 1200)


@pytest.mark.parametrize("name", ["break-even", "karlin", "kumar-det", "kumar-rand"])
@given(st.one_of(st.integers(1, 60), st.floats(0.3, 60)), st.integers(1, 150), LAMS)
def test_rent_or_buy_guarantees_hold_for_any_price(name, b, prediction, lam):
    assert_keeps_its_guarantee(make(name, lam), [(1, 0.3), (INF, 0.3 * b)], prediction, 400)


@pytest.mark.parametrize(
    ("name", "bounds"),
    [
        ("doubling", (4, 4)),
        ("randomized", (math.e, math.e)),
        ("doubling-pred:lam=0.25", (1.5, 10)),
        ("doubling-pred:lam=0.75", (3, 2 + 2 / 0.75)),
        ("randomized-pred:lam=0.25", (1.25, 4 * math.exp(0.25))),
        ("randomized-pred:lam=0", (1, INF)),
        ("randomized-pred:lam=1", (math.e, math.e)),
        ("anand-pred:lam=0.5", (1.5, 15)),
        ("geometric-pred:lam=0.2", (1.25, baselines.bounds.trade_off(0.25))),
        ("randomized-pred:lam=0.36", (1.36, math.exp(0.36) / 0.36)),
        ("randomized-pred:lam=0.38", (1.380531, math.exp(0.38) / 0.38)),
        ("randomized-pred:lam=0.2,base=4", (1.144270, 6.482447)),
        ("randomized-pred:lam=0.3,base=4", (1.229157, 4.776140)),
        ("randomized-pred:base=2", (INF, INF)),
        ("anand", (4, 4)),
        ("anand-pred:lam=5", (6, 6)),
        ("trust", (1, INF)),
        ("break-even", (2, 2)),
        ("karlin", (2, 2)),
        ("kumar-det:lam=0.25", (1.25, 5)),
        ("kumar-rand:lam=0.5", (1.270747, 4)),
        ("minimax", (4, 4)),
        ("minimax:randomized=true", (math.e, math.e)),
        ("pareto:robustness=3", (3, 3)),
        ("shortest", (INF, INF)),
    ],
)
def test_stated_guarantees(name, bounds):
    policy = baselines.make(name)
    assert (policy.consistency, policy.robustness) == pytest.approx(bounds)


@given(menus(), st.integers(1, 100))
def test_the_final_remark(menu, prediction):
    def ratios(name):
        return baselines.audit(name, menu, prediction, 200).ratios

    for name in ("randomized", "doubling"):
        np.testing.assert_allclose(ratios(f"{name}-pred:lam=1"), ratios(name), rtol=1e-9)
        trusting = baselines.audit(f"{name}-pred:lam=0", menu, prediction, 200, "upfront")
        assert trusting.consistency == pytest.approx(1)
        assert trusting.ratios[0] == pytest.approx(Menu(menu).opt(prediction) / Menu(menu).opt(1))
    np.testing.assert_array_equal(ratios("trust"), ratios("doubling-pred:lam=0"))


@pytest.mark.parametrize("name", reference.ALGORITHMS)
def test_the_kernels_buy_what_the_plain_reference_does(name):
    rng = random.Random(1)
    for seed in range(100):
        options, trip, prediction = reference.paper_instance(rng, sigma=80)
        menu, lam, upfront = Menu(options), rng.uniform(0.02, 1), seed % 2 == 1
        runs = baselines.make(name, lam=lam).schedule(menu, prediction, 500, seed)
        ours = schedule.paid(runs, *menu.arrays, upfront, trip) / menu.opt(trip)
        draw = uniform(seed, 0)
        assert ours == pytest.approx(
            reference.ratio(name, options, trip, prediction, lam, draw, upfront)
        )


@pytest.mark.parametrize(
    ("name", "menu"),
    [
        ("randomized", "transit"),
        ("randomized-pred:lam=0.1", "cloud"),
        ("randomized-pred:lam=0.6,base=2", "ski"),
        ("randomized-pred:lam=0.37,base=5", "transit"),
        ("kumar-rand:lam=0.4", [(1, 2), (INF, 61)]),
    ],
)
def test_integration_equals_a_fine_grid_of_draws(name, menu):
    policy = baselines.make(name)
    found, draws = baselines.audit(policy, menu, 40, 400), (np.arange(50_000) + 0.5) / 50_000
    runs, _ = policy._schedules(found.menu, 40, 400, draws)
    spent = schedule.payments(runs, found.menu, 400, chances=1 / len(draws)).cumsum()
    np.testing.assert_allclose(found.ratios, spent / found.menu.opts(400)[1:], atol=3e-4)


@pytest.mark.parametrize("name", [*PLAIN, *WITH_LAM, "best-rate", "minimax", "pareto", "bayes"])
@given(menus(), st.integers(1, 100), st.sampled_from([1e-6, 1e6]))
def test_the_unit_of_money_changes_no_purchase(name, options, prediction, scale):
    one, other = (
        baselines.make(name).schedule(Menu([(d, c * s) for d, c in options]), prediction, 150, 3)
        for s in (1, scale)
    )
    np.testing.assert_array_equal(one, other)


@pytest.mark.parametrize(
    ("name", "prediction", "trip", "cost"),
    [
        ("kumar-det:lam=0.5", 150, 49, 49),
        ("kumar-det:lam=0.5", 150, 50, 149),
        ("kumar-det:lam=0.5", 99, 200, 299),
        ("kumar-rand:lam=0.5", 150, 30, 75.950534),
        ("kumar-rand:lam=0.5", 50, 400, 230.941462),
        ("karlin", 1, 400, 100 / (1 - 0.99**100)),
        ("break-even", 1, 100, 199),
    ],
)
@pytest.mark.parametrize("scale", [1, 1e-6, 0.07])
def test_rent_or_buy_values(name, prediction, trip, cost, scale):
    found = baselines.audit(name, [(1, scale), (INF, 100 * scale)], prediction, 400)
    assert found.ratios[trip - 1] * min(trip, 100) == pytest.approx(cost, abs=1e-6)


def test_the_documented_loop():
    env, policy = gym.make("MultiSkiRental-v0"), baselines.make("randomized-pred", lam=0.3)
    runs = [play(env, policy, seed, options={"days": 300}) for seed in (None, 2**64 - 1)]
    for info, rewards in runs:
        assert sum(rewards) == pytest.approx(-info["ratio"])


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("dubling", "Did you mean 'doubling'"),
        ("dubling-pred:lam=0.3", "Did you mean 'doubling-pred'"),
        ("doubling-pred:lamb=0.3", "Did you mean 'lam'"),
        ("doubling:lam=0.3", "Unknown argument"),
        ("doubling-pred:lam=1.5", "lam .* must be 0 to 1"),
        ("doubling-pred:lam=nan", "NaN"),
        ("doubling-pred:lam=half", "must be a number"),
        ("doubling-pred:0.3", "key=value"),
        ("geometric-pred:lam=0.6", "to 0.5"),
        ("anand-pred:lam=5.1", "0 to 5"),
        ("randomized-pred:base=1", "base"),
        ("minimax:randomized=maybe", "true or false"),
        ("karlin", "two options"),
        ("no_such_module:make", "Cannot import"),
        ("math:nothing", "has no attribute 'nothing'"),
        ("builtins:object", "not a policy"),
        ("doubling-pred:lam=fit", "needs past durations"),
    ],
)
def test_bad_policies(name, cause):
    with pytest.raises(InputError, match=cause):
        baselines.evaluate([name], episodes=1)


@pytest.mark.parametrize("name", ["break-even", "karlin", "kumar-det", "kumar-rand"])
@given(st.one_of(st.floats(0.3, 8), st.integers(1, 40)), st.integers(1, 50), LAMS)
def test_a_bound_stated_without_a_menu_holds_on_every_menu(name, b, prediction, lam):
    policy = make(name, lam)
    found = baselines.audit(policy, [(1, 1), (INF, b)], prediction, 400)
    assert found.consistency <= policy.consistency + 1e-9
    assert found.worst <= policy.robustness + 1e-9


@given(menus(longest=200, size=6), st.integers(1, 300), LAMS, st.floats(math.e, 30))
def test_the_reconstructed_bounds_hold_at_any_larger_base(menu, prediction, lam, base):
    policy = baselines.make("randomized-pred", lam=lam, base=base)
    assert policy.consistency < INF
    assert_keeps_its_guarantee(policy, menu, prediction, 600)


@given(menus(longest=200, size=6), st.integers(1, 300), st.floats(1, 5))
def test_anand_pred_keeps_its_bounds_up_to_lam_five(menu, prediction, lam):
    assert_keeps_its_guarantee(baselines.make("anand-pred", lam=lam), menu, prediction, 600)


STEEP = [(round(1.03 ** (3 * i)), 1.03**i) for i in (0, *range(8, 135))]  # cost = days^(1/3)


@pytest.mark.parametrize(
    ("name", "menu", "prediction", "bound", "share"),
    [
        ("doubling", [(1, 1), (1000, 64.01), (INF, 128)], 1, "robustness", 0.999),
        ("doubling-pred:lam=0.25", [(1, 1), (999, 64.1), (INF, 256)], 9999, "consistency", 0.8),
        ("doubling-pred:lam=0.25", [(1, 1), (999, 64.1), (INF, 255.9)], 9999, "robustness", 0.4),
        ("randomized", STEEP, 1, "robustness", 0.9),
        ("randomized-pred:lam=0.3", STEEP, 50_000, "consistency", 0.9),
        ("randomized-pred:lam=0.5", STEEP, 50_000, "robustness", 0.85),
        ("randomized-pred:lam=0.5,base=4", STEEP, 20_000, "consistency", 0.9),
        ("randomized-pred:lam=0.5,base=4", STEEP, 50_000, "robustness", 0.85),
        ("break-even", [(1, 1), (INF, 100.01)], 1, "robustness", 0.999),
        ("karlin", [(1, 1), (INF, 1.999)], 1, "robustness", 0.999),
        ("kumar-det:lam=0.25", [(1, 1), (INF, 400.1)], 999, "consistency", 0.999),
        ("kumar-det:lam=0.25", [(1, 1), (INF, 400.1)], 1, "robustness", 0.999),
        ("kumar-rand:lam=0.25", [(1, 1), (INF, 400)], 999, "consistency", 0.99),
        ("kumar-rand:lam=0.25", [(1, 1), (INF, 7.999)], 999, "robustness", 0.999),
    ],
)
def test_a_bound_is_nearly_reached(name, menu, prediction, bound, share):
    found = baselines.audit(name, menu, prediction, max(2000, prediction), "upfront")
    reached = found.worst if bound == "robustness" else found.consistency
    assert share <= reached / getattr(baselines.make(name), bound) <= 1 + 1e-9


@pytest.mark.parametrize(
    ("prediction", "lam", "plans"),
    [
        (8, 0.25, [1, 1, 2, 8, 12]),  # SOL = lam P still doubles
        (4, 0.5, [1, 1, 2, 4, 8, 16]),  # SOL = P still respects the prediction
        (5, 0.5, [1, 1, 2, 5, 9]),
        (3, 0.7, [1, 1, 2, 4, 8, 16]),  # SOL > P does not
        (4, 0.25, [1, 1, 4, 6, 12]),  # opt(1) = lam P begins by doubling
        (4, 0.2, [4, 4, 8, 16]),
    ],
)
def test_the_boundaries_of_section_3_2(prediction, lam, plans):
    runs = baselines.make("doubling-pred", lam=lam).schedule(Menu([(1, 1)]), prediction, 18, 0)
    days = np.bincount(runs[:, schedule.PLAN].astype(int), runs[:, schedule.COUNT])
    assert days[days > 0].tolist() == plans


@pytest.mark.parametrize("name", ["break-even", "karlin", "kumar-rand:lam=0.4"])
@pytest.mark.parametrize("b", [2.5, 6, 17.3])
def test_a_bound_for_one_price_is_reached(name, b):
    found = [baselines.audit(name, [(1, 1), (INF, b)], guess, 100) for guess in (1, 100)]
    reached = max(audit.consistency for audit in found), max(audit.worst for audit in found)
    assert reached == pytest.approx(found[0].guarantee)
