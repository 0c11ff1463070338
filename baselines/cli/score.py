"""The commands that score policies: evaluate, audit and policies."""

from typing import Annotated, Any

from typer import Context, Option

from baselines import registry
from baselines.algorithms.rent_or_buy import is_rent_or_buy
from baselines.cli import flags, report
from baselines.cli import scattered as _scattered
from baselines.cli.flags import (
    CALENDAR_FLAGS,
    MENU_FLAGS,
    SPLIT_FLAG,
    TRIP_FLAGS,
    Files,
    reads_files,
)
from baselines.cli.shell import print_json, ratio, say, table
from baselines.scoring import auditing, evaluation
from ski_env.common.own_scenario import is_own
from ski_env.permits.setting import SPELLS
from ski_env.problems import is_scattered
from ski_env.trip.setting import Setting

QUICK_PROGRAM = 10_000
"""An audit shows the randomized optimum if horizon times options is at most this."""


def usual_policies(setting: Setting, backtest: bool) -> list[str]:
    """What to compare when the user names nothing."""
    fits = setting.trips is None or len(setting.trips) >= evaluation.LEAST_ROWS_TO_FIT
    lam = "fit" if backtest and fits else "0.3"
    chosen = ["shortest"] if setting.menu is not None else []
    chosen += ["doubling", "randomized"]
    chosen += [f"{name}-pred:lam={lam}" for name in ("doubling", "randomized", "anand")]
    if is_rent_or_buy(setting.menu):
        chosen += ["break-even", "karlin", f"kumar-det:lam={lam}", f"kumar-rand:lam={lam}"]
    chosen += ["trust", "best-rate"]
    if (
        setting.menu is None
        and setting.scenario in ("paper", "hard")
        and "agent" in registry.names()
    ):
        chosen.append(f"agent:name={setting.scenario}{'-safe' if setting.robustness == 4 else ''}")
    return chosen + ["bayes"] * (fits or not backtest)


@reads_files(MENU_FLAGS, TRIP_FLAGS, CALENDAR_FLAGS, SPLIT_FLAG)
def evaluate(
    files: Files,
    context: Context,
    policy: flags.Policies = None,
    scenario: flags.Scenario = "paper",
    sigma: flags.Sigma = None,
    menu: flags.OptionalMenu = None,
    durations: flags.Durations = None,
    calendars: flags.Calendars = None,
    episodes: Annotated[
        int | None, Option(help="How many to draw: 10,000, or by default each row of a file once.")
    ] = None,
    fit_share: Annotated[
        float | None, Option(help="The share of a file's rows to fit on: 0.7 if needed, or else 0.")
    ] = None,
    horizon: flags.Horizon = None,
    robustness: flags.Shield = None,
    step: Annotated[str, Option(help="day or purchase: how your own policy is stepped.")] = "day",
    billing: flags.Billing = "lazy",
    seed: flags.Seed = 0,
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
    json: flags.Json = False,
    plot: flags.Plot = None,
) -> None:
    """Compare policies by mean competitive ratio, on the same episodes.

    An episode is one unbroken trip; or, with --scenario spells or --calendars, scattered days.
    """
    trips = files.trips(durations)
    if calendars is not None and context.get_parameter_source("scenario").name == "DEFAULT":  # type: ignore[union-attr]
        scenario = SPELLS
    arguments: dict[str, Any] = {
        "scenario": scenario,
        "sigma": sigma,
        "menu": None if menu is None else files.menu(menu),
        "durations": trips,
        "horizon": horizon,
        "step": step,
        "robustness": robustness,
    }
    terms: dict[str, Any] = {"episodes": episodes, "seed": seed, "billing": billing}
    terms |= {"fit_share": fit_share, "jobs": jobs, "scheduler": scheduler, "progress": True}
    if is_scattered(arguments | {"calendars": calendars}):
        given = {key: value for key, value in arguments.items() if value is not None}
        given["calendars"] = files.calendars(calendars)
        _scattered.evaluate(context, policy, given, calendars, terms, json, plot)
        return
    setting = Setting(**arguments)
    backtest = evaluation.is_backtest(setting, episodes)
    results = evaluation.evaluate(policy or usual_policies(setting, backtest), **terms, **arguments)

    count = results[0].episodes
    noise = "" if is_own(scenario) else f", sigma {setting.sigma:g}"
    notes = [f"Scenario {scenario}{noise}: {count:,} episodes from seed {seed}."]
    if trips is not None and backtest:
        notes = [*trips.notes, *report.describe_backtest(trips, count)]
        if horizon is None:
            notes.append(f"Horizon: {setting.horizon:,} days, the longest trip in the whole file.")
    elif trips is not None:
        notes = [*trips.notes, f"Drawing {count:,} trips from the rows that bayes would fit on."]
    if trips is not None and setting.menu is None:
        notes.append(f"Without --menu, each trip has a menu drawn from the scenario {scenario}.")
    if robustness is not None:
        notes.append(f"Shielded at {robustness:g}.")
    if billing != "lazy":
        notes.append("Plans are charged when they are appended.")
    if json:
        settings = setting.arguments() | {
            "durations": durations and str(durations),
            "predictions": trips and ("file" if trips.predictions is not None else "median"),
            "episodes": count,
            "fitted_rows": len(trips) - count if trips and backtest else 0,
            "billing": billing,
            "seed": seed,
        }
        rows = [result.as_dict() for result in results]
        print_json({"format": 1, "results": rows, "settings": settings, "notes": notes})
    else:
        say(*([f"Menu: {setting.menu}"] if setting.menu else []), *notes)
        report.print_scores(results, setting.menu)
        for result in results if backtest else ():
            if result.policy.startswith("bayes"):
                report.print_losses(result, results, setting.menu)
        if durations is not None:
            report.print_next_step(context, menu, "--durations", durations)
    if plot:
        from baselines import drawing
        from baselines.scoring import pictures

        title = f"{durations.name}: {count:,} trips" if durations else notes[0]
        drawing.save(pictures.scores(results, f"{title}\n{setting.menu or ''}".strip()), plot)


