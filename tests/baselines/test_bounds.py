import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import baselines
from baselines import bounds
from ski_env import InputError
from tests.support import BlackBox


@pytest.mark.parametrize(
    ("delta", "buttons", "value"), [(1, 10, 1.579022), (4, 60, 2.363910), (10, 200, 2.560777)]
)
def test_lp_values(delta, buttons, value):
    assert bounds.button_lp(bounds.geometric_prices(delta, buttons)) == pytest.approx(
        value, abs=1e-6
    )


@given(st.floats(1, 50))
def test_two_buttons_have_a_closed_form(b):
    assert bounds.button_lp([1, b]) == pytest.approx(b * b / (b * b - b + 1))


@settings(max_examples=30)
@given(st.floats(0.5, 8), st.integers(1, 40), st.floats(0.01, 2.5))
def test_weak_duality(delta, buttons, epsilon):
    dual = bounds.dual_solution(delta, buttons, epsilon)
    assert dual.violation() < 1e-9
    assert dual.w <= bounds.button_lp(dual.prices) + 1e-7 < math.e


@pytest.mark.parametrize(("delta", "buttons", "epsilon"), [(2, 40, 0.8), (20, 2000, 0.2)])
def test_the_dual_has_the_value_that_the_appendix_promises(delta, buttons, epsilon):
    target = math.e - epsilon
    c = math.ceil(-delta * (math.log(target) + math.log(math.log(math.e / target))))
    promised = target * (buttons - c) / (buttons * math.exp(1 / delta))
    assert (
        promised
        <= bounds.dual_solution(delta, buttons, epsilon).w
        <= promised * math.exp(1 / delta)
    )


def test_the_dual_rises_toward_e_and_its_check_can_fail():
    duals = [bounds.dual_solution(delta, 10 * delta**2) for delta in (2, 6, 18)]
    assert duals[0].w < duals[1].w < 2.5 < duals[2].w < math.e
    good = duals[1]
    steep = good._replace(u=np.append(2 * good.u[0], good.u[1:]))
    for broken in (good._replace(w=good.w + 0.01), good._replace(v=good.v * 1.1), steep):
        assert broken.violation() > 1e-3


@given(st.floats(1, 3.999), st.floats(4.01, 9))
def test_only_ratios_below_four_are_ruled_out(below, above):
    assert bounds.growth_limits(below)[-1] <= 0
    root = (above + math.sqrt(above**2 - 4 * above)) / 2
    assert bounds.growth_limits(above, 500)[-1] == pytest.approx(root)


@given(st.floats(0.05, 0.9))
def test_the_trade_off_is_where_the_sequence_settles_at_one_plus_one_over_lam(lam):
    assert bounds.growth_limits(bounds.trade_off(lam), 500)[-1] == pytest.approx(1 + 1 / lam)


@pytest.mark.parametrize(
    "name", ["doubling", "anand", "doubling-pred", "anand-pred", "geometric-pred"]
)
@settings(max_examples=15)
@given(st.lists(st.integers(1, 40), min_size=1, max_size=8).map(sorted), st.data())
def test_the_reduction_keeps_a_policys_bounds(name, prices, data):
    policy, prediction = baselines.make(name), data.draw(st.integers(1, len(prices)))
    for target in range(1, len(prices) + 1):
        game = bounds.play_buttons(policy, prices, target, prediction, epsilon=0.25)
        assert max(game.buttons[:-1], default=0) < target <= game.buttons[-1]
        assert (
            game.ratio <= (policy.consistency if target == prediction else policy.robustness) + 0.25
        )


def test_a_randomized_policy_lands_between_the_lp_and_e():
    prices = [1, 2, 4, 8, 16]
    worst = max(
        np.mean([bounds.play_buttons("randomized", prices, j, seed=s).ratio for s in range(150)])
        for j in range(1, 6)
    )
    assert bounds.button_lp(prices) < worst < math.e + 0.5


def test_the_reduction_runs_any_policy():
    assert bounds.play_buttons("shortest", [0.5, 1.5], 2) == ((1,) * 24 + (2,), 13.5, 9, True)
    stepped = bounds.play_buttons(BlackBox("doubling"), [1, 2, 3], 3, epsilon=1)
    assert stepped == bounds.play_buttons("doubling", [1, 2, 3], 3, epsilon=1)
    assert bounds.play_buttons("minimax", [1, 2, 3], 2, epsilon=1).ratio <= 4
    assert bounds.play_buttons("random", [1, 5, 30], 3).buttons[-1] == 3


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: bounds.button_lp([]), "1 to 500 buttons"),
        (lambda: bounds.button_lp([2, 1]), "must not fall"),
        (lambda: bounds.button_lp([0, 1]), "price"),
        (lambda: bounds.dual_solution(1, 1000), "overflow"),
        (lambda: bounds.play_buttons("doubling", [1, 10**6], 1), "past the limit"),
        (lambda: bounds.play_buttons("minimax", [1, 20], 1), "limited"),
        (lambda: bounds.play_buttons(BlackBox("doubling"), [1, 20], 1), "past the limit"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
