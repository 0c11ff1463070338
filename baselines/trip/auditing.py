"""A policy's expected ratio for every trip length, on one menu with one prediction."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from baselines.optimal import paths, programs
from baselines.policy import Guarantee, fitted, for_problem, guarantee_in, joined_notes, note_of
from baselines.scoring.results import held_together, highest_and_ci95, unseen_purchase
from baselines.scoring.terms import AuditTerms
from baselines.trip.contest import Contest
from baselines.trip.playing import as_player, billing_note
from baselines.trip.walks import Spending, Walks
from ski_env.menu import Menu, period
from ski_env.plumbing.checks import MAX_DAYS, Floats
from ski_env.problems import TRIP
from ski_env.trip.setting import Setting

REMARKS = ("broken", "doubt", "note")
"""The findings that are shown only if there is something to say."""


@dataclass
class Audit:
    """What `audit` found.

    Attributes:
        ratios: The expected ratio for T = 1..horizon.
        ci95: If the ratios were sampled, half the width of each one's 95% interval; else None.
        method: How the ratios were found, in words.
        guarantee: The policy's stated bounds. `broken` and `doubt` say if the ratios pass them.
        accuracy: How far a ratio that was integrated may be from the truth.
        note: What the policy says of itself, such as a doubt about how a model was trained.
        samples: The number of walks, if the ratios are their mean.
        exact: Whether the ratios are no estimates.
    """

    policy: str
    menu: Menu
    prediction: int
    ratios: Floats = field(repr=False)
    ci95: Floats | None = field(repr=False)
    method: str
    guarantee: Guarantee
    accuracy: Floats | float = field(default=0.0, repr=False)
    note: str = ""
    samples: float = field(default=math.inf, repr=False)
    exact: bool = False

    @property
    def horizon(self) -> int:
        """The longest trip that was audited."""
        return len(self.ratios)

    @property
    def worst(self) -> float:
        """The highest expected ratio."""
        return float(self.ratios.max())

    @property
    def worst_days(self) -> int:
        """The shortest trip that has it."""
        return int(np.argmax(self.ratios >= self.worst * (1 - 1e-12))) + 1

    @property
    def worst_ci95(self) -> float:
        """Half the width of a 95% interval for `worst`, which allows for its being a maximum."""
        return highest_and_ci95(self.ratios, self.margins(self.horizon))[1]

    def margins(self, count: int) -> Floats:
        """How far each ratio may be off, if so many intervals are to hold all at once."""
        if self.ci95 is None:
            return np.full(self.horizon, self.accuracy)
        dearest = self.menu.costs.max() / self.menu.opts(self.horizon)[1:]
        return np.maximum(held_together(self.ci95, count), unseen_purchase(dearest, self.samples))

    @property
    def consistency(self) -> float | None:
        """The ratio when the prediction is right; None if it is past the horizon."""
        return float(self.ratios[self.prediction - 1]) if self.prediction <= self.horizon else None

    def consistency_margin(self, count: int = 1) -> float:
        """Half the width of its 95% interval, as one of so many that hold all at once."""
        return 0.0 if self.consistency is None else float(self.margins(count)[self.prediction - 1])

    @property
    def broken(self) -> str:
        """How the ratios disprove the policy's guarantee, in words; empty if they do not."""
        return self._past_bounds("breaks", 0 if self.ci95 is None else 2 * self.ci95)

    @property
    def doubt(self) -> str:
        """Where sampled ratios pass the guarantee, but by too little to be sure; or empty."""
        if self.ci95 is None or self.broken:
            return ""
        doubt = self._past_bounds("may break", 0)
        return doubt and f"{doubt} More samples would tell."

    def _past_bounds(self, verb: str, margin: Floats | float) -> str:
        least = self.ratios - (1e-6 + self.accuracy + margin)
        trips = [("robustness", self.guarantee.robustness, int(least.argmax()) + 1)]
        if self.consistency is not None:
            trips.append(("consistency", self.guarantee.consistency, self.prediction))
        return " ".join(
            f"{self.policy} {verb} its stated {kind} of {bound:.6g}: on a trip of "
            f"{period(days)} its ratio is {self.ratios[days - 1]:.6g}."
            for kind, bound, days in trips
            if least[days - 1] > bound
        )

    def __repr__(self) -> str:
        keys = "policy", "menu", "prediction", "worst", "method", "guarantee"
        shown = (*keys, *(key for key in REMARKS if getattr(self, key)))
        return f"Audit({', '.join(f'{key}={getattr(self, key)!r}' for key in shown)})"

    def as_dict(self, ratios: bool = True) -> dict[str, Any]:
        """The findings as plain data, with or without the ratio for every length."""
        keys = "policy", "method", "exact", "worst", "worst_days", "consistency"
        plain = {key: getattr(self, key) for key in keys} | {"proven": self.guarantee._asdict()}
        plain |= {key: getattr(self, key) for key in REMARKS if getattr(self, key)}
        if self.ci95 is not None:
            plain["worst_ci95"] = self.worst_ci95
        if ratios:
            plain["ratios"] = self.ratios.tolist()
            plain["ci95"] = None if self.ci95 is None else self.ci95.tolist()
        return plain

    def best_possible(self, randomized: bool = False) -> float:
        """The least worst case here of any deterministic policy, or of any `randomized` one."""
        return least_worst_case(self.menu, self.horizon, randomized)


