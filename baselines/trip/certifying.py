"""The paper's measure of a policy: its consistency and its robustness, over all predictions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np

from baselines.policy import Guarantee, joined_notes
from baselines.progress import progress_bar
from baselines.scoring.results import highest_and_ci95
from baselines.scoring.terms import AuditTerms
from baselines.trip.auditing import Audit, Auditor
from ski_env.menu import Menu
from ski_env.plumbing.checks import MAX_DAYS, Floats, InputError, Ints

MOST_SAMPLED = 25
"""The most predictions at which a policy is sampled, unless they were listed."""
BEYOND = 2, 5, 25
"""The predictions past the horizon that are audited too, as multiples of it."""
ALWAYS_TRIED, MOST_HOURS, MOST_HOURS_WEIGHING = 3000, 2, 0.2
"""Past this horizon, all the predictions are refused if they would take over so many hours.
Weighted states give up sooner, and take as few predictions as walks do."""


@dataclass
class Certificate:
    """What `certify` found.

    Attributes:
        consistency: The highest expected ratio when the prediction is right. It is None if every
            prediction is past the horizon.
        robustness: The highest expected ratio of all.
        worst_prediction: The least prediction at which the robustness is met.
        worst_days: The shortest trip that meets it there.
        consistency_ci95: Half the width of its 95% interval, which is 0 if it is exact.
        robustness_ci95: The same for the robustness. Both allow for their being maxima.
        predictions: Those that were audited, in order.
        worsts: The highest ratio at each of them.
        if_right: The ratio on the predicted trip at each; NaN past the horizon.
        method, guarantee, broken, doubt, note, exact: As in an `Audit`.
        beyond: The highest ratio with a prediction of 2, 5 or 25 times the horizon. It is no part
            of the robustness, and is None if the predictions were listed.
        beyond_prediction, beyond_ci95: The least of those at which it is met, and its interval.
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

    @property
    def is_worse_beyond(self) -> bool:
        """Whether a prediction past the horizon takes the ratio over the robustness's interval."""
        highest = self.robustness + self.robustness_ci95
        return self.beyond is not None and self.beyond > highest * (1 + 1e-6)

    def __repr__(self) -> str:
        shown = [each.name for each in fields(self) if each.repr]
        shown += ["beyond", "beyond_prediction"] if self.is_worse_beyond else []
        return f"Certificate({', '.join(f'{key}={getattr(self, key)!r}' for key in shown)})"

    def as_dict(self, arrays: bool = True) -> dict[str, Any]:
        """The findings as plain data, with or without those for each prediction."""
        plain = {each.name: getattr(self, each.name) for each in fields(self)}
        del plain["menu"], plain["guarantee"]
        for key in "predictions", "worsts", "if_right":
            values = plain.pop(key).tolist()
            if arrays:
                plain[key] = [None if np.isnan(value) else value for value in values]
        return plain | {"proven": self.guarantee._asdict()}


class _Finding(NamedTuple):
    """What is kept of an audit, as all their ratios would take horizon squared in memory."""

    prediction: int
    worst: float
    worst_margin: float
    worst_days: int
    if_right: float
    right_margin: float
    method: str
    exact: bool
    broken: str
    doubt: str


def log_spaced(longest: int, count: int) -> list[int]:
    """So many whole days from 1 to `longest`, spread evenly in log days, without the repeats."""
    return sorted({round(longest ** (i / (count - 1))) for i in range(count)})


def certify_trips(
    label: str, policy: Any, terms: AuditTerms, listed: Sequence[int] | None
) -> Certificate:
    """`baselines.certify`, at these predictions, or with None at all."""
    auditor = Auditor(label, policy, terms)
    tried = listed or _affordable(auditor)
    findings = sorted(_findings(auditor, tried, len(listed) if listed else MOST_SAMPLED, terms))
    worst, robustness, robustness_ci95 = _highest(findings)
    consistency, consistency_ci95 = None, 0.0
    if within := [(f.if_right, f.right_margin) for f in findings if not np.isnan(f.if_right)]:
        consistency, consistency_ci95 = highest_and_ci95(*np.transpose(within))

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
        predictions=np.array([finding.prediction for finding in findings]),
        worsts=np.array([finding.worst for finding in findings]),
        if_right=np.array([finding.if_right for finding in findings]),
        method=_method(findings, len(listed) if listed else auditor.horizon, listed is None),
        guarantee=auditor.guarantee,
        broken=next((finding.broken for finding in by_harm if finding.broken), ""),
        doubt=next((finding.doubt for finding in by_harm if finding.doubt), ""),
        note=auditor.note,
        exact=all(finding.exact for finding in findings),
    )
    return certificate if listed else _with_beyond(certificate, auditor, terms)


