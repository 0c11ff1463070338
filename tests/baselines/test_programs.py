"""The randomized optima, solved on a head of the horizon, against the whole program in money."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import baselines
from baselines.optimal import flows, highs, programs
from baselines.optimal.programs import SolverError
from ski_env import InputError, Menu
from ski_env.files import load_menu
from ski_env.price_lists import PRICE_LISTS
from tests.support import INF, menus

HORIZON = 48
EVEN = np.full(HORIZON, 1 / HORIZON)


class Plain:
    """A variable for every purchase on every day, and a row for every trip length."""

    def __init__(self, menu):
        starts, options = np.divmod(np.arange(HORIZON * len(menu)), len(menu))
        nodes = np.arange(HORIZON)[:, None]
        self.balance = 1.0 * (starts == nodes) - (starts + menu.days[options] == nodes)
        self.ratios = (starts <= nodes) * menu.costs[options] / menu.opts(HORIZON)[1:, None]
        self.supply = np.eye(HORIZON)[0]

    def least_worst(self):
        rows, costs = np.c_[self.ratios, -np.ones(HORIZON)], [0] * self.ratios.shape[1] + [1]
        balance = np.c_[self.balance, np.zeros(HORIZON)]
        return linprog(costs, rows, np.zeros(HORIZON), balance, self.supply).fun

    def least_mean(self, chances, cap, first=0 * EVEN, most=1):
        rows, limits = np.r_[self.ratios, [first @ self.ratios]], [cap] * HORIZON + [most]
        return linprog(chances @ self.ratios, rows, limits, self.balance, self.supply).fun


def audited(menu, odds):
    return flows.payments(*menu.arrays, odds, len(odds)).cumsum() / menu.opts(len(odds))[1:]


@settings(max_examples=30)
@given(menus(12, 4), st.floats(1.001, 1.5), st.lists(st.integers(0, HORIZON - 1), min_size=1))
def test_a_head_and_a_tail_equal_the_plain_program(options, factor, past):
    menu = Menu(options)
    plain, belief = Plain(menu), np.bincount(past, minlength=HORIZON) / len(past)
    least = plain.least_worst()
    cap, best = least * factor, plain.least_mean(belief, least * factor)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(programs, "FIRST_HEAD", (3, 3))
        assert programs.least_robustness(menu, HORIZON) == pytest.approx(least, abs=1e-6)
        safest = audited(menu, programs.best_odds(menu, None, None, EVEN))
        capped = audited(menu, programs.best_odds(menu, cap, belief, EVEN))
    assert safest.max() == pytest.approx(least, abs=1e-6)
    assert capped.max() <= cap + 1e-7
    assert capped @ belief == pytest.approx(best, abs=1e-6)
    assert capped @ EVEN == pytest.approx(
        plain.least_mean(EVEN, cap, belief, best + 1e-8), abs=1e-5
    )


def test_a_flow_program_serves_any_edges():
    menu = Menu([(1, 2), (5, 6), (INF, 19)])
    tails, options = np.divmod(np.arange(HORIZON * 3), 3)
    heads = np.minimum(tails + menu.days[options], HORIZON).astype(int)
    program = programs.FlowProgram(tails, heads, menu.costs[options], menu.opts(HORIZON)[1:])
    plain, certain = Plain(menu), np.eye(HORIZON)[6]
    assert program.least_worst() == pytest.approx(plain.least_worst())
    weights = flows.mean_weights(np.array([certain, EVEN]), menu.opts(HORIZON)[1:])
    if_right, mean = menu.costs[options] * weights[:, tails]
    for first, aim in (None, EVEN), (if_right, certain):
        ratios = plain.ratios @ program.cheapest(first, mean)(1.6)
        assert ratios @ aim == pytest.approx(plain.least_mean(aim, 1.6))


@pytest.mark.parametrize("name", ["minimax:", "pareto:robustness=1.6,", "bayes:robustness=1.6,"])
def test_a_longer_horizon_needs_no_larger_program(name, monkeypatch):
    monkeypatch.setattr(programs, "MAX_HEAD_EDGES", 4 * 128)
    found = baselines.audit(f"{name}randomized=true", "transit", 60_000, 100_000)
    assert found.worst == pytest.approx(1.496183 if name == "minimax:" else 1.6, abs=1e-6)


def test_a_cap_that_binds_past_the_largest_head_is_refused(monkeypatch):
    monkeypatch.setattr(programs, "MAX_HEAD_EDGES", 300)
    with pytest.raises(InputError, match="still binds after 150 days"):
        programs.least_robustness(Menu([(1, 1), (INF, 200)]), 1000)


def test_a_cap_out_of_reach_is_told_the_least_of_the_whole_horizon():
    with pytest.raises(InputError, match=r"least that it can is 1\.579"):  # 1 / (1 - (1 - 1/b)^b)
        baselines.audit("pareto:robustness=1.1,randomized=true", [(1, 1), (INF, 200)], horizon=600)


def test_an_ill_conditioned_program_still_gives_its_optimum():
    menu = Menu([(1, 0.97), (2, 1.63), (16, 12.14), (18, 16.64)])
    least = programs.least_robustness(menu, 405)
    policy = baselines.make("bayes", sigma=8, robustness=least, randomized=True)
    assert baselines.audit(policy, menu, 97, 405).worst <= least + 1e-6


def test_a_lost_tie_break_keeps_the_optimum(monkeypatch):
    name, solve = "pareto:robustness=1.6,randomized=true", highs.LinearProgram.solve
    expected = baselines.audit(name, "transit", horizon=60).consistency

    def failing(self, most, limit, seconds):
        if limit:
            raise highs.Unsolved
        return solve(self, most, limit, seconds)

    monkeypatch.setattr(highs.LinearProgram, "solve", failing)
    assert baselines.audit(name, "transit", horizon=60).consistency == pytest.approx(expected)


@pytest.mark.parametrize("name", ["minimax:", "pareto:robustness=2,"])
def test_a_time_out_is_named_and_not_tried_again(name, monkeypatch):
    solve, calls = highs.LinearProgram.solve, []
    monkeypatch.setattr(highs.LinearProgram, "solve", lambda *a: calls.append(a) or solve(*a))
    monkeypatch.setattr(programs, "TIME_LIMIT", 1e-9)
    with pytest.raises(SolverError, match=r"timed out.*limit of 1e-09 seconds"):
        baselines.audit(f"{name}randomized=true", "transit")
    assert len(calls) == 1


def test_a_wrong_or_failing_solver_is_an_error(monkeypatch):
    def solved():
        return programs.best_odds(load_menu("transit"), 2, EVEN, EVEN)

    monkeypatch.setattr(highs.LinearProgram, "solve", lambda _, most, *rest: np.ones(len(most)))
    with pytest.raises(SolverError, match=r"worst case of .*, not 2"):
        solved()
    monkeypatch.undo()
    monkeypatch.setitem(highs.OPTIONS, "simplex_iteration_limit", 0)
    monkeypatch.setitem(highs.OPTIONS, "ipm_iteration_limit", 0)
    with pytest.raises(SolverError, match="not solved: Iteration limit"):
        solved()


@pytest.mark.parametrize("cap", [None, 1.6])
def test_the_cap_holds_after_the_first_days_too(cap, monkeypatch):
    menu, even = PRICE_LISTS["transit"], np.full(200, 1 / 200)

    def ratios(head):
        monkeypatch.setattr(programs, "FIRST_HEAD", (head, head))
        odds = programs.best_odds(menu, cap, None, even)
        return flows.payments(*menu.arrays, odds, 200).cumsum() / menu.opts(200)[1:]

    whole = ratios(200)
    for head in range(20, 110, 3):  # after some of these, a free tail passes the cap only a little
        assert ratios(head).max() == pytest.approx(whole.max(), abs=1e-6), head


def test_a_tail_that_only_just_passes_the_cap_is_not_accepted(monkeypatch):
    # Trips are nearly sure to end at once, so a free tail buys day passes: a ratio of 3 on day 30.
    monkeypatch.setattr(programs, "FIRST_HEAD", (10, 10))
    menu, brief = PRICE_LISTS["transit"], 0.9 * 0.1 ** np.arange(40)
    odds = programs.best_odds(menu, 2.999, None, brief)
    assert (flows.payments(*menu.arrays, odds, 40).cumsum() / menu.opts(40)[1:]).max() < 2.9991


@pytest.mark.parametrize("method", highs.METHODS)
def test_ctrl_c_stops_the_solver(monkeypatch, method):
    run, statuses = highspy.Highs.run, []

    def interrupted_run(solver):
        threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
        try:
            return run(solver)
        finally:
            statuses.append(solver.getModelStatus())

    monkeypatch.setattr(highspy.Highs, "run", interrupted_run)
    monkeypatch.setattr(highs, "METHODS", (method,))
    monkeypatch.setattr(programs, "TIME_LIMIT", 10)
    menu = Menu([(days, days**0.7) for days in range(1, 900, 20)])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell may ignore it
    try:
        with pytest.raises(KeyboardInterrupt):
            programs.least_robustness(menu, 1000)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert statuses == [highspy.HighsModelStatus.kInterrupt]


def test_the_solver_runs_off_the_main_thread_too():
    with ThreadPoolExecutor(1) as pool:
        least = pool.submit(programs.least_robustness, Menu([(1, 1), (INF, 2)]), 10).result()
    assert least == pytest.approx(4 / 3)
