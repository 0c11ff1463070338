"""The paper's Figure 1 for any policy: the mean ratio, as the prediction's noise grows."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from baselines.algorithms.base import LAM
from baselines.evaluation import EPISODES, evaluate
from baselines.progress import progress_bar
from baselines.scoring.report import Table, lam_cell, ratio
from baselines.suite.entries import Key, Lineup, as_list, fresh
from ski_env.plumbing.checks import Floats, InputError, number, whole
from ski_env.problems import TRIP, problem_of
from ski_env.trip import scenarios
from ski_env.trip.setting import Setting

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TIMES_SIGMA = 0, 0.4, 1, 2, 4, 10
"""The default sigmas, as multiples of the scenario's own."""
BILLED = {"lazy": "lazy billing", "upfront": "upfront billing of policies with plans"}
MOST_EPISODES = 10**8
"""The most that episodes times points may be, for each process. A network would take hours."""


@dataclass
class NoisePoint:
    """One policy at one sigma. Its lam is None if the sweep did not set it.

    Attributes:
        mean, ci95, worst, note: As in a `Result`.
        p95: The ratio that 19 trips in 20 do not pass.
        p95_ci95: Half the width of its 95% interval, which is infinite with few episodes.
    """

    policy: str
    lam: float | None
    sigma: float
    episodes: int
    mean: float
    ci95: float
    worst: float
    p95: float
    p95_ci95: float
    note: str


@dataclass
class NoiseSweep:
    """What `sweep_noise` found: your policies' points, and then those of the paper's algorithms.

    Attributes:
        scope: What the figures cover, in words.
        unit: That of sigma.
    """

    points: list[NoisePoint]
    scope: str
    unit: str

    def as_dict(self) -> dict[str, Any]:
        """The findings as plain data."""
        return asdict(self)

    def table(self) -> Table:
        """A row for each point."""
        rows = [
            (
                p.policy,
                lam_cell(p.lam),
                f"{p.sigma:g}",
                ratio(p.mean, p.ci95),
                ratio(p.p95, p.p95_ci95),
            )
            for p in self.points
        ]
        return Table(("policy", "lam", "sigma", "mean ratio", "95th percentile"), rows)

    def figure(self) -> "Figure":
        """A matplotlib figure, with a panel for the mean and one for `p95`."""
        from baselines.studies import pictures

        return pictures.noise(self.points, self.scope, self.unit)


def sweep_noise(
    policies: Iterable[Any] | Mapping[str, Any] | Any = (),
    sigmas: Iterable[float] | None = None,
    lams: Iterable[float] | float = (LAM,),
    episodes: int = EPISODES,
    seed: int = 0,
    *,
    billing: str = "lazy",
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
    **environment: Any,
) -> NoiseSweep:
    """`evaluate` policies at each sigma and lam, beside the paper's two algorithms.

    Args:
        policies, lams: As for `sweep`.
        sigmas: The prediction's noise; by default from 0 to ten times the scenario's own.
        episodes, seed, billing, jobs, scheduler, progress: As for `evaluate`, at each point.
        **environment: The environment's other arguments.

    Example:
        >>> point = sweep_noise("follow", sigmas=[0], episodes=50).points[0]
        >>> point.policy, point.sigma, round(point.mean, 9), round(point.p95, 9)
        ('follow', 0.0, 1.0, 1.0)
    """
    if "sigma" in environment:
        raise InputError("A sweep of the noise sets sigma itself. Give its values as sigmas.")
    if problem_of(environment) != TRIP:
        raise InputError("A sweep of the noise is for one unbroken trip, not for scattered days.")
    setting = Setting(**environment, sigma=0)
    scenario = scenarios.SCENARIOS[setting.scenario]
    if sigmas is None:
        sigmas = [times * scenario.sigma for times in TIMES_SIGMA]
    sigmas = sorted({number("sigma", sigma, 0, 1e9) for sigma in as_list(sigmas)})
    if not sigmas:
        raise InputError("A sweep of the noise needs a sigma, but the list is empty.")
    lineup, episodes = Lineup(policies, lams), whole("episodes", episodes, 1, math.inf)
    count, most = len(lineup.keys) * len(sigmas), MOST_EPISODES * whole("jobs", jobs, 1, 1024)
    if scheduler is None and count * episodes > most:
        raise InputError(
            f"{count:,} points of {episodes:,} episodes could take hours. The limit is {most:,} "
            "episodes in all: ask for fewer, or give more jobs."
        )

    terms = environment | {"billing": billing, "jobs": jobs, "scheduler": scheduler}
    points = []
    with progress_bar("Sweeping", count, progress) as advance:
        for group in lineup.rounds():
            for sigma in sigmas:
                points += measure(group, sigma, episodes, seed, **terms)
                advance(len(group))
    points.sort(key=lambda point: lineup.keys.index((point.policy, point.lam)))
    unit = "log days" if scenario.trips == scenarios.LOG_UNIFORM else "days"
    return NoiseSweep(points, _scope(setting, episodes, seed, billing), unit)


def measure(
    policies: Mapping[Key, Any], sigma: float, episodes: int, seed: int, **terms: Any
) -> list[NoisePoint]:
    """A point for each policy, all on the same episodes. `terms` go to `evaluate`."""
    results = evaluate(map(fresh, policies.values()), episodes, seed, sigma=sigma, **terms)
    return [
        NoisePoint(*key, sigma, r.episodes, r.mean, r.ci95, r.worst, *_p95(r.ratios), r.note)
        for key, r in zip(policies, results, strict=True)
    ]


def _p95(ratios: Floats) -> tuple[float, float]:
    """The 95th percentile, and its interval: the share of episodes below the truth is binomial."""
    doubt = 1.96 * math.sqrt(0.95 * 0.05 / len(ratios))
    shares = np.clip([0.95 - doubt, 0.95, 0.95 + doubt], 0, 1)
    low, middle, high = np.quantile(ratios, shares, method="inverted_cdf").tolist()
    return middle, max(middle - low, high - middle) if shares[-1] < 1 else math.inf


def _scope(setting: Setting, episodes: int, seed: int, billing: str) -> str:
    parts = [f"Scenario {setting.scenario}"]
    if setting.trips is not None:
        parts.append(f"trips drawn from {len(setting.trips):,} rows")
    if setting.menu is not None:
        parts.append("one menu")
    if setting.robustness is not None:
        parts.append(f"shielded at {setting.robustness:g}")
    parts += [f"horizon {setting.horizon:,}", BILLED[billing]]
    return f"{', '.join(parts)}: {episodes:,} episodes a point, from seed {seed}."
