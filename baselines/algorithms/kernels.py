"""The published algorithms, each written once for stepping, batch evaluation and the audit.

Each one appends plans until `until` days are covered. That only cuts the sequence short: the
purchases before it are the same whatever it is. `draw` is uniform on (0, 1), and is all the
randomness that an algorithm has. Section numbers are those of Shin, Lee, Lee and An (2023).
"""

import math

import numpy as np

from baselines.schedule import paid
from ski_env.checks import Floats, Ints
from ski_env.compiled import kernel
from ski_env.draws import uniform
from ski_env.menu import MAX_STEPS
from ski_env.optimum import (
    TOLERANCE,
    Plan,
    Steps,
    at_most,
    best_rate,
    contents,
    cover,
    find_steps,
    within,
)

(
    DOUBLING,
    DOUBLING_PRED,
    RANDOMIZED,
    RANDOMIZED_PRED,
    ANAND,
    ANAND_PRED,
    GEOMETRIC_PRED,
    BREAK_EVEN,
    KARLIN,
    KUMAR_DET,
    KUMAR_RAND,
    SHORTEST,
    BEST_RATE,
    RANDOM,
) = range(14)

Solution = list[tuple[float, float, Plan]]
"""The plans appended so far, each with the days covered and the money spent after it."""
Runs = list[tuple[float, float, float, float]]


@kernel
def _covered(solution: Solution) -> float:
    return solution[-1][0]


@kernel
def _spent(solution: Solution) -> float:
    return solution[-1][1]


@kernel
def _append(solution: Solution, plan: Plan) -> None:
    solution.append((_covered(solution) + plan.days, _spent(solution) + plan.cost, plan))


@kernel
def doubling(solution: Solution, steps: Steps, until: float, limit: float) -> None:
    """Section 3.1: opt(1), then b(all that is spent so far). It stops once that exceeds `limit`."""
    if not _spent(solution):
        _append(solution, cover(steps, 1.0))
    while _covered(solution) < until and at_most(_spent(solution), limit):
        _append(solution, within(steps, _spent(solution)))


@kernel
def doubling_pred(
    solution: Solution, steps: Steps, until: float, predicted: Plan, lam: float
) -> None:
    """Section 3.2: ignore the prediction, respect it, and ignore it again."""
    if at_most(cover(steps, 1.0).cost, lam * predicted.cost):
        doubling(solution, steps, until, lam * predicted.cost)
    if at_most(_spent(solution), predicted.cost):
        _append(solution, predicted)
    doubling(solution, steps, until, np.inf)


@kernel
def geometric(
    solution: Solution,
    steps: Steps,
    until: float,
    anchor: Plan,
    base: float,
    offset: float,
    lam: float,
) -> None:
    """Section 4: b(P base^(offset + i)) for rising whole i, where P is the anchor's cost.

    The budgets in [lam P, P) are replaced by the anchor itself, once. Section 4.1 is lam = 1 with
    opt(1) as the anchor, and section 4.2 has opt(prediction). Budgets below opt(1) buy nothing,
    so the phases start just under it.
    """
    respected = lam == 0
    if respected:
        _append(solution, anchor)
    phase = math.floor(math.log(cover(steps, 1.0).cost / anchor.cost) / math.log(base)) - 1
    while _covered(solution) < until:
        share = base ** (offset + phase)
        if not lam <= share < 1:
            _append(solution, within(steps, share * anchor.cost))
        elif not respected:
            respected = True
            _append(solution, anchor)
        phase += 1


@kernel
def anand(solution: Solution, steps: Steps, until: float, limit: float) -> None:
    """Anand et al.: opt(1), then b(2 opt(tau)); for as long as opt(tau + 1) is below `limit`."""
    tau = solution[-1][2].days
    while _covered(solution) < until:
        if at_most(limit, cover(steps, tau + max(1.0, tau * 1e-15)).cost):
            break
        plan = within(steps, 2 * solution[-1][2].cost) if tau else cover(steps, 1.0)
        _append(solution, plan)
        tau = plan.days if tau else 1.0


@kernel
def anand_pred(solution: Solution, steps: Steps, until: float, predicted: Plan, lam: float) -> None:
    """Anand et al., reconstructed: one leap past the prediction, between two runs of `anand`.

    The first run's plans cost under 2 lam P / 5, so tau is never past the leap already.
    """
    anand(solution, steps, until, lam * predicted.cost / 5)
    _append(solution, within(steps, (1 + lam / 5) * predicted.cost))
    anand(solution, steps, until, np.inf)


@kernel
def last_buy_day(algorithm: int, b: float, prediction: float, lam: float) -> float:
    """With buying at b times the rent: the day to buy, or the last day that a draw can give."""
    up, down = 1 - TOLERANCE, 1 + TOLERANCE
    if algorithm in (BREAK_EVEN, KARLIN):
        day = np.ceil(b * up) if algorithm == BREAK_EVEN else np.floor(b * down)
    elif not at_most(b, prediction):
        day = np.ceil(b / lam * up)
    else:
        day = np.ceil(lam * b * up) if algorithm == KUMAR_DET else np.floor(lam * b * down)
    return max(day, 1.0)


