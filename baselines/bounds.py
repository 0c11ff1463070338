"""The paper's lower bounds: section 5 and its appendix.

In the button problem, buttons have prices that never fall, and those from some unknown one on are
targets. A click costs the button's price, and clicking a target ends the game. Buttons are
numbered from 1, as in the paper.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from baselines import schedule
from baselines.optimal import programs
from baselines.policy import Policy, as_key, extras, guarantee_of
from baselines.registry import resolve
from baselines.trip.playing import purchases
from ski_env.menu import Menu
from ski_env.plumbing.checks import MAX_DAYS, Floats, InputError, number, whole
from ski_env.trip.setting import Setting

MAX_LP_BUTTONS = 500
MAX_DUAL_BUTTONS = 50_000


def _prices(prices: Sequence[float] | Floats, limit: int) -> Floats:
    if not 1 <= len(prices) <= limit:
        raise InputError(f"There must be 1 to {limit:,} buttons, not {len(prices):,}.")
    checked = np.array([number("A button's price", price, 1e-305, 1e305) for price in prices])
    if (np.diff(checked) < 0).any():
        raise InputError("The buttons' prices must not fall.")
    return checked


def geometric_prices(delta: float, buttons: int) -> Floats:
    """The paper's hard instance: b_j = e^(j/delta) for j = 1..buttons."""
    delta, buttons = number("delta", delta, 1e-3), whole("buttons", buttons, 1, MAX_DUAL_BUTTONS)
    if buttons / delta > 700:
        raise InputError("buttons / delta is limited to 700, past which the prices overflow.")
    return np.exp(np.arange(1, buttons + 1) / delta)


def button_lp(prices: Sequence[float] | Floats) -> float:
    """The value of the LP of section 5.2: no randomized algorithm has a lower ratio.

    Its x and y are a flow, in which node t is "button t was the last click, and no target".

    Example:
        >>> round(button_lp([1, 2]), 6)
        1.333333
    """
    checked = _prices(prices, MAX_LP_BUTTONS)
    tails, heads = np.triu_indices(len(checked) + 1, 1)
    return programs.FlowProgram(tails, heads, checked[heads - 1], checked).least_worst()


class Dual(NamedTuple):
    """A solution of the appendix's dual LP (D1). Its value `w` bounds the LP from below."""

    prices: Floats
    w: float
    u: Floats
    v: Floats

    def violation(self) -> float:
        """By how much the worst of D1's constraints fails: zero, up to rounding, if feasible."""
        b, w, u, v = self
        tails = np.cumsum(v[::-1])[::-1]  # tails[s] is the sum of v_j over j > s
        worst = max(abs(b @ v - 1), abs(u[-1]), -v.min(), (w - u - b * tails[0]).max())
        for s in range(1, len(b)):
            worst = max(worst, (u[s - 1] - u[s:] - b[s:] * tails[s]).max())
        return float(worst)


def dual_solution(delta: float, buttons: int, epsilon: float | None = None) -> Dual:
    """The appendix's explicit solution for `geometric_prices`, checked for feasibility.

    Without `epsilon`, it takes the one from a grid that gives the highest value.
    """
    b = geometric_prices(delta, buttons)
    j = np.arange(1, len(b) + 1)
    v = math.expm1(1 / delta) / b  # the integral of e^-z from (j - 1)/delta to j/delta

    def solution(epsilon: float) -> Dual:
        target = math.e - epsilon
        c = math.ceil(-delta * math.log(target * math.log(math.e / target)))
        u = target / delta * np.maximum(len(b) - c - j, 0)
        return Dual(b, float((u + b * v.sum()).min() / (b @ v)), u / (b @ v), v / (b @ v))

    grid = (
        np.geomspace(1e-3, 1.7, 100) if epsilon is None else [number("epsilon", epsilon, 1e-9, 2.7)]
    )
    best = max(map(solution, grid), key=lambda dual: dual.w)
    if not best.violation() <= 1e-9:
        raise ArithmeticError(f"The dual solution fails a constraint by {best.violation():.3g}.")
    return best


def growth_limits(gamma: float, terms: int = 10_000) -> list[float]:
    """The sequence a_i, up to its first term that is not positive, or `terms` of them.

    A deterministic gamma-competitive algorithm's click i + 1 costs at most a_i times click i. For
    gamma below 4 the sequence reaches zero, so the algorithm cannot go on.

    Example:
        >>> growth_limits(3)
        [2.0, 1.5, 1.0, 0.0]
    """
    gamma, terms = number("gamma", gamma, 1, 1e9), whole("terms", terms)
    limits = [gamma - 1]
    while limits[-1] > 0 and len(limits) < terms:
        limits.append(gamma - gamma / limits[-1])
    return limits


