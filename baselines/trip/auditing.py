"""A policy's expected ratio for every trip length, on one menu with one prediction.

A policy learns only that the trip goes on, so one walk to the horizon prices every length.
"""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from baselines import schedule
from baselines.optimal import paths, programs
from baselines.players import GamePlayer, Player
from baselines.policy import Guarantee, NotIntegrable, as_key, fitted, for_problem, guarantee_in
from baselines.scoring.contest import policy_seeds
from baselines.scoring.results import t95
from baselines.scoring.terms import AuditTerms
from baselines.trip.contest import Contest
from baselines.trip.playing import as_player, walked
from ski_env.menu import Menu, period
from ski_env.plumbing.checks import MAX_DAYS, Floats
from ski_env.problems import TRIP
from ski_env.trip.setting import Setting

PROBES = 32
"""Walks with different seeds that must agree, before a policy is assumed deterministic."""
CHECKS = 3
"""The same for one that claims to be, before it is believed."""


@dataclass
class Audit:
    """What `audit` found.

    Attributes:
        ratios: The expected ratio for T = 1..horizon.
        ci95: If the policy was sampled, half the width of each ratio's 95% interval; else None.
        method: How the ratios were found, in words.
        guarantee: The policy's stated bounds. `broken` and `doubt` say if the ratios pass them.
        accuracy: How far a ratio that was integrated may be from the truth.
    """

    policy: str
    menu: Menu
    prediction: int
    ratios: Floats = field(repr=False)
    ci95: Floats | None = field(repr=False)
    method: str
    guarantee: Guarantee
    accuracy: float = field(default=0.0, repr=False)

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
    def consistency(self) -> float | None:
        """The ratio when the prediction is right; None if it is past the horizon."""
        return float(self.ratios[self.prediction - 1]) if self.prediction <= self.horizon else None

    @property
    def broken(self) -> str:
        """How the ratios disprove the policy's guarantee, in words; empty if they do not."""
        return self._past_bounds("breaks", 0 if self.ci95 is None else 2 * self.ci95)

    @property
    def doubt(self) -> str:
        """Where sampled ratios pass the guarantee, but by too little to be sure; or empty."""
        if self.ci95 is None or self.broken:
            return ""
        found = self._past_bounds("may break", 0)
        return found and f"{found} More samples would tell."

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
        shown = (*keys, *(key for key in ("broken", "doubt") if getattr(self, key)))
        return f"Audit({', '.join(f'{key}={getattr(self, key)!r}' for key in shown)})"

    def as_dict(self, ratios: bool = True) -> dict[str, Any]:
        """The findings as plain data, with or without the ratio for every length."""
        keys = "policy", "method", "worst", "worst_days", "consistency"
        plain = {key: getattr(self, key) for key in keys} | {"proven": self.guarantee._asdict()}
        plain |= {key: getattr(self, key) for key in ("broken", "doubt") if getattr(self, key)}
        if ratios:
            plain["ratios"] = self.ratios.tolist()
            plain["ci95"] = None if self.ci95 is None else self.ci95.tolist()
        return plain

    def best_possible(self, randomized: bool = False) -> float:
        """The least worst case that any policy has on this menu, up to this horizon."""
        return (programs if randomized else paths).least_robustness(self.menu, self.horizon)


def default_horizon(menu: Menu, expected: int) -> int:
    """Twice the most of: 200, the expected trip, the longest option, the day forever pays off."""
    finite = menu.days < math.inf
    spans = [200, expected, *menu.days[finite]]
    if finite.any() and not finite.all():
        spans.append(menu.costs[~finite].min() / (menu.costs / menu.days)[finite].min())
    return math.ceil(min(2 * max(spans), MAX_DAYS) - 1e-6)


def audit_trips(label: str, policy: Any, terms: AuditTerms) -> Audit:
    """`baselines.audit` on trips."""
    policy, menu, prediction = for_problem(TRIP, label, policy), terms.menu, terms.prediction
    horizon = default_horizon(menu, prediction) if terms.horizon is None else terms.horizon
    setting = Setting(menu=menu, horizon=horizon, robustness=terms.robustness)
    upfront = Contest.is_upfront(terms.billing, setting)
    player = as_player(fitted(policy, setting), setting, alone=True)
    found = _stated(player, terms, upfront) or _walked(player, terms, upfront)
    opt, proven = menu.opts(setting.horizon)[1:], guarantee_in(setting, player.policy)
    ci95 = None if found.ci95 is None else found.ci95 / opt
    ratios = found.spent / opt
    return Audit(label, menu, prediction, ratios, ci95, found.method, proven, found.accuracy)


class _Spending(NamedTuple):
    """The mean spending by each day, and how well that is known."""

    spent: Floats
    method: str
    ci95: Floats | None = None
    accuracy: float = 0.0


def _stated(player: Player, terms: AuditTerms, upfront: bool) -> _Spending | None:
    """The spending that the policy works out for itself, if it can and no shield changes it."""
    offers, shielded = player.offers, terms.robustness is not None
    if not offers.payments or (shielded and not offers.deterministic):
        return None
    try:  # even under a shield, as this may test the claim to be deterministic
        payments = offers.payments(terms.menu, terms.prediction, player.rules.horizon, upfront)
    except NotIntegrable:
        return None
    if shielded:
        return None
    if offers.accuracy:
        method = f"integrated over the draw, to {offers.accuracy:g}"
    else:
        method = "exact: one walk" if offers.deterministic else "exact: integrated"
    return _Spending(payments.cumsum(), method, accuracy=offers.accuracy)


def _walked(player: Player, terms: AuditTerms, upfront: bool) -> _Spending:
    """The spending on walks to the horizon, with a new seed for each."""
    seeds = policy_seeds(as_key(terms.seed), np.arange(terms.samples)).tolist()
    walks = (_one_walk(player, terms, upfront, seed) for seed in seeds)
    first, deterministic = next(walks), player.offers.deterministic
    total, squares = np.zeros((2, len(first)))  # of the differences from the first walk
    for count, spent in enumerate(walks, 2):
        total += spent - first
        squares += (spent - first) ** 2
        if deterministic and count == min(CHECKS, len(seeds)) and not squares.any():
            return _Spending(first, "exact: one walk")
        if deterministic is None and count == min(PROBES, len(seeds)) and not squares.any():
            return _Spending(first, f"assumed deterministic: one walk, the same for {count} seeds")
    variance = np.maximum(squares - total**2 / count, 0) / (count - 1)
    ci95 = t95(count) * np.sqrt(variance / count)
    method = f"sampled: {count:,} walks"
    if not np.array_equal(first, _one_walk(player, terms, upfront, seeds[0])):
        # It has randomness of its own; or it remembers, and then the walks are not independent.
        method += " in a row, which its seed does not repeat"
    return _Spending(first + total / count, method, ci95)


def _one_walk(player: Player, terms: AuditTerms, upfront: bool, seed: int) -> Floats:
    """The spending by each day, with one seed."""
    menu, horizon = terms.menu, player.rules.horizon
    whole_plans = upfront and player.offers.appends_plans

    def scheduled(upfront: bool) -> Floats:
        runs = player.policy.schedule(menu, terms.prediction, horizon, seed)
        return schedule.payments(runs, menu, horizon, upfront)

    if not isinstance(player, GamePlayer):
        return scheduled(whole_plans).cumsum()
    paid = schedule.payments(walked(player, terms.prediction, seed), menu, horizon)
    # A subclass has the plans that it inherits only if it buys just those.
    if whole_plans and np.allclose(paid, scheduled(False), 1e-9, 0):
        paid = scheduled(True)
    return paid.cumsum()
