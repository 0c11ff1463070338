"""The suite's tasks, and how each is scored. A change that moves any score is a new `VERSION`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import gymnasium

from baselines.policy import for_problem
from baselines.registry import resolve
from baselines.scoring.auditing import audit
from baselines.scoring.evaluation import evaluate
from ski_env import datasets
from ski_env.problems import TRIP

VERSION = 1
SEED = 7_305_196_482_113
"""No example or default trains on it, and it is too large for stable-baselines3 to take."""


class Score(NamedTuple):
    """One run's figure, with half the width of its 95% interval, and how it was found."""

    value: float
    ci95: float
    method: str


@dataclass(frozen=True)
class Task:
    """A task that is scored by the mean ratio on `episodes` that its id deals after `SEED`.

    Attributes:
        env_id: The Gymnasium id to train on.
        references: The policies that it always scores.
        yardstick: The one of those that gaps are measured from, if there is one.
    """

    env_id: str
    references: Sequence[str]
    yardstick: str | None = None
    episodes: int | None = None

    @property
    def measure(self) -> str:
        """What the score is."""
        return "mean ratio"

    def arguments(self) -> dict[str, Any]:
        """The arguments of the environment that it is scored on."""
        return dict(gymnasium.spec(self.env_id).kwargs)

    def scores(self, policies: Sequence[Any], **where: Any) -> list[Score]:
        """A score for each policy. `where` has the jobs or the scheduler for `evaluate`."""
        results = evaluate(policies, self.episodes, SEED, **where, **self.arguments())
        return [Score(r.mean, r.ci95, f"{r.episodes:,} episodes") for r in results]


@dataclass(frozen=True, kw_only=True)
class RealTask(Task):
    """A task whose id deals the first rows of a data set. It is scored on each later row once."""

    rows: Callable[[], dict[str, Any]]
    """Gives the whole data set, as an argument of the environment."""

    def arguments(self) -> dict[str, Any]:
        return super().arguments() | self.rows() | {"fit_share": datasets.TRAINING_SHARE}


class WorstCaseTask(Task):
    """A task that is scored by the highest expected ratio on any of the trips that its id deals."""

    @property
    def measure(self) -> str:
        return "worst case"

    def scores(self, policies: Sequence[Any], **where: Any) -> list[Score]:
        given, scores = self.arguments(), []
        terms = given["menu"], given["predictions"][0], max(given["durations"])
        for policy in policies:
            found = audit(for_problem(TRIP, *resolve(policy)), *terms, seed=SEED)
            ci95 = found.accuracy if found.ci95 is None else found.ci95[found.worst_days - 1]
            scores.append(Score(found.worst, float(ci95), found.method))
        return scores


_ON_ANY_MENU = (
    *("doubling", "randomized", "doubling-pred:lam=0.3", "randomized-pred:lam=0.3"),
    *("anand-pred:lam=0.3", "follow", "best-rate"),
)
_ON_RENT_OR_BUY = (
    *("break-even", "karlin", "kumar-det:lam=0.404", "kumar-rand:lam=0.404"),
    *("angelopoulos:rho=1.216", "antoniadis:rho=1.216", "follow"),
)
_ON_CALENDARS = ("best-single", "meyerson", "trust", "habit", "blend", "agent:name=permit")
_LEAST_WORST = "minimax:randomized=true"

TASKS = {
    "paper": Task(
        "MultiSkiRental-v0", (*_ON_ANY_MENU, "agent:name=paper", "bayes"), "bayes", 20_000
    ),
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
}