@reads_files(MENU_FLAGS)
def audit(
    files: Files,
    policy: flags.Policies = None,
    menu: flags.MenuFlag = "transit",
    prediction: flags.Prediction = auditing.PREDICTION,
    scenario: Annotated[str | None, Option(help="spells, to audit on scattered days.")] = None,
    forecast: Annotated[
        float | None, Option(help="On scattered days, the forecast's chance for each day: 0.5.")
    ] = None,
    horizon: flags.Horizon = None,
    billing: flags.Billing = "lazy",
    robustness: flags.Shield = None,
    samples: Annotated[int, Option(help="Walks of a random policy of your own.")] = 1000,
    seed: flags.Seed = 0,
    json: flags.Json = False,
    plot: flags.Plot = None,
) -> None:
    """Find policies' expected ratio for every trip length, and their worst case.

    On scattered days, find their worst calendars: among all up to 16 days, and by a search beyond.
    """
    prices = files.menu(menu)
    terms: dict[str, Any] = {"robustness": robustness, "samples": samples, "seed": seed}
    if auditing._is_scattered([registry.make(name) for name in policy or ()], scenario, forecast):
        scattered: dict[str, Any] = terms | {
            "scenario": SPELLS,
            "forecast": forecast,
            "progress": True,
        }
        found = [
            auditing.audit(name, prices, prediction, horizon, billing, **scattered)
            for name in policy or _scattered.AUDITED
        ]
        _scattered.print_audits(found, terms, json, plot)
        return
    results = [
        auditing.audit(name, prices, prediction, horizon, billing, **terms)
        for name in policy or ("doubling", "randomized", "doubling-pred", "randomized-pred")
    ]
    first = results[0]
    size = first.horizon * len(prices)
    kinds = {"deterministic": size <= 1000 * QUICK_PROGRAM, "randomized": size <= QUICK_PROGRAM}
    best = {kind: first.best_possible(kind == "randomized") for kind in kinds if kinds[kind]}
    if json:
        settings = {"menu": prices.pairs(), "prediction": first.prediction, "billing": billing}
        settings |= {"horizon": first.horizon} | terms
        rows = [result.as_dict() for result in results]
        print_json({"format": 1, "results": rows, "best_possible": best, "settings": settings})
    else:
        say(
            f"Menu: {prices}",
            f"Prediction {first.prediction:,}, every trip of 1 to {first.horizon:,} days, "
            f"{billing} billing{'' if robustness is None else f', shielded at {robustness:g}'}.",
        )
        table(
            ("policy", "worst", "at T", "its bound", "if right", "bound if right", "method"),
            (
                (
                    r.policy,
                    ratio(r.worst)
                    + ("" if r.ci95 is None else f" ±{r.ci95[r.worst_days - 1]:.3f}"),
                    f"{r.worst_days:,}",
                    ratio(r.guarantee.robustness),
                    ratio(r.consistency),
                    ratio(r.guarantee.consistency),
                    r.method,
                )
                for r in results
            ),
            left=(0, 6),
        )
        say(
            "worst: the highest ratio, met on a trip of T days. if right: the ratio when the trip "
            "is as predicted. A bound is what the policy guarantees. Lower is better.",
            *(f"BROKEN: {r.broken}" for r in results if r.broken),
        )
        for kind in kinds:
            command = "minimax:randomized=true" if kind == "randomized" else "minimax"
            least = ratio(best[kind]) if kind in best else f"slow to find here; audit {command}"
            say(f"Best possible worst case, {kind}: {least}.")
    if plot:
        from baselines import drawing
        from baselines.scoring import pictures

        drawing.save(pictures.audits(results, best), plot)


def policies(json: flags.Json = False) -> None:
    """List the policies and their guarantees."""
    rows = [registry.describe(name) for name in registry.names()]
    if json:
        print_json({"format": 1, "policies": rows})
        return
    table(
        ("policy", "arguments", "consistency, robustness", "source"),
        ((r["name"], ", ".join(r["arguments"]), r["bounds"], r["source"]) for r in rows),
        left=range(4),
    )
    say(
        "Use one as --policy name:key=value,key=value. b is the price to buy over a day's rent.",
        "chi(lam) is 1 + lam below 1/e, and (e + 1) lam - ln lam - 1 from there.",
        "meyerson, habit, always, best-single and informed are for scattered days, where K is the "
        "number of useful options. shortest, best-rate and trust play there too, with no bound.",
    )
