"""What the commands say about scores and audits on scattered days."""

import dataclasses
from typing import TYPE_CHECKING, Any

from baselines.algorithms.scattered import Informed
from baselines.permits.auditing import EXACT_DAYS, CalendarAudit
from baselines.scoring.report import AuditReport, Blocks, ScoreReport, Table, ratio
from baselines.scoring.results import Result
from ski_env.menu import Menu, period
from ski_env.permits.given import FIRST_CHANCE
from ski_env.problems import SPELLS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LISTED = 200
"""The most stretches of days that are printed in one list."""


class CalendarScores(ScoreReport):
    """Scores on scattered days."""

    yardstick = "informed"

    @staticmethod
    def _labelled(result: Result, menu: Menu | None) -> Result:
        option = result.policy.removeprefix("always:option=")
        if menu is not None and option.isdecimal():
            return dataclasses.replace(
                result, policy=f"{result.policy} ({menu.names[int(option)]})"
            )
        if result.note == Informed.note:
            return dataclasses.replace(result, policy=f"{result.policy} (yardstick)", note="")
        return result

    def plan_flags(self) -> list[str]:
        ids = self.asked["calendars"].ids
        buyer = ["--id", ids[-1]] if len(set(ids)) > 1 else []
        return ["--history", str(self.file), *buyer]

    def _episodes(self) -> list[str]:
        setting, calendars, count = self.setting, self.asked.get("calendars"), self.count
        if calendars is None:
            noise = f", sigma {setting.sigma:g}" if setting.noisy else ""
            drawn = (
                f"{count:,} episodes of {period(setting.horizon)} from seed {self.asked['seed']}"
            )
            return [f"Scenario {setting.scenario}{noise}: {drawn}."]
        rows = len(calendars)
        if not self.is_backtest:
            how = f"Drawing {count:,} times from the calendars, which best-single is fitted on too."
        elif count < rows:
            how = (
                f"Backtest: fitted on the first {rows - count:,} of {rows:,} calendars; "
                f"every policy is scored on the later {count:,}."
            )
        else:
            how = f"Replaying {f'each of the {rows:,} calendars' if rows > 1 else 'it'} once."
        forecasts = (
            "Forecasts: learned for each calendar from those before it; the first gets a chance "
            f"of {FIRST_CHANCE:g} a day."
        )
        notes = [*calendars.notes, how, forecasts]
        if setting.menu is None:
            notes.append(f"Without --menu, each has a menu drawn from {setting.scenario}.")
        return notes

    def _settings(self) -> dict[str, Any]:
        calendars = self.asked.get("calendars")
        return self.setting.listing(None, None).arguments() | {
            "calendars": self.file and str(self.file),
            "forecasts": calendars and "earlier calendars",
            "episodes": self.count,
            "fitted_rows": len(self.setting.calendars) - self.count if self.is_backtest else 0,
        }

    def _remarks(self) -> Blocks:
        yield from (f"{r.policy} {r.note}." for r in self.results if r.note == Informed.note)
        means = {result.policy: result.mean for result in self.results}
        proven, single = means.get("meyerson"), means.get("best-single")
        if self.is_backtest and proven and single and round(single, 3) < round(proven, 3):
            yield (
                f"meyerson has a proven worst case, but here it lost to best-single: "
                f"{proven:.3f} against {single:.3f}."
            )

    def _counted(self) -> str:
        return "1 calendar" if self.count == 1 else f"{self.count:,} calendars"


class CalendarAudits(AuditReport):
    """Audits on scattered days, with one chance as the forecast for every day."""

    def as_dict(self) -> dict[str, Any]:
        settings = {"scenario": SPELLS} | self._settings(
            forecast=float(self.results[0].forecast[0])
        )
        rows = [result.as_dict() for result in self.results]
        return {"format": 1, "results": rows, "settings": settings}

    def picture(self) -> "Figure":
        from baselines.permits import pictures

        return pictures.worst_calendars(self.results)

    def _scope(self) -> str:
        first = self.results[0]
        return (
            f"Scattered days: calendars of {period(first.horizon)}, with a forecast of "
            f"{first.forecast[0]:g} a day"
        )

    def _findings(self) -> Blocks:
        headers = "policy", "worst ratio", "its bound", "method"
        yield Table(headers, map(_row, self.results), left=(0, 3))
        for result in self.results:
            yield from _calendar_lines(result, result.menu)
            if result.broken:
                yield f"BROKEN: {result.broken}"
        exact = f"Up to --horizon {EXACT_DAYS}, all are played."
        if self.results[0].horizon <= EXACT_DAYS:
            yield f"Longer calendars may be worse: a --horizon over {EXACT_DAYS} searches them."
        else:
            yield "A search may miss worse calendars. " + exact


def _row(audit: CalendarAudit) -> tuple[str, ...]:
    bound = ratio(audit.guarantee.robustness)
    return audit.policy, ratio(audit.worst, audit.ci95), bound, audit.method


def _calendar_lines(result: CalendarAudit, menu: Menu) -> list[str]:
    spent = sum(menu.costs[option] for _, option in result.purchases)
    once = "" if result.ci95 is None else " in one run"
    lines = [
        f"The worst calendar for {result.policy} needs {_listed(result.needed)}.",
        f"  OPT pays {menu.price(result.optimum)}, and the policy {menu.price(spent)}{once}:",
    ]
    for option in sorted({option for _, option in result.purchases}):
        days = [day for day, bought in result.purchases if bought == option]
        lines.append(f"  {len(days):,} x {menu.names[option]}, bought on {_listed(days)}")
    return lines


def _listed(days: list[int]) -> str:
    """Such as "days 1-3, 9"."""
    stretches: list[list[int]] = []
    for day in days:
        if not stretches or stretches[-1][1] < day - 1:
            stretches.append([day, day])
        stretches[-1][1] = day
    shown = ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in stretches[:LISTED])
    rest = " and more, which --json lists" if len(stretches) > LISTED else ""
    return f"{'days' if len(days) > 1 else 'day'} {shown}{rest}"