def _affordable(auditor: Auditor) -> Sequence[int]:
    """All the predictions, if that is not too much work. It grows as the horizon squared."""
    horizon, walks = auditor.horizon, auditor.walks
    hours = horizon**2 * walks.seconds_a_day() / 3600 if horizon > ALWAYS_TRIED else 0
    if walks.weighs and hours > MOST_HOURS_WEIGHING:
        return log_spaced(horizon, MOST_SAMPLED)
    if hours > MOST_HOURS:
        raise InputError(
            f"To audit {auditor.label} at all {horizon:,} predictions would take about "
            f"{hours:,.0f} hours. List some, as in predictions=[7, 30, 365], or give a shorter "
            "horizon. On the command line, give one --prediction."
        )
    return range(1, horizon + 1)


def _highest(findings: list[_Finding]) -> tuple[_Finding, float, float]:
    """The first finding with the highest ratio of all, that ratio, and its interval."""
    ratio, ci95 = highest_and_ci95(*np.transpose([(f.worst, f.worst_margin) for f in findings]))
    return next(f for f in findings if f.worst >= ratio * (1 - 1e-12)), ratio, ci95


def _with_beyond(certificate: Certificate, auditor: Auditor, terms: AuditTerms) -> Certificate:
    """Add what happens past the horizon, where the environment deals predictions too."""
    far = sorted({min(times * auditor.horizon, MAX_DAYS) for times in BEYOND})
    try:
        worst, ratio, ci95 = _highest(sorted(_findings(auditor, far, len(far), terms)))
    except Exception as error:  # a user's policy may fail in any way, but the pair still holds
        failure = f"could not be audited past the horizon, as it raised {error!r}"
        return replace(certificate, note=joined_notes(auditor.note, failure))
    return replace(
        certificate,
        beyond=ratio,
        beyond_prediction=worst.prediction,
        beyond_ci95=ci95,
        broken=certificate.broken or worst.broken,
        note=auditor.note,
    )


def _findings(
    auditor: Auditor, predictions: Sequence[int], most: int, terms: AuditTerms
) -> Iterator[_Finding]:
    """One for each prediction that needs no sampled walks, and for at most so many others."""
    left = []
    with progress_bar(f"Auditing {auditor.label}", len(predictions), terms.progress) as advance:
        for prediction, audit in zip(predictions, auditor.unsampled(predictions), strict=True):
            if audit is None:
                left.append(prediction)
            else:
                yield _finding(audit, len(predictions))
            advance(1)
    if len(left) > most:
        left = [left[place - 1] for place in log_spaced(len(left), most)]
    with progress_bar(f"Sampling {auditor.label}", len(left), terms.progress) as advance:
        for prediction in left:
            yield _finding(auditor.sampled(prediction, terms.samples, auditor.horizon), len(left))
            advance(1)


def _finding(audit: Audit, among: int) -> _Finding:
    """The margins are those of an audit that is one among so many."""
    worst = highest_and_ci95(audit.ratios, audit.margins(among * audit.horizon))
    if_right, margin = audit.consistency or np.nan, audit.consistency_margin(among)
    broken, doubt = (
        said and f"With the prediction {audit.prediction:,}: {said}"
        for said in (audit.broken, audit.doubt)
    )
    ratios = *worst, audit.worst_days, if_right, margin
    return _Finding(audit.prediction, *ratios, audit.method, audit.exact, broken, doubt)


def _method(findings: list[_Finding], asked: int, is_all: bool) -> str:
    """The audits' methods, with any that is not exact first; and how many predictions they had."""
    methods = [method for _, method in sorted({(f.exact, f.method) for f in findings})]
    how = " or ".join(methods)
    if len(findings) < asked:
        return f"worst found at {len(findings):,} of {asked:,} predictions; {how}"
    if is_all:
        return f"{how}; all predictions from 1 to {asked:,}"
    return f"{how}; {asked:,} prediction{'s' if asked > 1 else ''}"
