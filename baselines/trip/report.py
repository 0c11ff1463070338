"""What the commands say about scores and audits on trips."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from baselines.scoring.report import AuditReport, Blocks, ScoreReport, Table, ratio
from baselines.trip.auditing import Audit, least_worst_case
from baselines.trip.certifying import Certificate
from ski_env.records import Trips

if TYPE_CHECKING:
    from matplotlib.figure import Figure

QUICK_TO_SOLVE = {"deterministic": 10**7, "randomized": 10**4}
"""An audit shows each kind's best possible worst case if horizon times options is at most this."""


def describe_backtest(trips: Trips, scored: int) -> list[str]:
    """Which rows were fitted on and which were scored, and where their predictions came from."""
    rows, first = len(trips), len(trips) - scored
    how = f"Replaying each of the {rows:,} rows once."
    if first:
        how = (
            f"Backtest: fitted on the first {first:,} of {rows:,} rows; "
            f"every policy is scored on the later {scored:,}."
        )
    source = "the file's predictions"
    if trips.predictions is None:
        source = "the median of the earlier rows, as the file has no prediction column"
    return [how, f"Predictions: {source}."]


class TripScores(ScoreReport):
    """Scores on trips."""

    yardstick = "bayes"

    def plan_flags(self) -> list[str]:
        return ["--durations", str(self.file)]

    def _episodes(self) -> list[str]:
        setting, trips = self.setting, self.setting.trips
        if trips is None:
            noise = "" if setting.has_own_scenario else f", sigma {setting.sigma:g}"
            drawn = f"{self.count:,} episodes from seed {self.asked['seed']}"
            return [f"Scenario {setting.scenario}{noise}: {drawn}."]
        notes = list(trips.notes)
        if self.is_backtest:
            notes += describe_backtest(trips, self.count)
            if "horizon" not in self.asked:
                notes.append(f"Horizon: {setting.horizon:,} days.")
        else:
            notes.append(f"Drawing {self.count:,} trips from the rows that bayes would fit on.")
        if setting.menu is None:
            notes.append(
                f"Without --menu, each trip has a menu drawn from the scenario {setting.scenario}."
            )
        return notes

    def _settings(self) -> dict[str, Any]:
        trips = self.setting.trips
        return self.setting.arguments() | {
            "durations": self.file and str(self.file),
            "predictions": trips and ("file" if trips.predictions is not None else "median"),
            "episodes": self.count,
            "fitted_rows": len(trips) - self.count if self.is_backtest else 0,
            "billing": self.asked["billing"],
        }

    def _remarks(self) -> Blocks:
        """Say so if a fitted `bayes` lost on the later rows, by mean ratio or in money."""
        if not self.is_backtest:
            return
        menu = self.setting.menu
        best = min(self.results, key=lambda result: result.mean)
        cheapest = min(self.results, key=lambda result: result.spent)
        for bayes in (result for result in self.results if result.policy.startswith("bayes")):
            if round(best.mean, 3) < round(bayes.mean, 3):
                yield (
                    f"On the later rows, {bayes.policy} lost to {best.policy} by mean ratio: "
                    f"{bayes.mean:.3f} against {best.mean:.3f}."
                )
            if menu is not None and cheapest.spent < bayes.spent * (1 - 1e-9):
                more = menu.price(bayes.spent - cheapest.spent)
                yield f"On the later rows, {bayes.policy} paid {more} more than {cheapest.policy}."

    def _counted(self) -> str:
        return f"{self.count:,} trips"


class TripAudits(AuditReport):
    """Audits on trips, beside the best possible worst cases."""

    @cached_property
    def _best_possible(self) -> dict[str, float]:
        menu, horizon = self.results[0].menu, self.results[0].horizon
        quick = [kind for kind, most in QUICK_TO_SOLVE.items() if horizon * len(menu) <= most]
        return {kind: least_worst_case(menu, horizon, kind == "randomized") for kind in quick}

    def as_dict(self) -> dict[str, Any]:
        asked = {"prediction": self.terms.prediction, "billing": self.terms.billing}
        return {
            "format": 1,
            "results": [result.as_dict() for result in self.results],
            "best_possible": self._best_possible,
            "settings": self._settings(**asked),
        }

    def picture(self) -> "Figure":
        from baselines.trip import pictures

        return pictures.audits(self.results, self._best_possible)

    def _scope(self) -> str:
        return f"Prediction {self.terms.prediction:,}, every trip {self._days_and_billing()}"

    def _days_and_billing(self) -> str:
        return f"of 1 to {self.results[0].horizon:,} days, {self.terms.billing} billing"

    def _table(self) -> Blocks:
        headers = "policy", "worst", "at T", "its bound", "if right", "bound if right", "method"
        yield Table(headers, map(_row, self.results), left=(0, 6))
        yield (
            "worst: the highest ratio, met on a trip of T days. if right: the ratio when the trip "
            "is as predicted. A bound is what the policy guarantees. Lower is better."
        )

    def _findings(self) -> Blocks:
        yield from self._table()
        yield from (f"BROKEN: {result.broken}" for result in self.results if result.broken)
        yield from (result.doubt for result in self.results if result.doubt)
        for kind, policy in ("deterministic", "minimax"), ("randomized", "minimax:randomized=true"):
            least = self._best_possible.get(kind)
            shown = f"slow to find here; audit {policy}" if least is None else ratio(least)
            yield f"Best possible worst case, {kind}: {shown}."


class TripCertificates(TripAudits):
    """The same over all predictions. The terms' prediction is "all"."""

    def picture(self) -> "Figure":
        from baselines.trip import pictures

        return pictures.certificates(self.results, self._best_possible)

    def _scope(self) -> str:
        return f"Every prediction, and every trip {self._days_and_billing()}"

    def _table(self) -> Blocks:
        headers = "consistency", "its bound", "robustness", "its bound", "at prediction", "at T"
        yield Table(("policy", *headers, "method"), map(_pair_row, self.results), left=(0, 7))
        yield (
            "consistency: the highest ratio when the prediction is right. robustness: the highest "
            "ratio of all, met at that prediction on a trip of T days. A bound is what the policy "
            "guarantees. Lower is better."
        )


def _row(audit: Audit) -> tuple[str, ...]:
    return (
        audit.policy,
        ratio(audit.worst, audit.worst_ci95),
        f"{audit.worst_days:,}",
        ratio(audit.guarantee.robustness),
        ratio(audit.consistency, audit.consistency_margin()),
        ratio(audit.guarantee.consistency),
        audit.method,
    )


def _pair_row(certificate: Certificate) -> tuple[str, ...]:
    return (
        certificate.policy,
        ratio(certificate.consistency, certificate.consistency_ci95),
        ratio(certificate.guarantee.consistency),
        ratio(certificate.robustness, certificate.robustness_ci95),
        ratio(certificate.guarantee.robustness),
        f"{certificate.worst_prediction:,}",
        f"{certificate.worst_days:,}",
        certificate.method,
    )