def trade_off(lam: float) -> float:
    """Theorem 6's lower bound on the robustness of a deterministic (1 + lam)-consistent algorithm.

    No such algorithm is more robust than this on every menu. On one menu, it may well be.
    """
    lam = number("lam", lam, 0, 1)
    return 2 + lam + 1 / lam if lam else math.inf


class Clicks(NamedTuple):
    """A game of buttons: those clicked, their total price, and that over the first target's."""

    buttons: tuple[int, ...]
    price: float
    ratio: float
    forced: bool


def play_buttons(
    policy: str | Policy,
    prices: Sequence[float],
    target: int,
    prediction: int = 1,
    epsilon: float = 0.5,
    seed: int = 0,
) -> Clicks:
    """Lemma 1's reduction: play the buttons with a ski rental policy, at most epsilon worse.

    Option i lasts C^i days and costs i. The published algorithms handle prices up to about 90
    units; any other policy needs C^(highest price) within the limit on days.

    Args:
        policy: A name for `make`, or a policy. One without a proven bound is taken to have 4.
        prices: The buttons' prices. They are scaled to the smallest whole numbers.
        target: The first target button.
        prediction: The button predicted to be that.
        epsilon: What the reduction may add to the policy's bounds.
        seed: The policy's seed.
    """
    player, given = resolve(policy)[1], _prices(prices, MAX_DUAL_BUTTONS)
    target = whole("target", target, 1, len(given))
    prediction = whole("prediction", prediction, 1, len(given))
    shares = [Fraction(price / given[0]).limit_denominator(1000) for price in given]
    units = [int(share * math.lcm(*(s.denominator for s in shares))) for share in shares]
    consistency, robustness = guarantee_of(player)
    bound = next((proven for proven in (robustness, consistency) if proven < math.inf), 4)
    base = math.ceil(bound / number("epsilon", epsilon, 1e-6, 1)) * units[-1]
    if units[-1] * math.log10(base) > 290:
        raise InputError(
            f"In whole units the highest price is {units[-1]:,}, and the reduction's longest "
            f"option of {base:,}^{units[-1]:,} days is past the limit of 10^290."
        )
    menu = Menu([(base**i, i) for i in range(1, units[-1] + 1)])

    clicked, spent = [], 0
    for cost in _costs_paid(player, menu, base ** units[prediction - 1], as_key(seed)):
        spent += cost
        button = int(np.searchsorted(units, cost, "right"))  # the dearest that costs no more
        if button:
            clicked.append(button)
        if button >= target or spent >= base:
            break
    forced = button < target
    if forced:  # it has spent too much, so it clicks the last button, which is surely a target
        clicked.append(len(given))
    price = float(sum(given[button - 1] for button in clicked))
    return Clicks(tuple(clicked), price, price / float(given[target - 1]), forced)


def _costs_paid(policy: Any, menu: Menu, prediction: int, seed: int) -> Iterator[int]:
    """The price of each purchase in turn, on a trip as long as the longest option."""
    horizon, offered = menu.days[-1], extras(policy)
    runs: Iterable[Floats]
    if offered.schedule and offered.appends_plans:
        runs = _as_needed(offered.schedule, menu, prediction, seed)
    elif offered.schedule:
        runs = offered.schedule(menu, prediction, horizon, seed)
    elif horizon <= MAX_DAYS:
        runs = purchases(policy, Setting(menu=menu, horizon=int(horizon)), prediction, seed)
    else:
        raise InputError(
            f"This policy steps through the environment, and the reduction's trip of {horizon:.3g} "
            f"days is past the limit of {MAX_DAYS:,}. Use lower prices or a larger epsilon."
        )
    for run in runs:
        yield from (int(run[schedule.OPTION]) + 1 for _ in range(int(run[schedule.COUNT])))


def _as_needed(scheduled: Any, menu: Menu, prediction: int, seed: int) -> Iterator[Floats]:
    """A schedule's runs, asked for over longer and longer trips: the whole may be endless."""
    given = 0
    for days in menu.days:
        runs = scheduled(menu, prediction, days, seed)
        yield from runs[given:]
        given = len(runs)
