"""A policy's expected ratio for every trip length, on one menu with one prediction."""

import contextlib
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from baselines import schedule
from baselines.optimal import paths, programs
from baselines.permits.auditing import audit_calendars
from baselines.policy import Guarantee, Policy, _NotIntegrable, as_key, extras, fitted, guarantee_of
from baselines.registry import resolve
from baselines.trip.contest import check_billing, policy_seeds, purchases
from ski_env.common.given import as_menu
from ski_env.menu import Menu, period
from ski_env.permits.setting import SPELLS
from ski_env.plumbing.checks import MAX_DAYS, Floats, InputError, Ints, as_prediction, one_of, whole
from ski_env.trip.setting import Setting

PREDICTION = 30
PROBES = 32
"""Walks with different seeds that must agree, before a policy is assumed deterministic."""


@dataclass
class Audit:
    """What `audit` found.

    Attributes:
        ratios: The expected ratio for T = 1..horizon.
        ci95: If the policy was sampled, half the width of each ratio's 95% interval; else None.
        method: How the ratios were found, in words.
        guarantee: The policy's stated bounds. `broken` says if the ratios pass them.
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
        margin = 1e-6 + self.accuracy + (0 if self.ci95 is None else 2 * self.ci95)
        least, (consistency, robustness) = self.ratios - margin, self.guarantee
        trips = [("robustness", robustness, int(least.argmax()) + 1)]
        trips += [("consistency", consistency, self.prediction)] * (self.consistency is not None)
        return " ".join(
            f"{self.policy} breaks its stated {kind} of {bound:.6g}: on a trip of "
            f"{period(days)} its ratio is {self.ratios[days - 1]:.6g}."
            for kind, bound, days in trips
            if least[days - 1] > bound
        )

    def __repr__(self) -> str:
        keys = "policy", "menu", "prediction", "worst", "method", "guarantee"
        shown = (*keys, "broken") if self.broken else keys
        return f"Audit({', '.join(f'{key}={getattr(self, key)!r}' for key in shown)})"

    def as_dict(self, ratios: bool = True) -> dict[str, Any]:
        """The findings as plain data, with or without the ratio for every length."""
        keys = "policy", "method", "worst", "worst_days", "consistency"
        plain = {key: getattr(self, key) for key in keys} | {"proven": self.guarantee._asdict()}
        if self.broken:
            plain["broken"] = self.broken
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


def audit(
    policy: str | Policy,
    menu: Any,
    prediction: float = PREDICTION,
    horizon: int | None = None,
    billing: str = "lazy",
    *,
    robustness: float | None = None,
    samples: int = 1000,
    seed: int = 0,
    scenario: str | None = None,
    forecast: Any = None,
    progress: bool = False,
) -> Any:
    """Find a policy's expected ratio for every trip length up to the horizon.

    A policy learns only that the trip goes on, so one walk to the horizon prices every length.

    On scattered days it finds the policy's worst calendar instead: among all of them up to 16 days,
    the default horizon, and by a search beyond that. The problem is scattered days if `scenario` or
    `forecast` is given, or if the policy is meant for nothing else.

    Args:
        policy: A name for `make`, or a policy.
        menu: Any form that the environment takes.
        prediction: The prediction that the policy is given.
        horizon: The longest trip; see `default_horizon`.
        billing: "lazy" or "upfront".
        robustness: Audit the policy under the environment's shield.
        samples: The number of walks for a random policy that cannot be integrated.
        seed: Fixes the seeds of those walks.
        scenario: "spells", to audit on scattered days.
        forecast: The chance for each day, or for all, that the policy is given there; a half.
        progress: Whether to show a progress bar there.

    Returns:
        An `Audit`; or on scattered days, a `baselines.permits.CalendarAudit`.

    Example:
        >>> result = audit("break-even", [(1, 1), ("forever", 100)], horizon=400)
        >>> round(result.worst, 6), result.worst_days
        (1.99, 100)
        >>> result = audit("meyerson", [(1, 1), (5, 3)], horizon=8)
        >>> round(result.worst, 3), result.needed, result.method
        (1.667, [1, 2, 3], 'exact: all 255 calendars')
    """
    label, player = resolve(policy)
    menu, prediction = as_menu(menu), as_prediction(prediction)
    if _is_scattered([player], scenario, forecast):
        if prediction != PREDICTION or billing != "lazy":
            raise InputError(
                "prediction and billing are for one unbroken trip. An audit on scattered days "
                "takes a forecast: the chance that a day is needed."
            )
        terms = forecast, horizon, robustness, whole("samples", samples, 2), seed, progress
        return audit_calendars(label, player, menu, *terms)
    horizon = default_horizon(menu, prediction) if horizon is None else horizon
    setting = Setting(menu=menu, horizon=horizon, robustness=robustness)
    upfront, samples = check_billing(billing, setting), whole("samples", samples, 2)
    player = fitted(player, setting)
    opt = menu.opts(setting.horizon)[1:]

    offered, spread, accuracy, method = extras(player), None, 0.0, ""
    if offered.payments and offered.deterministic and setting.robustness is not None:
        offered.payments(menu, prediction, setting.horizon, False)  # which may test that claim
    elif offered.payments and setting.robustness is None:
        with contextlib.suppress(_NotIntegrable):
            spent = offered.payments(menu, prediction, setting.horizon, upfront).cumsum()
            accuracy = offered.accuracy
            method = "exact: one walk" if offered.deterministic else "exact: integrated"
            method = f"integrated over the draw, to {accuracy:g}" if accuracy else method
    if not method:
        seeds = policy_seeds(as_key(seed), np.arange(samples))
        spent, spread, method = _walked(player, setting, menu, prediction, upfront, seeds)
    proven = guarantee_of(player, menu)
    if setting.robustness is not None:  # the shield voids a policy's own proof, and gives its own
        proven = Guarantee(setting.robustness, setting.robustness)
    ci95 = None if spread is None else spread / opt
    return Audit(label, menu, prediction, spent / opt, ci95, method, proven, accuracy)


def _is_scattered(policies: list[Any], scenario: str | None, forecast: Any) -> bool:
    if scenario is not None:
        one_of("scenario of an audit", scenario, [SPELLS])
    own = any(extras(policy).problem == "permits" for policy in policies)
    return own or scenario is not None or forecast is not None


def _walked(
    policy: Any, setting: Setting, menu: Menu, prediction: int, upfront: bool, seeds: Ints
) -> tuple[Floats, Floats | None, str]:
    """The mean spending by each day, its interval if it varies, and the method."""
    offered, horizon, samples = extras(policy), setting.horizon, len(seeds)

    def spending(walk: int) -> Floats:
        seed, whole_plans = int(seeds[walk]), upfront and offered.appends_plans
        if offered.schedule and setting.robustness is None:
            runs = offered.schedule(menu, prediction, horizon, seed)
            return schedule.payments(runs, menu, horizon, whole_plans).cumsum()
        paid = schedule.payments(purchases(policy, setting, prediction, seed), menu, horizon)
        if whole_plans:  # a subclass has the plans that it inherits if it buys just those
            runs = policy.schedule(menu, prediction, horizon, seed)
            if np.allclose(paid, schedule.payments(runs, menu, horizon), 1e-9, 0):
                paid = schedule.payments(runs, menu, horizon, True)
        return paid.cumsum()

    first, deterministic = spending(0), offered.deterministic
    if deterministic:
        return first, None, "exact: one walk"
    total, squares = np.zeros((2, setting.horizon))
    for i in range(1, samples):
        change = spending(i) - first
        total += change
        squares += change**2
        if deterministic is None and i + 1 == min(PROBES, samples) and not squares.any():
            return first, None, f"assumed deterministic: one walk, the same for {i + 1} seeds"
    variance = np.maximum(squares - total**2 / samples, 0) / (samples - 1)
    return (
        first + total / samples,
        1.96 * np.sqrt(variance / samples),
        f"sampled: {samples:,} walks",
    )
