"""The paper's measure of a policy: its consistency and its robustness, over all predictions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from baselines.policy import Guarantee
from baselines.scoring.results import highest_and_ci95
from baselines.scoring.terms import AuditTerms, log_spaced
from baselines.trip.auditing import Auditor, default_horizon
from baselines.trip.findings import MOST_SAMPLED, Finding, find
from baselines.trip.ratio_map import RatioMap, ratio_map
from ski_env.menu import Menu
from ski_env.plumbing.checks import MAX_DAYS, Floats, InputError, Ints

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FAR = 1.2, 1.5, 2, 2.7, 3.5, 5, 7, 10, 14, 19, 25
"""The predictions past the horizon that are audited too, as multiples of it."""
MOST_HOURS, MOST_HOURS_WEIGHING = 2, 0.2
"""The default predictions are refused if they would take over so many hours. Weighted states give
up sooner, and take as few predictions as walks do."""


@dataclass
class Certificate:
    """What `certify` found.

    Attributes:
        consistency: The highest expected ratio when the prediction is right. It is None if every
            prediction is past the horizon.
        robustness: The highest expected ratio of all, with predictions past the horizon too.
        worst_prediction: The least prediction at which the robustness is met.
        worst_days: The shortest trip that meets it there.
        consistency_ci95: Half the width of its 95% interval, which is 0 if it is exact.
        robustness_ci95: The same for the robustness. Both allow for their being maxima.
        predictions: Those that were audited, in order.
        worsts: The highest ratio at each of them. For a written algorithm with a draw, this and
            `if_right` are rougher where they are not near their maximum.
        if_right: The ratio on the predicted trip at each; NaN past the horizon.
        method, guarantee, broken, doubt, note, exact: As in an `Audit`.
        beyond: The highest ratio with a prediction past the horizon. It is None if the
            predictions were listed.
        beyond_prediction, beyond_ci95: The least prediction at which that is met, and its interval.
        cells: What `figure` draws.
    """

    policy: str
    menu: Menu
    horizon: int
    consistency: float | None
    robustness: float
    worst_prediction: int
    worst_days: int
    consistency_ci95: float
    robustness_ci95: float
    predictions: Ints = field(repr=False)
    worsts: Floats = field(repr=False)
    if_right: Floats = field(repr=False)
    method: str
    guarantee: Guarantee
    broken: str
    doubt: str
    note: str
    exact: bool = False
    beyond: float | None = field(default=None, repr=False)
    beyond_prediction: int | None = field(default=None, repr=False)
    beyond_ci95: float = field(default=0.0, repr=False)
    cells: RatioMap | None = field(default=None, repr=False)

    def figure(self) -> "Figure":
        """A matplotlib figure of the expected ratio by prediction and trip."""
        from baselines.trip import pictures

        if self.cells is None:
            raise InputError(
                "This certificate was saved without its map. Certify the policy again."
            )
        return pictures.ratio_map(self)

    def as_dict(self, arrays: bool = True) -> dict[str, Any]:
        """The findings as plain data, with or without those for each prediction."""
        plain = {each.name: getattr(self, each.name) for each in fields(self)}
        del plain["menu"], plain["guarantee"], plain["cells"]
        for key in "predictions", "worsts", "if_right":
            values = plain.pop(key).tolist()
            if arrays:
                plain[key] = [None if np.isnan(value) else value for value in values]
        return plain | {"proven": self.guarantee._asdict()}


def far_predictions(menu: Menu, horizon: int) -> list[int]:
    """A dozen past the horizon, spread in log days. A short horizon gets up to three more."""
    far = [horizon + 1, *(times * horizon for times in FAR)]
    far += [max(far[-1], times * default_horizon(menu, 1)) for times in (1, 5, 25)]
    return sorted({math.ceil(min(days, MAX_DAYS)) for days in far} - {horizon})


def certify_trips(
    label: str, policy: Any, terms: AuditTerms, listed: Sequence[int] | None
) -> Certificate:
    """`baselines.certify`, at these predictions, or with None at all."""
    auditor = Auditor(label, policy, terms)
    tried, far = _predictions(auditor, listed)
    if not listed and (hours := _hours(auditor, tried)) > MOST_HOURS:
        raise InputError(
            f"To audit {label} at {len(tried):,} predictions would take about {hours:,.0f} hours. "
            "List some, as in predictions=[7, 30, 365], or give a shorter horizon. On the command "
            "line, give one --prediction."
        )
    try:
        findings = find(auditor, tried, always=listed or far, shown=terms.progress)
    except LookupError as error:  # as from a table that ends at the horizon
        if not far:
            raise
        raise InputError(
            f"{label} raised {error!r}, and was given predictions of up to {far[-1]:,} days. If it "
            f"takes none past the horizon, list the others: predictions=range(1, "
            f"{auditor.horizon + 1}), or on the command line, sweep's --prediction."
        ) from error
    worst, robustness, robustness_ci95 = _highest(findings)
    consistency, consistency_ci95 = None, 0.0
    if within := [(f.if_right, f.right_margin) for f in findings if not np.isnan(f.if_right)]:
        consistency, consistency_ci95 = highest_and_ci95(*np.transpose(within))

    predictions = np.array([finding.prediction for finding in findings])
    by_harm = sorted(findings, key=lambda finding: -finding.worst)
    certificate = Certificate(
        policy=label,
        menu=terms.menu,
        horizon=auditor.horizon,
        consistency=consistency,
        robustness=robustness,
        worst_prediction=worst.prediction,
        worst_days=worst.worst_days,
        consistency_ci95=consistency_ci95,
        robustness_ci95=robustness_ci95,
        predictions=predictions,
        worsts=np.array([finding.worst for finding in findings]),
        if_right=np.array([finding.if_right for finding in findings]),
        method=_method(findings, auditor.horizon, far, listed),
        guarantee=auditor.guarantee,
        broken=next((finding.broken for finding in by_harm if finding.broken), ""),
        doubt=next((finding.doubt for finding in by_harm if finding.doubt), ""),
        note=auditor.note,
        exact=all(finding.exact for finding in findings),
        cells=ratio_map(predictions, [finding.row for finding in findings], auditor.horizon),
    )
    if far:
        worst, certificate.beyond, certificate.beyond_ci95 = _highest(findings[-len(far) :])
        certificate.beyond_prediction = worst.prediction
    return certificate


def hours_to_certify(
    label: str, policy: Any, terms: AuditTerms, listed: Sequence[int] | None
) -> float:
    """About the time that `certify_trips` takes. It grows as the horizon squared."""
    auditor = Auditor(label, policy, terms)
    return _hours(auditor, _predictions(auditor, listed)[0])


def _hours(auditor: Auditor, predictions: Sequence[int]) -> float:
    sampled = min(len(predictions), MOST_SAMPLED + len(FAR))
    return auditor.walks.hours(len(predictions), sampled, auditor.samples)


def _predictions(auditor: Auditor, listed: Sequence[int] | None) -> tuple[Sequence[int], list[int]]:
    """Those to audit; and of them, the far ones that were added."""
    if listed:
        return listed, []
    far = far_predictions(auditor.menu, auditor.horizon)
    every = [*range(1, auditor.horizon + 1), *far]
    if auditor.walks.chances and _hours(auditor, every) > MOST_HOURS_WEIGHING:
        return [*log_spaced(auditor.horizon, MOST_SAMPLED), *far], far
    return every, far


def _highest(findings: list[Finding]) -> tuple[Finding, float, float]:
    """The first finding with the highest ratio of all, that ratio, and its interval."""
    ratio, ci95 = highest_and_ci95(*np.transpose([(f.worst, f.worst_margin) for f in findings]))
    return next(f for f in findings if f.worst >= ratio * (1 - 1e-12)), ratio, ci95


def _method(
    findings: list[Finding], horizon: int, far: list[int], listed: Sequence[int] | None
) -> str:
    """The audits' methods, with any that is not exact first; and which predictions they had."""
    how = " or ".join(method for _, method in sorted({(f.exact, f.method) for f in findings}))
    if listed:
        return f"{how}; {len(listed):,} prediction{'s' if len(listed) > 1 else ''}"
    within, beyond = len(findings) - len(far), f"and {len(far)} past the horizon"
    if within < horizon:
        return f"worst found at {within:,} of {horizon:,} predictions {beyond}; {how}"
    return f"{how}; all predictions from 1 to {horizon:,}, {beyond}"
