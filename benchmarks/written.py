"""`certify` on a written algorithm, against a full audit at each prediction.

python -m benchmarks.written
"""

import math

import baselines
from baselines.suite.tasks import paper_menus
from benchmarks.measure import best_seconds, header, row

EVERY = 25
"""The full audits take one prediction in so many, and their time is scaled up."""


@baselines.algorithm
def plain(menu, prediction):
    yield menu.plan(prediction)
    while True:
        yield menu.plan(1)


@baselines.algorithm
def growing(menu, prediction, draw):
    """It ignores the prediction, so all of them tie for the robustness. That is the hard case."""
    budget = menu.opt(1) * math.e ** (draw - 1)
    while True:
        yield menu.plan(menu.reach(budget))
        budget *= math.e


def compare(policy, name, menu):
    ours, full = best_seconds(
        lambda: baselines.certify(policy, menu, 500),
        lambda: [baselines.audit(policy, menu, days, 500) for days in range(1, 501, EVERY)],
        rounds=1,
    )
    row(policy, name, f"{ours:.1f} s", f"{EVERY * full / ours:.0f}x")


if __name__ == "__main__":
    header("algorithm", "menu", "certify", "faster than full audits")
    for policy in plain, growing:
        for name, menu in {"transit": "transit", "one of paper": paper_menus(1, 5)[0]}.items():
            compare(policy, name, menu)
