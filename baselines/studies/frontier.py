"""A menu's exact trade-off between consistency and robustness."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from baselines.algorithms.anand import AnandPred
from baselines.algorithms.base import WithLam
from baselines.algorithms.doubling import DoublingPred
from baselines.algorithms.geometric import GeometricPred, RandomizedPred
from baselines.optimal import Pareto, paths, programs
from baselines.policy import Policy
from baselines.progress import progress_bar
from baselines.registry import resolve
from baselines.scoring.terms import AuditTerms
from baselines.trip.auditing import Audit, audit_trips, default_horizon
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
        policies: The audits of the policies that were asked for, at the same prediction.
    """

    menu: Menu
    prediction: int
    horizon: int
    deterministic: list[Point]
    randomized: list[Point]
    algorithms: dict[str, list[Point]]
    policies: Sequence[Audit] = ()


def frontier(
    menu: Any,
    prediction: float,
    horizon: int | None = None,
    billing: str = "lazy",
    randomized: bool = True,
    progress: bool = False,
    policies: Iterable[str | Policy] = (),
) -> Frontier:
    """The least consistency at each robustness, for one prediction.

    Beside it stands what the published algorithms reach, and any `policies` of your own.
    """
    menu, prediction = load_menu(menu), as_prediction(prediction)
    horizon = default_horizon(menu, prediction) if horizon is None else whole("horizon", horizon)
    if prediction > horizon:
        raise InputError(f"The prediction {prediction:,} is past the horizon of {horizon:,} days.")

    terms = AuditTerms(menu, prediction, horizon=horizon, billing=billing)
    own = [audit_trips(*resolve(policy), terms) for policy in policies]

    def point(policy: Any) -> Point:
        result = audit_trips(*resolve(policy), terms)
        return float(result.ratios[prediction - 1]), result.worst

    steps = 3 + RANDOMIZED_POINTS if randomized else 2
    with progress_bar("Solving", steps, progress) as advance:
        safest = None
        if randomized:
            safest = programs.least_robustness(menu, horizon)
            advance(1)
        published = {
            kind.name: [point(kind(lam)) for lam in LAMS if lam <= kind.lams[1]]
            for kind in ALGORITHMS
        }
        advance(1)
        # Each corner is the best consistency at a robustness just below the last corner's.
        least, corners, robustness = paths.least_robustness(menu, horizon), [], None
        while robustness is None or robustness >= least:
            corners.append(point(Pareto(robustness)))
            robustness = corners[-1][1] * (1 - 1e-9)
        advance(1)
        curve = []
        if safest is not None:  # one solver finds every point, each from the answer before it
            certain = (np.arange(1, horizon + 1) == prediction).astype(float)
            solver = programs.Solver(menu, certain, scenarios.prior(scenarios.LOG_UNIFORM, horizon))
            shares = np.linspace(1, 0, RANDOMIZED_POINTS) ** 1.3  # closer together near the safest
            loosest = max(corners[0][1] / safest, 1)
            for cap in (safest * loosest**shares).tolist():
                _, ratios = solver.best(cap)
                curve.append((float(ratios[prediction - 1]), cap))
                advance(1)
    return Frontier(menu, prediction, horizon, corners, curve, published, own)
