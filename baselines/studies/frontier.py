"""A menu's exact trade-off between consistency and robustness."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from baselines.algorithms.anand import AnandPred
from baselines.algorithms.base import WithLam
from baselines.algorithms.doubling import DoublingPred
from baselines.algorithms.geometric import GeometricPred, RandomizedPred
from baselines.optimal import Pareto, paths, programs
from baselines.progress import progress_bar
from baselines.scoring.auditing import audit
from baselines.trip.auditing import default_horizon
from ski_env.files import load_menu
from ski_env.menu import Menu
from ski_env.plumbing.checks import InputError, as_prediction, whole
from ski_env.trip import scenarios

ALGORITHMS: tuple[type[WithLam], ...] = (DoublingPred, RandomizedPred, AnandPred, GeometricPred)
LAMS = np.arange(1, 21) / 20
RANDOMIZED_POINTS = 24

Point = tuple[float, float]
"""(consistency, robustness)"""


@dataclass
class Frontier:
    """Points in order of falling robustness.

    Attributes:
        deterministic: Every corner of the deterministic policies' staircase.
        randomized: Points on the randomized policies' convex curve; none if not asked for.
        algorithms: The published algorithms' audits, as lam rises.
    """

    menu: Menu
    prediction: int
    horizon: int
    deterministic: list[Point]
    randomized: list[Point]
    algorithms: dict[str, list[Point]]


def frontier(
    menu: Any,
    prediction: float,
    horizon: int | None = None,
    billing: str = "lazy",
    randomized: bool = True,
    progress: bool = False,
) -> Frontier:
    """The least consistency at each robustness, beside what the published algorithms reach."""
    menu, prediction = load_menu(menu), as_prediction(prediction)
    horizon = default_horizon(menu, prediction) if horizon is None else whole("horizon", horizon)
    if prediction > horizon:
        raise InputError(f"The prediction {prediction:,} is past the horizon of {horizon:,} days.")

    def point(policy: Any) -> Point:
        result = audit(policy, menu, prediction, horizon, billing)
        return float(result.ratios[prediction - 1]), result.worst

    steps = 2 + (1 + RANDOMIZED_POINTS) * randomized
    with progress_bar("Solving", steps, progress) as advance:
        safest = programs.least_robustness(menu, horizon) if randomized else None
        advance(int(randomized))
        published = {
            kind.name: [point(kind(lam)) for lam in LAMS if lam <= kind.lams[1]]
            for kind in ALGORITHMS
        }
        advance(1)
        least, corners, cap = paths.least_robustness(menu, horizon), [], None
        while cap is None or cap >= least:
            corners.append(point(Pareto(cap)))
            cap = corners[-1][1] * (1 - 1e-9)
        advance(1)
        curve = []
        if safest is not None:
            for solved in _curve(menu, prediction, horizon, corners[0][1], safest):
                curve.append(solved)
                advance(1)
    return Frontier(menu, prediction, horizon, corners, curve, published)


def _curve(
    menu: Menu, prediction: int, horizon: int, loosest: float, safest: float
) -> Iterator[Point]:
    """The randomized frontier. One solver serves every cap, so each starts from the last answer."""
    certain = np.zeros(horizon)
    certain[prediction - 1] = 1
    solver = programs._Solver(menu, certain, scenarios.prior(scenarios.LOG_UNIFORM, horizon))
    caps = safest * max(loosest / safest, 1) ** np.linspace(1, 0, RANDOMIZED_POINTS) ** 1.3
    for cap in caps.tolist():
        yield float(solver.best(cap)[1][prediction - 1]), cap
