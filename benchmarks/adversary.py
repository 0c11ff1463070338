"""The four figures of a model that examples/train_adversary.py saved, beside `randomized-pred`'s.

python -m benchmarks.adversary MODEL.zip LAM
"""

import sys

import baselines
from baselines.suite.entries import RIVAL
from baselines.suite.tasks import paper_menus
from benchmarks.measure import header, row
from benchmarks.trade_off import mean_ratios

if __name__ == "__main__":
    lam = float(sys.argv[2])
    both = f"agent:path={sys.argv[1]},sample=true", f"{RIVAL}:lam={lam}"
    means = [mean_ratios(both, task) for task in ("paper", "noisy")]
    header("menus", "`paper`", "`noisy`", "consistency", "robustness", "wins")
    for menus, *two_means in zip((paper_menus(), paper_menus(40, 2027)), *means, strict=True):
        ours, _, theirs = baselines.sweep(both[0], lam, menus).points
        pair = (ours.consistency, theirs.consistency), (ours.robustness, theirs.robustness)
        row(len(menus), *(f"{a:.3f} ({b:.3f})" for a, b in (*two_means, *pair)), ours.wins)
