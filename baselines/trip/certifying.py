"""The paper's measure of a policy: its consistency and its robustness, over all predictions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from baselines.policy import Guarantee
from baselines.progress import progress_bar
from baselines.scoring.results import highest_and_ci95
from baselines.scoring.terms import AuditTerms
from baselines.trip.auditing import Audit, Auditor
from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats, Ints

MOST_SAMPLED = 25
"""The most predictions at which a policy is sampled, unless they were listed."""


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
        method, guarantee, broken, doubt, note: As in an `Audit`.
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

    def as_dict(self) -> dict[str, Any]:
        """The findings as plain data."""
        plain = {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in vars(self).items()}
        del plain["menu"], plain["guarantee"]
        plain["if_right"] = [None if np.isnan(ratio) else ratio for ratio in plain["if_right"]]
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
    asked = listed or range(1, auditor.horizon + 1)
    found = sorted(_findings(auditor, asked, len(listed) if listed else MOST_SAMPLED, terms))
    every = {key: np.array([getattr(own, key) for own in found]) for key in _Finding._fields}

    robustness, robustness_ci95 = highest_and_ci95(every["worst"], every["worst_margin"])
    worst = next(own for own in found if own.worst >= robustness * (1 - 1e-12))
    consistency, consistency_ci95 = None, 0.0
    if (within := every["prediction"] <= auditor.horizon).any():
        right = every["if_right"][within], every["right_margin"][within]
        consistency, consistency_ci95 = highest_and_ci95(*right)

    by_harm = sorted(found, key=lambda own: -own.worst)
    return Certificate(
        policy=label,
        menu=terms.menu,
        horizon=auditor.horizon,
        consistency=consistency,
        robustness=robustness,
        worst_prediction=worst.prediction,
        worst_days=worst.worst_days,
        consistency_ci95=consistency_ci95,
        robustness_ci95=robustness_ci95,
        predictions=every["prediction"],
        worsts=every["worst"],
        if_right=every["if_right"],
        method=_method(found, len(asked), listed is None),
        guarantee=auditor.guarantee,
        broken=next((own.broken for own in by_harm if own.broken), ""),
        doubt=next((own.doubt for own in by_harm if own.doubt), ""),
        note=auditor.note,
    )


def _findings(
    auditor: Auditor, predictions: Sequence[int], most: int, terms: AuditTerms
) -> Iterator[_Finding]:
    """One for each prediction that has an exact audit, and for at most so many of the others."""
    left = []
    with progress_bar(f"Auditing {auditor.label}", len(predictions), terms.progress) as advance:
        for prediction, audit in zip(predictions, auditor.exact(predictions), strict=True):
            if audit is None:
                left.append(prediction)
            else:
                yield _finding(audit, 1)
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
    return _Finding(
        audit.prediction, *worst, audit.worst_days, if_right, margin, audit.method, broken, doubt
    )


def _method(found: list[_Finding], asked: int, is_all: bool) -> str:
    """The audits' methods, with any that is not exact first; and how many predictions they had."""
    methods = sorted({own.method for own in found}, key=lambda m: (m.startswith("exact"), m))
    how = " or ".join(methods)
    if len(found) < asked:
        return f"worst found at {len(found):,} of {asked:,} predictions; {how}"
    if is_all:
        return f"{how}; all predictions from 1 to {asked:,}"
    return f"{how}; {asked:,} prediction{'s' if asked > 1 else ''}"
