"""With NUMBA_DISABLE_JIT=1 the kernels run as Python, and give what they give compiled."""

import json
import math
import pickle

import gymnasium as gym
import numpy as np
import pytest

import baselines
from baselines import registry
from ski_env.permits.shield import mark_useful
from tests.support import python

FOREVER = [(1, 15), (2, 30), (7, 90), (math.inf, 200)]
RENT_OR_BUY = [(1, 1), (math.inf, 5)]
ENVIRONMENTS = [
    ("MultiSkiRental-v0", {"horizon": 12, "reward": "increment"}),
    ("MultiSkiRentalSafePurchase-v0", {"horizon": 600}),  # long enough for a table of steps
    ("MultiSkiRentalHardPurchase-v0", {"horizon": 20, "sigma": 1e4}),  # e^noise overflows
    ("MultiSkiRental-v0", {"menu": FOREVER, "horizon": 20, "robustness": 2, "reward": "terminal"}),
    ("MultiSkiRentalAdversaryPurchase-v0", {"horizon": 40}),
    ("ParkingPermit-v0", {"horizon": 8, "reward": "increment"}),
    ("ParkingPermit-v0", {"horizon": 1000}),  # more needed days than an int8 can count
    ("ParkingPermitPurchase-v0", {"menu": FOREVER, "horizon": 20, "robustness": 4}),
]
OF_RENT_OR_BUY = "break-even karlin kumar-det kumar-rand angelopoulos antoniadis"
ON_A_TRIP = [*registry.BUILT_IN, "minimax:randomized=true", "pareto:randomized=true"]
ON_SCATTERED_DAYS = [*registry._SCATTERED, "trust", "shortest", "best-rate"]


def rollouts(env_id, arguments):
    """All that a single and a vector environment return, for seeded actions."""
    env, envs = gym.make(env_id, **arguments), gym.make_vec(env_id, 2, **arguments)
    returned = [env.reset(seed=1), envs.reset(seed=2)]
    env, envs = pickle.loads(pickle.dumps((env, envs)))
    for actions in np.random.default_rng(0).integers(env.action_space.n, size=(25, 2)):
        returned += [envs.step(actions), env.step(actions[0])]
        if returned[-1][2]:
            returned.append(env.reset())
    return returned


def scores(policies, **arguments):
    return [(r.as_dict(), r.ratios) for r in baselines.evaluate(policies, 3, **arguments)]


def audits(policies, menu, **arguments):
    return [baselines.audit(name, menu, samples=3, **arguments).as_dict() for name in policies]


def results():
    """Everything that is compared, as JSON, which refuses numpy's integers and booleans."""
    on_any_menu = [name for name in ON_A_TRIP if name not in OF_RENT_OR_BUY.split()]
    unfitted = [name for name in ON_SCATTERED_DAYS if name != "best-single"]
    days = np.arange(1.0, 131)
    everything = {
        "rollouts": [rollouts(*case) for case in ENVIRONMENTS],
        "trips": [
            scores(ON_A_TRIP, menu=RENT_OR_BUY, horizon=12),
            scores(on_any_menu, scenario="hard", horizon=12, billing="upfront"),
            scores(on_any_menu, menu=FOREVER, durations=[3, 9, 20], robustness=3),
        ],
        "audits of trips": [
            audits(ON_A_TRIP, RENT_OR_BUY, prediction=7, horizon=12),
            audits(on_any_menu, FOREVER, prediction=7, horizon=20),
            audits(["randomized-pred", "follow"], FOREVER, horizon=20, robustness=2),
        ],
        "scattered days": [
            scores(unfitted, scenario="spells", horizon=16),
            scores(["best-single", "wary"], menu=FOREVER, calendars=np.tri(9), robustness=4),
        ],
        "audits of scattered days": audits(
            [name for name in unfitted if name != "informed"], FOREVER, scenario="spells", horizon=4
        ),
        "more options than an int8 can count": mark_useful(days, days**0.5, np.zeros(130, np.int8)),
    }
    return json.dumps(everything, default=np.ndarray.tolist)


def test_the_environments_evaluate_and_audit_give_the_same_results_uncompiled():
    done = python(
        "from tests.test_uncompiled import *\n"
        "assert not hasattr(mark_useful, 'py_func')\n"
        "print(results())",
        NUMBA_DISABLE_JIT="1",
        PYTHONWARNINGS="error",
    )
    assert (done.returncode, done.stderr) == (0, "")
    # Compiled, a power or a logarithm may differ in its last digit.
    compiled = json.loads(results(), parse_float=lambda text: pytest.approx(float(text), 1e-6))
    for name, uncompiled in json.loads(done.stdout).items():
        assert uncompiled == compiled[name], name
