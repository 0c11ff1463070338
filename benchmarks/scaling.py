"""How time and memory grow with the horizon, the episodes and a file's rows."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import header, isolated, row

POLICIES = (
    "doubling",
    "randomized-pred",
    "bayes",
    "bayes:robustness=2.2",
    "pareto:robustness=2.2",
    "minimax",
    "bayes:robustness=2,randomized=true",
    "pareto:robustness=2,randomized=true",
    "minimax:randomized=true",
)


def compare(what, warm_up, code, small, large, repeats=1):
    cells, seconds = [], []
    for size in (small, large):
        loop = f"for _ in range({repeats}): {code.format(size)}"
        time, memory = isolated(warm_up, loop)
        seconds.append(time / repeats)
        shown = f"{seconds[-1]:.1f} s" if seconds[-1] >= 0.5 else f"{1000 * seconds[-1]:.2f} ms"
        cells.append(f"{shown}, {memory:,.1f} MB")
    row(what, *cells, f"{seconds[1] / seconds[0]:.1f}x")


def episodes():
    header("what", "size", "ten times the size", "time ratio")
    code = "baselines.evaluate(['doubling'], {})"
    compare("`evaluate`, 1 million episodes", code.format(5000), code, 10**6, 10**7)
    with tempfile.TemporaryDirectory() as folder:
        for rows in (100, 10**5, 10**6):
            days = np.random.default_rng(0).geometric(0.05, rows)
            np.savetxt(Path(folder, f"{rows}.csv"), days, "%d", header="days", comments="")
        path = str(Path(folder, "{}.csv"))
        code = f"baselines.evaluate(['doubling-pred', 'bayes'], menu='ski', durations={path!r})"
        compare("read and backtest 100,000 trips", code.format(100), code, 10**5, 10**6)


def horizons():
    header("solve and audit on `cloud`", "horizon 2,000", "horizon 20,000", "time ratio")
    for policy in POLICIES:
        code = f"baselines.audit({policy!r}, 'cloud', 300, {{}})"
        repeats = 1 if "randomized=" in policy else 20
        compare(f"`{policy}`", code.format(300), code, 2000, 20_000, repeats)


def frontier_seconds(root):
    """The CPU time of the whole command in the source tree at `root`, once it has compiled."""
    with tempfile.TemporaryDirectory() as folder:
        for menu in ("ski", "cloud"):
            began = os.times()
            command = [sys.executable, "-m", "baselines.cli", "frontier", "--menu", menu]
            environment = os.environ | {"PYTHONPATH": str(root.resolve())}
            subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
    return sum(os.times()[2:4]) - sum(began[2:4])


def frontier(against):
    header("`frontier --menu cloud`", "CPU time", "over this tree's")
    ours = frontier_seconds(Path(__file__).parent.parent)
    row("this tree", f"{ours:.1f} s", "")
    if against:
        theirs = frontier_seconds(against)
        row(against, f"{theirs:.1f} s", f"{theirs / ours:.1f}x")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parts = {
        "episodes": episodes,
        "horizons": horizons,
        "frontier": lambda: frontier(asked.against),
    }
    parser.add_argument("--only", choices=parts, help="Print one table.")
    parser.add_argument("--against", type=Path, help="Another source tree, to time its frontier.")
    asked = parser.parse_args()
    for name in [asked.only] if asked.only else parts:
        parts[name]()
