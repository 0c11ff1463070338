"""A balanced agent's figures that `ski-rental sweep` does not give.

python -m benchmarks.trade_off [RUN]
"""

import sys

import numpy as np

import baselines
from baselines.algorithms.base import LAMS
from baselines.suite.entries import RIVAL
from baselines.suite.tasks import TASKS, Entry, paper_menus

PRICE_LISTS = "ski", "generator", "transit", "cloud", "1 day=1, buy=100"


def mean_ratios(policies, task):
    """On the suite's episodes, and then on 500 episodes of each of 40 fresh menus."""
    suite = [score.value for score in TASKS[task].scores(list(map(Entry, policies)))]
    sigma, fresh = {"paper": 25, "noisy": 250}[task], enumerate(paper_menus(40, 2027))
    each = [baselines.evaluate(policies, 500, i, menu=menu, sigma=sigma) for i, menu in fresh]
    return np.array([suite, np.mean([[r.mean for r in results] for results in each], axis=0)])


def means(agent):
    for lam in LAMS:
        for task in "paper", "noisy":
            suite, fresh = mean_ratios([f"{agent},lam={lam}", f"{RIVAL}:lam={lam}"], task).round(3)
            print(f"lam {lam}, {task}: {suite}; on fresh menus {fresh}")


def wins(agent):
    for menus, horizon in (None, 200), (None, 100), (None, 60), (PRICE_LISTS, 500):
        points = baselines.sweep(agent, menus=menus, horizon=horizon).points
        behind = max(
            a.robustness / b.robustness for a, b in zip(points[:4], points[-4:], strict=True)
        )
        print(
            horizon,
            [point.wins for point in points[:4]],
            f"robustness up to {behind:.2f} of theirs",
        )


def on_price_lists(agent):
    for horizon in 100, 500, 2000:
        ours, _, theirs = baselines.sweep(agent, 0.3, PRICE_LISTS, horizon).points
        for point in ours, theirs:
            pairs = [f"{c.consistency:.2f}, {c.robustness:.2f}" for c in point.certificates]
            print(horizon, point.policy, f"{point.consistency:.3f}, {point.robustness:.3f}", pairs)


if __name__ == "__main__":
    for report in means, on_price_lists, wins:
        report(f"agent:path={sys.argv[1]}" if sys.argv[1:] else "agent:name=balanced")
