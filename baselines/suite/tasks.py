"""The suite's tasks, and how each is scored. A change that moves any score is a new `VERSION`."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import gymnasium
import numpy as np

from baselines.evaluation import evaluate
from baselines.registry import resolve
from baselines.scoring.terms import AuditTerms
from baselines.suite.entries import fresh
from baselines.trip.auditing import Auditor
from baselines.trip.certifying import Certificate, certify_trips
from baselines.trip.contest import Contest, Part
from ski_env import datasets
from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats
from ski_env.trip.setting import Setting

VERSION = 3
SEED = 7_305_196_482_113
"""No example or default trains on it, and it is too large for stable-baselines3 to take."""
MOST_WALKS, MOST_DAYS = 100_000, 8_000_000
"""The limits of a sampled score on `worst`: on its walks, and on the days of them all."""
PAIR_MENUS, PAIR_SAMPLES = 10, 250
"""`consistency` and `robustness` have so many menus, and `samples` for a policy that needs them."""


class Score(NamedTuple):
    """One run's figure, with half the width of its 95% interval, and how it was found."""

    value: float
    ci95: float
    method: str
    ratios: Floats | None = None
    """Each episode's ratio, if the figure is their mean."""
    note: str = ""
    """What the policy said of itself."""


@dataclass
class Entry:
    """One run of a policy, through all the tasks."""

    policy: Any
    certificates: list[Certificate] = field(default_factory=list)
    """Those on the menus of `PairTask`, once either of its two tasks has found them."""


@dataclass(frozen=True)
class Task:
    """A task that is scored by the mean ratio on `episodes` that its id deals after `SEED`.

    Attributes:
        env_id: The Gymnasium id to train on.
        references: The policies that it always scores.
        yardstick: The one of those that gaps are measured from, if there is one.
        changes: The arguments in which it differs from its id.
        measure: What the score is.
    """

    env_id: str
    references: Sequence[str]
    yardstick: str | None = None
    episodes: int | None = None
    changes: Mapping[str, Any] = field(default_factory=dict)
    measure: str = "mean ratio"

    def arguments(self) -> dict[str, Any]:
        """The arguments of the environment that it is scored on."""
        return {**gymnasium.spec(self.env_id).kwargs, **self.changes}

    def scores(self, entries: Sequence[Entry], **where: Any) -> list[Score]:
        """A score for each entry. `where` has the jobs or the scheduler for `evaluate`."""
        policies = [fresh(entry.policy) for entry in entries]
        results = evaluate(policies, self.episodes, SEED, **where, **self.arguments())
        method = f"{results[0].episodes:,} episodes"
        return [Score(r.mean, r.ci95, method, r.ratios, r.note) for r in results]


@dataclass(frozen=True, kw_only=True)
class RealTask(Task):
    """A task whose id deals the first rows of a data set. It is scored on each later row once."""

    rows: Callable[[], dict[str, Any]]
    """Gives the whole data set, as an argument of the environment."""

    def arguments(self) -> dict[str, Any]:
        return super().arguments() | self.rows() | {"fit_share": datasets.TRAINING_SHARE}


