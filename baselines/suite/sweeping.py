"""The paper's main picture: consistency against robustness, as lam varies."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import compress
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from baselines.algorithms.base import LAMS
from baselines.auditing import listed_predictions
from baselines.optimal.limit import SECONDS_A_DAY, least_consistency
from baselines.progress import progress_bar
from baselines.registry import resolve
from baselines.scoring import workers
from baselines.scoring.terms import AuditTerms, log_spaced
from baselines.suite.entries import REFERENCES, RIVAL, Key, Lineup, fresh
from baselines.suite.tasks import mean_over_menus, paper_menus
from baselines.trip.auditing import span_of
from baselines.trip.certifying import (
    MOST_HOURS,
    Certificate,
    certify_trips,
    hours_to_certify,
)
from ski_env.common.given import as_menu
from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats, InputError, whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass
class Point:
    """One policy at one lam, which is None if the sweep did not set it.

    Attributes:
        consistency, robustness: Their means over the menus.
        consistency_ci95, robustness_ci95: Half the width of their 95% intervals, for these menus.
            They are 0 if nothing was sampled.
        method, note: As in an `Audit`.
        wins: On how many menus it is at least as good on both figures as `randomized-pred` at its
            lam; or if that is None, at the one that gives the most.
        certificates: One for each menu.
        limit: The least consistency that any policy has at its robustness, found for each menu and
            then averaged. It is None unless it was asked for, and for the paper's algorithms.
    """

    policy: str
    lam: float | None
    consistency: float
    robustness: float
    consistency_ci95: float
    robustness_ci95: float
    method: str
    note: str
    wins: int
    certificates: list[Certificate] = field(repr=False)
    limit: float | None = None

    @property
    def exact(self) -> bool:
        """Whether every audit was."""
        return all(certificate.exact for certificate in self.certificates)

    def as_dict(self) -> dict[str, Any]:
        """The point as plain data, with each menu's figures but not each prediction's."""
        return vars(self) | {"certificates": [c.as_dict(arrays=False) for c in self.certificates]}


@dataclass
class Sweep:
    """What `sweep` found: your policies' points, and then those of the paper's two algorithms."""

    points: list[Point]
    menus: list[Menu] = field(repr=False)
    horizon: int
    predictions: list[int] | None = field(repr=False)

    @property
    def scope(self) -> str:
        """What the figures cover, in words."""
        count = f"{len(self.predictions):,}" if self.predictions else "all"
        menus = f"Means over {len(self.menus):,} menus" if self.menus[1:] else "One menu"
        predictions = "1 prediction" if count == "1" else f"{count} predictions"
        words = f"{menus}, with {predictions} and trips of 1 to {self.horizon:,} days."
        audited = {len(point.certificates[0].predictions) for point in self.points}
        return f"{words} A policy that was sampled got fewer." if len(audited) > 1 else words

    def as_dict(self) -> dict[str, Any]:
        """The findings as plain data."""
        menus, points = [menu.pairs() for menu in self.menus], map(Point.as_dict, self.points)
        return vars(self) | {"points": list(points), "menus": menus}

    def figure(self) -> "Figure":
        """A matplotlib figure, with a curve for each policy."""
        from baselines.suite import picture

        return picture.curves(self.points, self.scope)


def sweep(
    policies: Iterable[Any] | Mapping[str, Any] | Any = (),
    lams: Iterable[float] = LAMS,
    menus: Any = None,
    horizon: int = 500,
    *,
    predictions: Iterable[float] | None = None,
    limit: bool = False,
    samples: int = 1000,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> Sweep:
    """`certify` policies at each lam and on each menu, beside the paper's two algorithms.

    Args:
        policies: A list, or a dict by label. A name that takes `lam`, or a function from lam to a
            policy, gives a point for each lam. Any other policy gives one point.
        lams: The values of lam. A higher one trusts the prediction less.
        menus: A list of menus, or how many the scenario `paper` is to draw after `seed`. By default
            they are the benchmark's ten.
        horizon: The longest trip.
        predictions: As for `certify`; by default each up to the horizon, and far ones.
        limit: Whether to find the `limit` of each of your points.
        samples: As for `certify`. Raise it for narrower intervals, where a policy is sampled.
        seed: Fixes those menus, and the draws of an audit that samples.
        jobs, scheduler, progress: As for `evaluate`.

    Example:
        >>> point = sweep("follow", menus=[[(1, 1), ("forever", 10)]], horizon=20).points[0]
        >>> point.policy, point.lam, point.consistency, point.robustness
        ('follow', None, 1.0, 10.0)
    """
    horizon, seed = whole("horizon", horizon), whole("seed", seed, 0, math.inf)
    menus, listed = _as_menus(menus, seed), listed_predictions(predictions)
    if not menus:
        raise InputError("A sweep needs a menu, but the list is empty.")
    if listed and listed[0] > horizon:
        raise InputError(f"A sweep needs a prediction within the horizon of {horizon:,} days.")
    lineup, distinct = Lineup(policies, lams), list(dict.fromkeys(menus))
    terms = AuditTerms(menus[0], 1, horizon=horizon, samples=samples, seed=seed).checked()
    yours = [key for key in lineup.keys if limit and key[0] not in REFERENCES]
    if limit and not yours:
        raise InputError("The limit is found at the robustness of your own policies. Name one.")
    where = whole("jobs", jobs, 1, 1024), scheduler

    def hours(group: Mapping[Key, Any]) -> float:
        each = (hours_to_certify(label, group[label, lam], terms, listed) for label, lam in group)
        return sum(each) * len(distinct)

    known = (
        hours(lineup.made)
        + len(yours) * sum(min(span_of(m), horizon) for m in distinct) * SECONDS_A_DAY / 3600
    )
    certificates = {}
    with progress_bar("Sweeping", len(lineup.keys) * len(distinct), progress) as advance:
        for group in lineup.rounds():
            is_new = group.keys() <= lineup.functions.keys()  # then it stands for all such
            _check_hours(known + (hours(group) * len(lineup.functions) if is_new else 0), *where)
            for (key, menu, _), certificate in _certified(group, distinct, listed, terms, where):
                certificates[key, menu] = certificate
                advance(1)
    by_key = {key: [certificates[key, menu] for menu in menus] for key in lineup.keys}
    points = {key: _point(*key, by_key) for key in lineup.keys}

    tasks = list({(each.menu, each.robustness) for key in yours for each in by_key[key]})
    limits = {}
    with progress_bar("Finding the limits", len(tasks), progress) as advance:
        work = partial(_limit, horizon, listed or range(1, horizon + 1))
        for task, least in workers.run(work, tasks, *where):
            limits[task] = least
            advance(1)
    for key in yours:
        points[key].limit = float(np.mean([limits[c.menu, c.robustness] for c in by_key[key]]))
    return Sweep(list(points.values()), menus, horizon, listed)


def _check_hours(hours: float, jobs: int, scheduler: str | None) -> None:
    if scheduler is None and hours / jobs > MOST_HOURS:
        raise InputError(
            f"This sweep would take about {hours / jobs:,.0f} hours. Give it fewer menus, lams or "
            "predictions, a shorter horizon, or more jobs."
        )


def _certified(
    group: Mapping[Key, Any],
    menus: list[Menu],
    listed: list[int] | None,
    terms: AuditTerms,
    where: tuple[int, str | None],
) -> Iterator[tuple[Any, Certificate]]:
    """Each policy on each menu: on the workers, unless it plays otherwise there."""
    work, shared = partial(_certify, group, terms), list(group)
    if where != (1, None):
        figures = partial(_probe, work, shared, menus[0], log_spaced(terms.horizon or 1, 5))
        shared = list(compress(shared, workers.same_on_workers(figures, *where)))
    tasks = [(key, menu, listed) for key in group for menu in menus]
    yield from workers.run(work, [task for task in tasks if task[0] in shared], *where)
    yield from workers.run(work, [task for task in tasks if task[0] not in shared])


def _as_menus(menus: Any, seed: int) -> list[Menu]:
    if menus is None:
        return paper_menus()
    if isinstance(menus, Real):
        return paper_menus(whole("menus", menus, 1, 10_000), seed)
    is_list = np.iterable(menus) and not isinstance(menus, str | Mapping)
    return [as_menu(menu) for menu in (menus if is_list else [menus])]


def _certify(group: Mapping[Key, Any], terms: AuditTerms, task: Any) -> Certificate:
    key, menu, listed = task
    return certify_trips(*resolve(fresh(group[key])), terms._replace(menu=menu), listed)


def _limit(horizon: int, predictions: Iterable[int], task: tuple[Menu, float]) -> float:
    return least_consistency(*task, horizon, predictions)


def _probe(work: Any, keys: list[Any], menu: Menu, predictions: list[int]) -> Floats:
    certificates = [work((key, menu, predictions)) for key in keys]
    return np.array([[*each.worsts, *each.if_right] for each in certificates])


def _point(label: str, lam: float | None, by_key: Mapping[Any, list[Certificate]]) -> Point:
    certificates = by_key[label, lam]
    consistency, consistency_ci95, method, _, note = mean_over_menus(certificates, "consistency")
    robustness, robustness_ci95, *_ = mean_over_menus(certificates, "robustness")
    rivals = [
        theirs for (name, at), theirs in by_key.items() if name == RIVAL and lam in (at, None)
    ]
    wins = max(sum(map(_is_as_good, certificates, theirs)) for theirs in rivals)
    figures = consistency, robustness, consistency_ci95, robustness_ci95
    return Point(label, lam, *figures, method, note, wins, certificates)


def _is_as_good(ours: Any, theirs: Any) -> bool:
    """A softmax never quite reaches certainty, so a tie allows for a millionth."""
    return max(ours.consistency - theirs.consistency, ours.robustness - theirs.robustness) < 1e-6
