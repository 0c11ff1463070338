"""Finding a policy's worst case, on either problem."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from baselines.by_problem import PROBLEMS, Problem
from baselines.policy import Policy, extras
from baselines.registry import resolve
from baselines.scoring.terms import PREDICTION, AuditTerms
from baselines.trip.certifying import Certificate, certify_trips
from ski_env.plumbing.checks import InputError, as_prediction, one_of
from ski_env.problems import TRIP, problem_of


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
        horizon: The longest trip; see `baselines.trip.auditing.default_horizon`.
        billing: "lazy" or "upfront".
        robustness: Audit the policy under the environment's shield.
        samples: For a random policy that cannot be integrated, the number of walks; or if it has
            `act_probabilities`, of weighted states a day.
        seed: Fixes the draws of those.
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
    terms = AuditTerms(
        menu, prediction, forecast, horizon, billing, robustness, samples, seed, progress
    )
    label, given = resolve(policy)
    problem = problem_of_audit([given], scenario, forecast)
    return problem.audit(label, given, terms.checked())


def certify(
    policy: str | Policy,
    menu: Any,
    horizon: int | None = None,
    billing: str = "lazy",
    *,
    predictions: Iterable[float] | None = None,
    robustness: float | None = None,
    samples: int = 1000,
    seed: int = 0,
    scenario: str | None = None,
    forecast: Any = None,
    progress: bool = False,
) -> Certificate:
    """Find a policy's consistency and robustness, by an audit at every prediction.

    Consistency is the highest ratio when the prediction is right, and robustness the highest on
    any trip. The other arguments are those of `audit`, but scattered days have no such pair.

    Args:
        predictions: By default, each from 1 to the horizon, and a dozen far past it. Of those
            within it at which a policy takes many walks, it then gets at most 25, spread evenly in
            log days. That default is refused if it would take hours.

    Example:
        >>> pair = certify("follow", [(1, 1), ("forever", 10)], horizon=20)
        >>> pair.consistency, pair.robustness, pair.worst_prediction, pair.worst_days
        (1.0, 10.0, 10, 1)
    """
    label, given = resolve(policy)
    check_has_predictions(problem_of_audit([given], scenario, forecast))
    listed = listed_predictions(predictions)
    longest = listed[-1] if listed else PREDICTION  # which sets the default horizon
    terms = AuditTerms(menu, longest, None, horizon, billing, robustness, samples, seed, progress)
    return certify_trips(label, given, terms.checked(), listed)


def listed_predictions(predictions: Iterable[float] | None) -> list[int] | None:
    """The different ones, in whole days and in order."""
    if predictions is None:
        return None
    if isinstance(predictions, str) or not np.iterable(predictions):
        raise InputError(f"predictions must be a list of days, not {predictions!r}.")
    if not (listed := sorted(set(map(as_prediction, predictions)))):
        raise InputError("There is no prediction to audit: the list is empty.")
    return listed


def check_has_predictions(problem: Problem) -> None:
    """Refuse to certify on any problem but one trip."""
    if problem.name != TRIP:
        raise InputError(
            "Only one unbroken trip has predictions to go through. On scattered days, an audit "
            "takes one forecast."
        )


def problem_of_audit(policies: list[Any], scenario: str | None, forecast: Any) -> Problem:
    """The problem on which `audit` plays these policies."""
    if scenario is not None:
        # An audit draws no episodes, so a scenario serves only to name a problem other than trips.
        others = (problem.setting for problem in PROBLEMS.values() if problem.name != TRIP)
        one_of(
            "scenario of an audit", scenario, [n for each in others for n in each.scenario_names]
        )
    declared = [extras(policy).problem for policy in policies]
    return PROBLEMS[problem_of({"scenario": scenario, "forecasts": forecast}, declared)]