class WorstCaseTask(Task):
    """A task that is scored by the highest expected ratio on any of the trips that its id deals."""

    def scores(self, entries: Sequence[Entry], **where: Any) -> list[Score]:
        return [self._score(fresh(entry.policy)) for entry in entries]

    def _score(self, policy: Any) -> Score:
        given = self.arguments()
        prediction, horizon = given["predictions"][0], max(given["durations"])
        terms = AuditTerms(given["menu"], prediction, horizon=horizon, seed=SEED).checked()
        auditor = Auditor(*resolve(policy), terms)
        audit = auditor.audit(prediction)
        if audit.samples < math.inf and np.any(audit.ci95):
            # The highest of noisy means reads high. So take many more walks, each only as far as
            # the longest trip that could still be the worst.
            margins = audit.margins(horizon)
            low, high = audit.ratios - margins, audit.ratios + margins
            days = int(np.flatnonzero(high >= low.max())[-1]) + 1
            audit = auditor.sampled(prediction, min(MOST_WALKS, MOST_DAYS // days), days)
        return Score(audit.worst, audit.worst_ci95, audit.method, note=audit.note)


def paper_menus(count: int = PAIR_MENUS, seed: int = SEED) -> list[Menu]:
    """The first menus that MultiSkiRental-v0 draws after a seed. By default, the suite's."""
    episodes, _ = Contest([], Setting(), seed).episodes(Part(0, count, None))
    return list(map(Menu.from_arrays, episodes.days, episodes.costs))


def mean_over_menus(certificates: Sequence[Certificate], measure: str) -> Score:
    """The mean "consistency" or "robustness", with the least exact of the methods."""
    value = np.mean([getattr(each, measure) for each in certificates])
    # Every menu's maximum reads high, so their errors add up and do not cancel.
    ci95 = np.mean([getattr(each, f"{measure}_ci95") for each in certificates])
    method = max(certificates, key=lambda each: (not each.exact, each.robustness_ci95)).method
    note = max((each.note for each in certificates), key=len)  # playing only adds to it
    where = f", on {len(certificates)} menus" if certificates[1:] else ""
    return Score(float(value), float(ci95), method + where, note=note)


class PairTask(Task):
    """A task that is scored by `certify`: its `measure`, as a mean over its id's first menus."""

    def scores(self, entries: Sequence[Entry], **where: Any) -> list[Score]:
        menus, horizon = paper_menus(), Setting(**self.arguments()).horizon
        each = [AuditTerms(m, 1, horizon=horizon, samples=PAIR_SAMPLES, seed=SEED) for m in menus]
        for entry in entries:
            if not entry.certificates:
                named = resolve(fresh(entry.policy))
                entry.certificates = [certify_trips(*named, terms, None) for terms in each]
        return [mean_over_menus(entry.certificates, self.measure) for entry in entries]


_ON_ANY_MENU = (
    *("doubling", "randomized", "doubling-pred:lam=0.3", "randomized-pred:lam=0.3"),
    *("anand-pred:lam=0.3", "follow", "best-rate"),
)
_ON_PAPER = (*_ON_ANY_MENU, "agent:name=paper", "agent:name=general", "agent:name=balanced")
_ON_RENT_OR_BUY = (
    *("break-even", "karlin", "kumar-det:lam=0.404", "kumar-rand:lam=0.404"),
    *("angelopoulos:rho=1.216", "antoniadis:rho=1.216", "follow"),
)
_ON_CALENDARS = ("best-single", "meyerson", "trust", "habit", "blend", "agent:name=permit")
_LEAST_WORST = "minimax:randomized=true"

TASKS = {
    "paper": Task("MultiSkiRental-v0", (*_ON_PAPER, "bayes"), "bayes", 20_000),
    "hard": Task(
        "MultiSkiRentalHard-v0", (*_ON_ANY_MENU, "agent:name=hard", "bayes"), "bayes", 20_000
    ),
    "safe": Task(
        "MultiSkiRentalSafe-v0",
        ("doubling", "doubling-pred:lam=0.3", "agent:name=hard-safe", "bayes"),
        "bayes",
        20_000,
    ),
    "rent-or-buy": Task(
        "RentOrBuyNoisy-v0", (*_ON_RENT_OR_BUY, "agent:name=general", "bayes"), "bayes", 20_000
    ),
    "worst": WorstCaseTask(
        "MultiSkiRentalWorst-v0",
        (*_ON_ANY_MENU, "minimax", "agent:name=transit-worst", _LEAST_WORST),
        _LEAST_WORST,
        measure="worst case",
    ),
    "hotel": RealTask(
        "MultiSkiRentalHotel-v0",
        (*_ON_ANY_MENU, "agent:name=general", "bayes"),
        rows=lambda: {"durations": datasets.hotel_stays()},
    ),
    "spells": Task("ParkingPermit-v0", (*_ON_CALENDARS, "informed"), "informed", 5_000),
    "aircraft": RealTask(
        "ParkingPermitAircraft-v0",
        _ON_CALENDARS,
        rows=lambda: {"calendars": datasets.aircraft_days()},
    ),
    "noisy": Task("MultiSkiRental-v0", (*_ON_PAPER, "bayes"), "bayes", 20_000, {"sigma": 250}),
    "consistency": PairTask(
        "MultiSkiRental-v0", (*_ON_PAPER, "pareto:robustness=3"), measure="consistency"
    ),
    "robustness": PairTask(
        "MultiSkiRental-v0",
        (*_ON_PAPER, "pareto:robustness=3", _LEAST_WORST),
        _LEAST_WORST,
        measure="robustness",
    ),
}
FOUR = ("paper", "noisy", "consistency", "robustness")
"""The tasks of MultiSkiRental-v0, which are to be read together."""