def least_worst_case(menu: Menu, horizon: int, randomized: bool) -> float:
    """That of the best deterministic policy, or of the best randomized one."""
    return (programs if randomized else paths).least_robustness(menu, horizon)


def default_horizon(menu: Menu, expected: int) -> int:
    """Twice the most of: 200 days, the expected trip, and the menu's own span."""
    return math.ceil(min(2 * max(200, expected, span_of(menu)), MAX_DAYS) - 1e-6)


def span_of(menu: Menu) -> float:
    """The days of its longest finite option; or if that is later, the day forever pays off."""
    finite = menu.days < math.inf
    spans = [1, *menu.days[finite]]
    if finite.any() and not finite.all():
        spans.append(menu.costs[~finite].min() / (menu.costs / menu.days)[finite].min())
    return float(max(spans))


class Auditor:
    """Audits one policy on one menu, at any predictions."""

    def __init__(self, label: str, policy: Any, terms: AuditTerms) -> None:
        self.label, self.menu, self.samples = label, terms.menu, terms.samples
        policy, horizon = for_problem(TRIP, label, policy), terms.horizon
        if horizon is None:
            horizon = default_horizon(self.menu, terms.prediction)
        setting = Setting(menu=self.menu, horizon=horizon, robustness=terms.robustness)
        upfront = Contest.is_upfront(terms.billing, setting)
        player = as_player(fitted(policy, setting), setting)
        self.horizon, self.guarantee = setting.horizon, guarantee_in(setting, player.policy)
        self.walks = Walks(player, upfront, terms.seed)
        self._billing_note = billing_note(player, upfront)
        self._opt = self.menu.opts(self.horizon)[1:]

    @property
    def note(self) -> str:
        """The policy's, as it is after the audits so far."""
        return joined_notes(note_of(self.walks.player.policy), self._billing_note)

    def audit(self, prediction: int) -> Audit:
        """The audit at one prediction, which samples walks only if it must."""
        (audit,) = self.unsampled([prediction])
        return audit or self.sampled(prediction, self.samples, self.horizon)

    def unsampled(self, predictions: Sequence[int]) -> Iterator[Audit | None]:
        """The audit at each prediction; or None, where it takes many walks."""
        spendings = self.walks.unsampled(predictions, self.samples)
        for prediction, spending in zip(predictions, spendings, strict=True):
            yield spending and self._audit(prediction, spending)

    def bounded(self, prediction: int, pair: Floats, rough: bool) -> Audit:
        """A written algorithm's audit, accurate where it may pass (robustness, consistency)."""
        enough = np.full(self.horizon, pair[0])
        enough[prediction - 1 : prediction] = pair.min()
        return self._audit(prediction, self.walks.bounded(prediction, enough, rough))

    def sampled(self, prediction: int, samples: int, days: int) -> Audit:
        """The audit of trips up to so many days, from so many walks."""
        return self._audit(prediction, self.walks.sampled(prediction, samples, days))

    def _audit(self, prediction: int, spending: Spending) -> Audit:
        opt = self._opt[: len(spending.spent)]
        return Audit(
            policy=self.label,
            menu=self.menu,
            prediction=prediction,
            ratios=spending.spent / opt,
            ci95=None if spending.ci95 is None else spending.ci95 / opt,
            method=spending.method,
            guarantee=self.guarantee,
            accuracy=spending.accuracy,
            note=self.note,
            samples=spending.samples,
            exact=spending.exact,
        )


def audit_trips(label: str, policy: Any, terms: AuditTerms) -> Audit:
    """`baselines.audit` on trips."""
    return Auditor(label, policy, terms).audit(terms.prediction)
