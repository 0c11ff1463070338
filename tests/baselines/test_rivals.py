"""The rivals from other papers: their rules, their bounds and their published scores."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baselines import audit, evaluate, make
from ski_env import InputError, Menu
from tests.support import INF, BlackBox, menus

RIVALS = ["antoniadis:rho=1.216", "follow", "angelopoulos:rho=1.216", "kumar-rand:lam=0.404"]
PRICES = [0.4, 1, 1.5, 2, 2.01, 3.7, 5, 9.99, 17, 50.5]
MOST_RHO = math.e / (math.e - 1)


def rent_or_buy(price):
    return Menu([(1, 0.3), (INF, 0.3 * price)])


@pytest.mark.parametrize(
    ("sigma", "published"),
    [
        (0, [1.084, 1.000, 1.185, 1.198]),
        (200, [1.281, 1.272, 1.406, 1.421]),
        (400, [1.377, 1.458, 1.488, 1.552]),
    ],
)
def test_the_published_scores_of_antoniadis_et_al(sigma, published):
    results = evaluate(RIVALS, 50_000, scenario="rent-or-buy", sigma=sigma)
    assert [result.cost_ratio for result in results] == pytest.approx(published, abs=0.015)


@pytest.mark.parametrize(("longest", "published"), [(200, 1.3331), (100, 1.1318)])
def test_the_least_expected_cost_under_a_robustness(longest, published):
    trips = np.arange(1, longest + 1)
    policy = make("bayes", durations=trips, robustness=1.7, randomized=True, objective="cost")
    found = audit(policy, [(1, 1), (INF, 50)], horizon=400)
    cost = np.mean(found.ratios[:longest] * np.minimum(trips, 50))
    best_day = min(np.where(trips < day, trips, day + 49).mean() for day in range(1, longest + 2))
    assert cost / best_day == pytest.approx(published, abs=0.0005)
    assert found.worst <= 1.7 + 1e-6


@pytest.mark.parametrize("robustness", [None, 2.6])
def test_the_least_expected_cost_is_that_of_brute_force(robustness):
    menu, trips = Menu([(1, 3), (3, 7), (6, 9)]), [1, 6, 6, 6]
    opt, costs = menu.opts(6)[1:], []
    for options in itertools.product(range(3), repeat=6):
        starts = np.cumsum([0, *menu.days[list(options)]])[:-1]
        spent = np.array([menu.costs[list(options)][starts < trip].sum() for trip in range(1, 7)])
        if (spent <= (robustness or INF) * opt).all():
            costs.append(spent[np.subtract(trips, 1)].mean())

    def cost(objective):
        policy = make("bayes", durations=trips, robustness=robustness, objective=objective)
        return (audit(policy, menu, horizon=6).ratios * opt)[np.subtract(trips, 1)].mean()

    assert cost("cost") == pytest.approx(min(costs))
    assert robustness or cost("ratio") > min(costs) + 0.1


def test_each_objective_wins_by_its_own_measure_and_only_the_ratio_is_a_yardstick():
    ratio, cost = evaluate(["bayes", "bayes:objective=cost"], 1000, scenario="hard", menu="ski")
    assert cost.spent < ratio.spent
    assert cost.gap > ratio.gap == 0
    assert evaluate(make("bayes", objective="cost"), 5)[0].gap is None
    assert repr(make("bayes", objective="cost")) == "bayes:objective=cost"


@given(menus(), st.integers(1, 60))
def test_follow_buys_the_predicted_trip_and_then_the_shortest(options, prediction):
    menu = Menu(options)
    found, trust = (audit(name, menu, prediction, 200) for name in ("follow", "trust"))
    np.testing.assert_allclose(found.ratios[:prediction], trust.ratios[:prediction])
    assert found.consistency == pytest.approx(1) == found.guarantee.consistency
    payments = np.diff(found.ratios * menu.opts(200)[1:])[prediction - 1 :]
    later = np.flatnonzero(payments > 1e-6)
    np.testing.assert_allclose(payments[later], menu.costs[0])
    assert (np.diff(later) == menu.days[0]).all()


def test_follow_never_moves_up():
    assert audit("follow", [(1, 1), (INF, 10)], 9, 500).worst == 50


@pytest.mark.parametrize(("prediction", "day"), [(101, 26), (100, 101), (1, 101)])
def test_the_day_on_which_angelopoulos_buys(prediction, day):
    found = audit("angelopoulos:rho=1.25", rent_or_buy(100), prediction, 300)
    assert found.worst_days == day
    assert found.ratios[-1] == pytest.approx((day - 1 + 100) / 100)


@pytest.mark.parametrize("rho", [1.16, 1.3, MOST_RHO])
@pytest.mark.parametrize("prediction", [1, 5, 20, 39, 40, 50, 90, 10**6])
def test_antoniadis_has_bought_with_the_published_chance(rho, prediction):
    t, y, mu = np.arange(1, 201) / 40, prediction / 40, (1 - rho * (1 - 1 / math.e)) / math.log(2)
    a = rho - 1 - mu + mu * y

    def rising(time):
        return mu * y + a * (np.exp(np.minimum(time, 99)) - 1)

    if y >= 1:
        bought = np.minimum(rising(t), min(1, max(rising(y - 1), 1 - mu)))
    else:
        early = rising(np.minimum(t, y)) if a > 0 else y * (rho - 1) / (1 - y)
        late = 1 - mu - rho * (1 - np.exp(np.minimum(t, 1) - 1))
        bought = np.minimum(1 - mu, np.maximum(early, late))
    payments = make("antoniadis", rho=rho).payments(rent_or_buy(40), prediction, 200, False)
    np.testing.assert_allclose(payments.cumsum() / 0.3, 40 * bought + (1 - bought).cumsum())


@pytest.mark.parametrize(
    ("name", "rho"),
    [("angelopoulos", rho) for rho in (1.05, 1.216, 1.5, 2)]
    + [("antoniadis", rho) for rho in (1.16, 1.216, 1.4, MOST_RHO)],
)
def test_their_bounds_hold_at_every_price_and_are_nearly_reached(name, rho):
    policy, consistency, worst = make(name, rho=rho), 0, 0
    cases = [(b, y) for b in PRICES for y in range(1, math.ceil(3 * b) + 2, math.ceil(b / 10))]
    for price, prediction in [*cases, (2000, 1999), (2000, 2001)]:
        menu, horizon = rent_or_buy(price), math.ceil(4 * price) + 2
        ratios = policy.payments(menu, prediction, horizon, False).cumsum() / menu.opts(horizon)[1:]
        consistency, worst = max(consistency, ratios[prediction - 1]), max(worst, ratios.max())
    assert 0.99 * policy.consistency < consistency <= policy.consistency + 1e-9
    assert name == "antoniadis" or 0.98 * policy.robustness < worst <= policy.robustness + 1e-9


def test_antoniadis_may_never_buy():
    short, long = (audit("antoniadis", rent_or_buy(10), 5, days) for days in (1000, 10_000))
    assert long.worst > 9 * short.worst
    assert long.guarantee.robustness == make("angelopoulos", rho=1).robustness == INF


@pytest.mark.parametrize("name", RIVALS[:3])
def test_they_step_as_they_are_scored(name):
    scored, stepped = evaluate([name, BlackBox(name)], 20, scenario="rent-or-buy", sigma=200)
    np.testing.assert_allclose(scored.ratios, stepped.ratios)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("antoniadis:rho=1.15", "rho of antoniadis must be 1.16 to 1.58"),
        ("angelopoulos:rho=2.1", "rho of angelopoulos must be 1 to 2"),
        ("antoniadis", "two options"),
        ("angelopoulos", "two options"),
        ("bayes:objective=costs", "objective"),
    ],
)
def test_bad_rivals(name, cause):
    with pytest.raises(InputError, match=cause):
        evaluate(name, 1)
