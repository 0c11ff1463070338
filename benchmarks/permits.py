"""Scattered days: the environments' speed beside peers, and how time and memory grow."""

import tempfile
from datetime import date, timedelta
from pathlib import Path

from benchmarks.measure import header, isolated, row
from benchmarks.speed import compare, single, vector

ID = "ski_env:ParkingPermit-v0"
SETUP = """
import gymnasium as gym, numpy as np
def calendar(days): return np.random.default_rng(0).random(days) < 0.3
def step_through(days):
    env, done = gym.make("ParkingPermit-v0", menu="transit", calendars=[calendar(days)]), False
    env.reset()
    while not done: done = env.step(1)[2]
def backtest(calendars):
    baselines.evaluate(["meyerson", "trust", "habit"], menu="transit", calendars=calendars)
def optimum(needed): ski_env.load_menu("transit").plan_for(np.arange(needed) * 3 + 1)
"""


def rows_file(folder, rows):
    """A file of id,date rows: a hundred dates of one year for each id."""
    path, dates = Path(folder, f"{rows}.csv"), [date(2025, 1, 1) + timedelta(d) for d in range(365)]
    lines = (f"n{i // 100},{dates[i * 7 % 365]}\n" for i in range(rows))
    path.write_text("id,date\n" + "".join(lines))
    return repr(str(path))


def growth(what, call, small, large, warm=None):
    """Time and memory at two sizes, each the least of three fresh processes."""
    warm_up = SETUP + call.format(warm or 100)
    (t1, m1), (t2, m2) = (
        map(min, zip(*(isolated(warm_up, call.format(size)) for _ in range(3)), strict=True))
        for size in (small, large)
    )
    row(what, f"{t1:.2f} s, {m1:.1f} MB", f"{t2:.2f} s, {m2:.1f} MB", f"{t2 / t1:.1f}x")


if __name__ == "__main__":
    header("what", "ours", "peer", "its figure", "ratio")
    compare("single environment", "`CartPole-v1`", single(ID), single("CartPole-v1"))
    for what, step in ("vector, 1,024 copies", "day"), ('the same, `step="purchase"`', "purchase"):
        peer = vector(ID, 20, step=step, vectorization_mode="sync")
        compare(what, "our `SyncVectorEnv`", vector(ID, 366, step=step), peer)

    header("what", "small", "ten times that", "time")
    growth("`plan_for`, 100,000 needed days", "optimum({})", 10**5, 10**6)
    growth("an episode of 10,000 days, day by day", "step_through({})", 10**4, 10**5)
    growth("a backtest on 10,000 days", "backtest([calendar({})])", 10**4, 10**5)
    with tempfile.TemporaryDirectory() as folder:
        files = [rows_file(folder, rows) for rows in (10**5, 10**6, 200)]
        growth("a backtest on a file of 100,000 rows", "backtest({})", *files)