@kernel
def _drawn_buy_day(b: float, last: float, draw: float) -> float:
    """Day j <= last, with a chance proportional to (1 - 1/b)^(last - j)."""
    if last == 1 or last == np.inf:
        return last
    log_decay = math.log1p(-1 / b)
    back = math.log1p((1 - draw) * math.expm1(last * log_decay)) / log_decay
    return max(last - np.floor(back), 1.0)


@kernel
def _appended(
    algorithm: int,
    lam: float,
    base: float,
    steps: Steps,
    prediction: float,
    until: float,
    draw: float,
) -> Solution:
    solution = [(0.0, 0.0, Plan(0.0, 0.0, 0, 0.0))]
    if algorithm == DOUBLING:
        doubling(solution, steps, until, np.inf)
    elif algorithm == ANAND:
        anand(solution, steps, until, np.inf)
    elif algorithm == RANDOMIZED:
        geometric(solution, steps, until, cover(steps, 1.0), base, draw, 1.0)
    elif algorithm == DOUBLING_PRED:
        doubling_pred(solution, steps, until, cover(steps, prediction), lam)
    elif algorithm == ANAND_PRED:
        anand_pred(solution, steps, until, cover(steps, prediction), lam)
    elif algorithm == RANDOMIZED_PRED:
        geometric(solution, steps, until, cover(steps, prediction), base, draw, lam)
    else:
        geometric(solution, steps, until, cover(steps, prediction), 1 / lam, 0.0, 1.0)
    return solution


@kernel
def _as_array(runs: Runs) -> Floats:
    table = np.empty((len(runs), 4))
    for i in range(len(runs)):
        table[i, 0], table[i, 1], table[i, 2], table[i, 3] = runs[i]
    return table


@kernel
def schedule(
    steps: Steps,
    algorithm: int,
    lam: float,
    base: float,
    days: Floats,
    costs: Floats,
    prediction: float,
    until: float,
    draw: float,
) -> Floats:
    """An algorithm's purchases, in the form of `baselines.schedule`."""
    runs = [(0.0, 0.0, 0.0, 0.0) for _ in range(0)]
    covered = 0.0
    if algorithm <= GEOMETRIC_PRED:
        for _, _, plan in _appended(algorithm, lam, base, steps, prediction, until, draw):
            appended_at = covered
            for option, count in contents(steps, plan):
                runs.append((covered, float(option), count, appended_at))
                covered += count * days[option]
    elif algorithm <= KUMAR_RAND:
        day = last_buy_day(algorithm, costs[1] / costs[0], prediction, lam)
        if algorithm in (KARLIN, KUMAR_RAND):
            day = _drawn_buy_day(costs[1] / costs[0], day, draw)
        runs.append((0.0, 0.0, min(day - 1, until), 0.0))
        runs.append((day - 1, 1.0, 1.0, day - 1))
    elif algorithm == RANDOM:
        while covered < until:
            option = int(uniform(int(draw * 2.0**52), len(runs)) * len(days))
            runs.append((covered, float(option), 1.0, covered))
            covered += days[option]
    else:
        option = 0 if algorithm == SHORTEST else best_rate(days, costs)
        runs.append((0.0, float(option), max(1.0, np.ceil(until / days[option])), 0.0))
    return _as_array(runs)


@kernel
def spend(
    steps: Steps,
    shared: bool,
    players: Floats,
    days: Floats,
    costs: Floats,
    trips: Ints,
    predictions: Ints,
    seeds: Ints,
) -> Floats:
    """What each algorithm pays in each episode, a row each; and in a last row, what OPT pays.

    `players` has rows of (algorithm, lam, base, upfront). They play together because most of the
    work is finding a fresh menu's steps. If the menu is `shared`, `steps` are its own.
    """
    totals = np.empty((len(players) + 1, len(trips)))
    for i in range(len(trips)):
        own = steps if shared else find_steps(days[i], costs[i], MAX_STEPS)
        prediction, until, draw = float(predictions[i]), float(trips[i]), uniform(seeds[i], 0)
        for row in range(len(players)):
            code, lam, base, upfront = players[row]
            runs = schedule(own, int(code), lam, base, days[i], costs[i], prediction, until, draw)
            totals[row, i] = paid(runs, days[i], costs[i], upfront > 0, trips[i])
        totals[-1, i] = cover(own, until).cost
    return totals


@kernel
def schedules(
    steps: Steps,
    algorithm: int,
    lam: float,
    base: float,
    days: Floats,
    costs: Floats,
    prediction: float,
    until: float,
    draws: Floats,
) -> tuple[Floats, Ints]:
    """The runs of every draw's schedule in one array, and how many belong to each draw."""
    runs = [(0.0, 0.0, 0.0, 0.0) for _ in range(0)]
    sizes = np.empty(len(draws), np.int64)
    for i in range(len(draws)):
        own = schedule(steps, algorithm, lam, base, days, costs, prediction, until, draws[i])
        sizes[i] = len(own)
        for row in range(len(own)):
            runs.append((own[row, 0], own[row, 1], own[row, 2], own[row, 3]))
    return _as_array(runs), sizes


@kernel
def step_costs(steps: Steps, budget: float) -> list[float]:
    """Every value of opt(t) up to a budget: the budgets at which b changes."""
    values, plan = [0.0 for _ in range(0)], cover(steps, 1.0)
    while plan.cost <= budget:
        values.append(plan.cost)
        if plan.days + 1 == plan.days:
            break
        plan = cover(steps, plan.days + 1)
    return values
