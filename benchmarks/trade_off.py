"""A balanced agent's figures that `ski-rental sweep` does not give.

python -m benchmarks.trade_off [RUN]
"""

import sys

import numpy as np

import baselines
from baselines.algorithms.base import LAMS
from baselines.suite.sweeping import RIVAL
from baselines.suite.tasks import PAIR_POINTS, TASKS, Entry, paper_menus
from baselines.trip.certifying import log_spaced

PRICE_LISTS = "ski", "generator", "transit", "cloud", "1 day=1, buy=100"
GRID = log_spaced(500, PAIR_POINTS)


def means(agent):
    """On the suite's episodes, and then on 500 episodes of each of 40 fresh menus."""
    fresh = paper_menus(40, 2027)
    for lam in LAMS:
        both = f"{agent},lam={lam}", f"{RIVAL}:lam={lam}"
        for task, sigma in ("paper", 25), ("noisy", 250):
            suite = [score.value for score in TASKS[task].scores(list(map(Entry, both)))]
            each = [
                baselines.evaluate(both, 500, i, menu=m, sigma=sigma) for i, m in enumerate(fresh)
            ]
            other = np.mean([[result.mean for result in results] for results in each], axis=0)
            print(f"lam {lam}, {task}: {np.round(suite, 3)}; on fresh menus {other.round(3)}")


def distance_from_the_limit(agent):
    """Against the best consistency at its mean robustness, and at each menu's own."""

    def best(menu, robustness):
        limit = baselines.make("pareto", robustness=robustness, randomized=True)
        return baselines.certify(limit, menu, 500, predictions=GRID).consistency

    for point in baselines.sweep(agent, LAMS[1:], predictions=GRID).points[:3]:
        at_mean = np.mean([best(each.menu, point.robustness) for each in point.certificates])
        at_own = np.mean([best(each.menu, each.robustness) for each in point.certificates])
        pair = f"{point.consistency:.3f}, {point.robustness:.3f}"
        print(f"lam {point.lam}: {pair}; the limit is {at_mean:.3f}, or by menu {at_own:.3f}")


def on_price_lists(agent):
    for horizon in 100, 500, 2000:
        ours, _, theirs = baselines.sweep(agent, 0.3, PRICE_LISTS, horizon).points
        for point in ours, theirs:
            pairs = [f"{c.consistency:.2f}, {c.robustness:.2f}" for c in point.certificates]
            print(horizon, point.policy, f"{point.consistency:.3f}, {point.robustness:.3f}", pairs)


if __name__ == "__main__":
    for report in means, distance_from_the_limit, on_price_lists:
        report(f"agent:path={sys.argv[1]}" if sys.argv[1:] else "agent:name=balanced")
