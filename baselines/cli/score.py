"""The commands that score policies: evaluate, audit and policies."""

import shlex
from pathlib import Path
from typing import Annotated, Any

from typer import Context, Option

from baselines import auditing, evaluation, registry
from baselines.by_problem import PROBLEMS
from baselines.scoring.report import AuditReport, ScoreReport
from baselines.scoring.terms import PREDICTION, AuditTerms
from baselines.terminal import flags
from baselines.terminal.flags import (
    CALENDAR_FLAGS,
    MENU_FLAGS,
    SHARED_FLAGS,
    SPLIT_FLAG,
    TRIP_FLAGS,
    Files,
    reads_files,
)
from baselines.terminal.shell import draw, print_json, say, show, table
from baselines.trip.certifying import certify_trips
from baselines.trip.report import TripCertificates
from ski_env.plumbing.checks import InputError
from ski_env.problems import problem_of


@reads_files(MENU_FLAGS, TRIP_FLAGS, CALENDAR_FLAGS, SPLIT_FLAG)
def evaluate(
    files: Files,
    context: Context,
    policy: flags.Policies = None,
    scenario: flags.Scenario = "paper",
    sigma: Annotated[list[float] | None, Option(help="The scenario's prediction noise.")] = None,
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
    if sigma and len(sigma) > 1:
        raise InputError("evaluate takes one --sigma. To compare several, use ski-rental noise.")
    source = context.get_parameter_source("scenario")
    given: dict[str, Any] = {
        "scenario": scenario if source and source.name != "DEFAULT" else None,
        "sigma": sigma[0] if sigma else None,
        "durations": files.trips(durations),
        "menu": None if menu is None else files.menu(menu),
        "calendars": files.calendars(calendars),
        "horizon": horizon,
        "step": step,
        "robustness": robustness,
    }
    arguments = {key: value for key, value in given.items() if value is not None}
    problem = PROBLEMS[problem_of(arguments)]
    setting = problem.make_setting(arguments, episodes)
    is_backtest = problem.backtest.applies(setting, episodes)

    asked: dict[str, Any] = {**arguments, "episodes": episodes, "seed": seed, "billing": billing}
    asked |= {"fit_share": fit_share, "jobs": jobs, "scheduler": scheduler, "progress": True}
    results = evaluation.evaluate(policy or problem.to_evaluate(setting, is_backtest), **asked)
    report = problem.score_report(results, setting, asked, is_backtest, durations or calendars)
    _print(report, json, plot)
    if report.file is not None and not json:
        say(f"For what to buy next time, run: {_plan_command(context, report.plan_flags())}")


def _print(report: ScoreReport | AuditReport, json: bool, plot: Path | None) -> None:
    if json:
        print_json(report.as_dict())
    else:
        show(report.blocks())
    draw(report.picture, plot)


def _plan_command(context: Context, file_flags: list[str]) -> str:
    """The `plan` command for the same files, read in the same way."""
    words = ["ski-rental", "plan", "--menu", context.params["menu"] or "YOUR_MENU", *file_flags]
    kept = {*MENU_FLAGS, *TRIP_FLAGS, *CALENDAR_FLAGS, *SHARED_FLAGS}
    if "--durations" in file_flags:
        kept.add("robustness")
    for name, value in context.params.items():
        if name in kept and value not in (None, False):
            words.append(f"--{name.replace('_', '-')}")
            if value is not True:
                words.append(str(value))
    return shlex.join(words)


@reads_files(MENU_FLAGS)
def audit(
    files: Files,
    policy: flags.Policies = None,
    menu: flags.MenuFlag = "transit",
    prediction: Annotated[
        str, Option(help="The predicted number of days; or all, for consistency and robustness.")
    ] = str(PREDICTION),
    scenario: Annotated[str | None, Option(help="spells, to audit on scattered days.")] = None,
    forecast: Annotated[
        float | None, Option(help="On scattered days, the forecast's chance for each day: 0.5.")
    ] = None,
    horizon: flags.Horizon = None,
    billing: flags.Billing = "lazy",
    robustness: flags.Shield = None,
    samples: flags.Samples = 1000,
    seed: flags.Seed = 0,
    json: flags.Json = False,
    plot: flags.Plot = None,
) -> None:
    """Find policies' expected ratio for every trip length, and their worst case.

    On scattered days, find their worst calendars: among all up to 16 days, and by a search beyond.
    """
    prices, every = files.menu(menu), prediction.strip().lower() == "all"
    days = PREDICTION if every else _as_days(prediction)
    terms = AuditTerms(
        prices, days, forecast, horizon, billing, robustness, samples, seed, progress=True
    ).checked()
    named = [registry.resolve(name) for name in policy or ()]
    problem = auditing.problem_of_audit([given for _, given in named], scenario, forecast)
    entries = named or map(registry.resolve, problem.to_audit)
    if every:
        auditing.check_has_predictions(problem)
        pairs = [certify_trips(label, given, terms, None) for label, given in entries]
        _print(TripCertificates(pairs, terms._replace(prediction="all")), json, plot)
    else:
        results = [problem.audit(label, given, terms) for label, given in entries]
        _print(problem.audit_report(results, terms), json, plot)


def _as_days(prediction: str) -> float:
    try:
        return float(prediction)
    except ValueError:
        raise InputError(f"--prediction is a number of days or all, not {prediction!r}.") from None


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
        "meyerson, habit, blend, wary, always, best-single and informed are for scattered days, "
        "where K is the number of useful options.",
        "shortest, best-rate and trust play there too, with no bound.",
    )
