"""What evaluate and audit do and print on scattered days."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from typer import Context

from baselines import registry
from baselines.algorithms.scattered import Informed
from baselines.cli import report
from baselines.cli.shell import print_json, ratio, say, table
from baselines.permits import CalendarAudit
from baselines.permits.auditing import EXACT_DAYS
from baselines.scoring import evaluation
from baselines.scoring.evaluation import Result
from ski_env.menu import Menu, period
from ski_env.permits.given import FIRST_CHANCE
from ski_env.permits.records import Calendars
from ski_env.permits.setting import SPELLS, PermitSetting, useful_options

AUDITED = ("meyerson", "trust", "habit", "shortest")
SAFE = 5
"""The robustness of the shipped agent permit-safe."""
SINGLES = 8
"""For one calendar alone, so many of the options are each tried throughout."""
LISTED = 200
"""The most stretches of days that are printed in one list."""


def usual_policies(setting: PermitSetting) -> list[str]:
    """What to compare when the user names nothing."""
    singles = ["best-single"]
    if setting.calendars is not None and len(setting.calendars) == 1:  # it has none to learn from
        singles += [f"always:option={k}" for k in range(1, min(setting.options, SINGLES))]
    chosen = ["shortest", *singles, "meyerson", "trust", "habit"]
    if "agent" in registry.names():
        options = setting.options if setting.menu is None else useful_options(setting.menu)
        chosen += ["agent:name=permit"] + ["agent:name=permit-safe"] * (options <= SAFE)
    return chosen + ["informed"] * setting.noisy


def evaluate(
    context: Context,
    policies: Sequence[str] | None,
    arguments: dict[str, Any],
    path: Path | None,
    terms: dict[str, Any],
    json: bool,
    plot: Path | None,
) -> None:
    """Score and report. `arguments` are the environment's, and `terms` those of `evaluate`."""
    setting, calendars = PermitSetting(**arguments), arguments["calendars"]
    chosen = policies or usual_policies(setting)
    results = evaluation.evaluate(chosen, **terms, **arguments)
    count, backtest = results[0].episodes, calendars is not None and terms["episodes"] is None
    notes = _describe(setting, calendars, count, backtest, terms["seed"])
    shown = [_labelled(result, setting.menu) for result in results]
    if json:
        settings = setting.listing(None, None).arguments() | {
            "calendars": path and str(path),
            "forecasts": calendars and "earlier calendars",
            "episodes": count,
            "fitted_rows": len(calendars) - count if backtest else 0,
            "seed": terms["seed"],
        }
        rows = [result.as_dict() for result in results]
        print_json({"format": 1, "results": rows, "settings": settings, "notes": notes})
    else:
        say(*([f"Menu: {setting.menu}"] if setting.menu else []), *notes)
        report.print_scores(shown, setting.menu, "informed")
        say(*(f"{r.policy} {r.note}." for r in results if r.note == Informed.note))
        by_name = {result.policy: result for result in results}
        if backtest and {"meyerson", "best-single"} <= by_name.keys():
            _print_price_of_proof(by_name["meyerson"], by_name["best-single"])
        if path is not None:
            buyer = ["--id", calendars.ids[-1]] * (len(set(calendars.ids)) > 1)
            report.print_next_step(context, context.params["menu"], "--history", path, *buyer)
    if plot:
        from baselines import drawing
        from baselines.scoring import pictures

        title = f"{path.name}: {count:,} calendar{'s' * (count > 1)}" if path else notes[0]
        drawing.save(pictures.scores(shown, f"{title}\n{setting.menu or ''}".strip()), plot)


def _labelled(result: Result, menu: Menu | None) -> Result:
    option = result.policy.removeprefix("always:option=")
    if menu is not None and option.isdecimal():
        return dataclasses.replace(result, policy=f"{result.policy} ({menu.names[int(option)]})")
    if result.note != Informed.note:
        return result
    return dataclasses.replace(result, policy=f"{result.policy} (yardstick)", note="")


def _describe(
    setting: PermitSetting, calendars: Calendars | None, count: int, backtest: bool, seed: int
) -> list[str]:
    if calendars is None:
        noise = f", sigma {setting.sigma:g}" * setting.noisy
        notes = [
            f"Scenario {setting.scenario}{noise}: {count:,} episodes of "
            f"{period(setting.horizon)} from seed {seed}."
        ]
    else:
        rows, first = len(calendars), len(calendars) - count
        how = f"Drawing {count:,} times from the calendars, which best-single is fitted on too."
        if backtest and first:
            how = (
                f"Backtest: fitted on the first {first:,} of {rows:,} calendars; "
                f"every policy is scored on the later {count:,}."
            )
        elif backtest:
            how = f"Replaying {f'each of the {rows:,} calendars' if rows > 1 else 'it'} once."
        forecasts = (
            "Forecasts: learned for each calendar from those before it; the first gets a chance "
            f"of {FIRST_CHANCE:g} a day."
        )
        notes = [*calendars.notes, how, forecasts]
        if setting.menu is None:
            notes.append(f"Without --menu, each has a menu drawn from {setting.scenario}.")
    if setting.robustness is not None:
        notes.append(f"Shielded at {setting.robustness:g}.")
    return notes


def _print_price_of_proof(proven: Result, single: Result) -> None:
    if round(single.mean, 3) < round(proven.mean, 3):
        say(
            f"meyerson has a proven worst case, but here it lost to best-single: "
            f"{proven.mean:.3f} against {single.mean:.3f}."
        )


def print_audits(
    results: Sequence[CalendarAudit], terms: dict[str, Any], json: bool, plot: Path | None
) -> None:
    """Report audits that share a menu, a flat forecast and a horizon."""
    first = results[0]
    menu, chance, shield = first.menu, float(first.forecast[0]), terms["robustness"]
    if json:
        settings = {"menu": menu.pairs(), "forecast": chance, "horizon": first.horizon} | terms
        rows = [result.as_dict() for result in results]
        print_json({"format": 1, "results": rows, "settings": {"scenario": SPELLS} | settings})
    else:
        say(
            f"Menu: {menu}",
            f"Scattered days: calendars of {period(first.horizon)}, with a forecast of {chance:g} "
            f"a day{'' if shield is None else f', shielded at {shield:g}'}.",
        )
        table(
            ("policy", "worst ratio", "its bound", "method"),
            (
                (
                    r.policy,
                    ratio(r.worst) + ("" if r.ci95 is None else f" ±{r.ci95:.3f}"),
                    ratio(r.guarantee.robustness),
                    r.method,
                )
                for r in results
            ),
            left=(0, 3),
        )
        for result in results:
            say(*_calendar_lines(result, menu), *[f"BROKEN: {result.broken}"] * bool(result.broken))
        say(
            f"Longer calendars may be worse: a --horizon over {EXACT_DAYS} searches them."
            if first.horizon <= EXACT_DAYS
            else f"A search may miss worse calendars. Up to --horizon {EXACT_DAYS}, all are played."
        )
    if plot:
        from baselines import drawing
        from baselines.permits.pictures import worst_calendars

        drawing.save(worst_calendars(results), plot)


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
    rest = " and more, which --json lists" * (len(stretches) > LISTED)
    return f"day{'s' * (len(days) > 1)} {shown}{rest}"
