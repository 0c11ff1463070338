"""Menus to test on, and small tools that several test files use."""

import math
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import baselines

ROOT = Path(__file__).parent.parent
SCENARIO_IDS = "MultiSkiRental-v0", "MultiSkiRentalHard-v0", "RentOrBuy-v0"
STORED = ROOT / "tests" / "stored"
STORED_RUNS = sorted(STORED.glob("*/*-run"))
"""Runs that each release began, stopped at their second checkpoint."""
INF = math.inf
NUMPY_2 = pytest.mark.skipif(
    np.__version__.startswith("1."), reason="numpy 1 cannot open what numpy 2 pickled"
)
SIGNALS = pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs POSIX signals")
FORK = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
AWKWARD = [
    [(1, 1)],
    [(INF, 7)],
    [(5, 3), (9, 4)],  # no one-day option
    [(1, 5), (1, 3), (1, 3), (4, 7), (4, 9)],  # equal durations
    [(1, 10), (3, 2), (8, 100), (INF, 30), (INF, 90)],  # useless options
    [(1, 0.1), (2, 0.2), (3, 0.3), (10, 0.7)],  # ties that floats do not see
    [(1, 1), (INF, 0.5)],
    [(1, 1e-3), (40, 1.1e-3), (1000, 2)],
    [(1, 1), (4, 1.01), (30, 2.02), (200, 2.03), (900, 4.04)],
    [(2, 3), (3, 4.5), (7, 10.5)],  # equal rates
]


def menus(longest=40, size=5):
    days = st.one_of(st.integers(1, longest), st.integers(1, 4), st.just(INF))
    costs = st.one_of(st.integers(1, 30), st.integers(1, 3000).map(lambda cents: cents / 100))
    options = st.lists(st.tuples(days, costs), min_size=1, max_size=size)
    concave = st.tuples(
        st.sets(st.integers(2, longest), min_size=1, max_size=size - 1), st.integers(3, 9)
    )
    discounts = concave.map(lambda c: [(d, round(d ** (c[1] / 10), 2)) for d in [1, *sorted(c[0])]])
    return st.one_of(options, discounts, st.sampled_from(AWKWARD))


class BlackBox:
    """Hides all of a policy but reset and act, so that it is stepped a day at a time."""

    def __init__(self, name):
        inner = baselines.make(name)
        self.reset, self.act = inner.reset, inner.act


def play(env, policy, seed=0, **reset):
    """One episode of the documented loop. Returns the last info and the rewards."""
    obs, info = env.reset(**reset)
    policy.reset(info, seed=seed)
    rewards, done = [], False
    while not done:
        obs, reward, done, _, info = env.step(policy.act(obs, info))
        rewards.append(reward)
    return info, rewards


def python(code, cwd=None, **environment):
    """Run code in a fresh interpreter."""
    env = os.environ | {"PYTHONPATH": str(ROOT)} | environment
    env = {key: value for key, value in env.items() if value is not None}
    command = [sys.executable, "-c", code]
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=280)
