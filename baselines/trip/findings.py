"""The audits behind a certificate: which predictions get one, how finely, and what is kept."""

import contextlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from baselines.policy import NotIntegrable
from baselines.progress import progress_bar
from baselines.scoring.results import highest_and_ci95
from baselines.scoring.terms import log_spaced
from baselines.trip.auditing import Audit, Auditor
from baselines.trip.ratio_map import as_row
from ski_env.plumbing.checks import Floats

MOST_SAMPLED = 25
"""The most predictions within the horizon at which a policy is sampled, unless they were listed."""
IN_FULL = 3
"""Of a written algorithm's predictions that may hold a maximum, so many get all of an audit's
checks. The others are only integrated as finely as it takes to compare them."""


class Finding(NamedTuple):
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
    row: Floats

    @property
    def most(self) -> Floats:
        """The most that its worst ratio, and its ratio on the predicted trip, can be."""
        return np.nan_to_num([self.worst + self.worst_margin, self.if_right + self.right_margin])


def find(
    auditor: Auditor, predictions: Sequence[int], always: Sequence[int], shown: bool
) -> list[Finding]:
    """One for each prediction that needs no sampled walks or is in `always`, and for a few more."""
    if auditor.walks.is_written and len(predictions) > 2 * IN_FULL:
        with contextlib.suppress(NotIntegrable):
            return _rough_then_fine(auditor, predictions, shown)
    findings, left = [], set()
    with progress_bar(f"Auditing {auditor.label}", len(predictions), shown) as advance:
        for prediction, audit in zip(predictions, auditor.unsampled(predictions), strict=True):
            if audit is None:
                left.add(prediction)
            else:
                findings.append(_finding(audit, len(predictions)))
            advance(1)
    others = sorted(left.difference(always))
    if len(others) > MOST_SAMPLED:
        others = [others[place - 1] for place in log_spaced(len(others), MOST_SAMPLED)]
    sampled = sorted([*others, *left.intersection(always)])
    with progress_bar(f"Sampling {auditor.label}", len(sampled), shown) as advance:
        for prediction in sampled:
            audit = auditor.sampled(prediction, auditor.samples, auditor.horizon)
            findings.append(_finding(audit, len(sampled)))
            advance(1)
    return sorted(findings, key=lambda finding: finding.prediction)


def _rough_then_fine(auditor: Auditor, predictions: Sequence[int], shown: bool) -> list[Finding]:
    """Bound every prediction roughly. Then refine those that may hold a maximum, highest first.

    Raises:
        NotIntegrable: If a closer look shows that the rough bounds cannot be trusted.
    """
    needless, findings = np.full(2, np.inf), {}
    least = np.zeros(2)  # that the robustness and the consistency can be
    with progress_bar(f"Auditing {auditor.label}", len(predictions), shown) as advance:
        for prediction in predictions:
            audit = auditor.bounded(prediction, needless, rough=True)
            findings[prediction], least = _finding(audit, 1), np.maximum(least, _least(audit))
            advance(1)
    for figure in range(2):
        most = {prediction: finding.most[figure] for prediction, finding in findings.items()}
        for place, prediction in enumerate(sorted(most, key=most.__getitem__, reverse=True)):
            if place and most[prediction] <= least[figure]:
                break
            audit = auditor.bounded(prediction, least, rough=place >= IN_FULL)
            findings[prediction], least = _finding(audit, 1), np.maximum(least, _least(audit))
            if least[figure] > max(most.values()) + 1e-9:
                raise NotIntegrable
    return list(findings.values())


def _least(audit: Audit) -> Floats:
    """The least that its worst ratio, and its ratio on the predicted trip, can be."""
    ratios = audit.ratios - audit.accuracy
    return np.array([ratios.max(), ratios[audit.prediction - 1 : audit.prediction].sum()])


def _finding(audit: Audit, among: int) -> Finding:
    """The margins are those of an audit that is one among so many."""
    worst = highest_and_ci95(audit.ratios, audit.margins(among * audit.horizon))
    if_right, margin = audit.consistency or np.nan, audit.consistency_margin(among)
    broken, doubt = (
        said and f"With the prediction {audit.prediction:,}: {said}"
        for said in (audit.broken, audit.doubt)
    )
    ratios = *worst, audit.worst_days, if_right, margin
    words = audit.method, audit.exact, broken, doubt
    return Finding(audit.prediction, *ratios, *words, as_row(audit.ratios))
