"""The command for a real decision: plan."""

import math
from dataclasses import replace
from typing import Annotated

from typer import Option

from baselines.cli import flags, report
from baselines.cli.flags import MENU_FLAGS, TRIP_FLAGS, Files, reads_files
from baselines.cli.shell import print_json, ratio, say, table
from baselines.scoring import evaluation
from baselines.studies.planning import Advice, Purchase, advise
from ski_env.menu import Menu, period
from ski_env.trips import Trips

ROWS = 15
LABELS = {
    "shortest": "always the shortest",
    "best-rate": "always the best daily rate",
    "trust": "trust the prediction",
}


@reads_files(MENU_FLAGS, TRIP_FLAGS)
def plan(
    files: Files,
    menu: flags.MenuFlag,
    prediction: Annotated[float | None, Option(help="The days that you expect.")] = None,
    durations: flags.Durations = None,
    robustness: Annotated[
        float | None, Option(help="Never pay more than this times what hindsight would.")
    ] = None,
    horizon: flags.Horizon = None,
    policy: Annotated[str | None, Option(help="Follow this policy, not the best one.")] = None,
    seed: flags.Seed = 0,
    everything: Annotated[bool, Option("--all", help="List purchases up to the horizon.")] = False,
    json: flags.Json = False,
) -> None:
    """Say what to buy on which day, how bad that can turn out, and how the usual choices do."""
    prices, trips = files.menu(menu), files.trips(durations)
    advice = advise(prices, prediction, trips, robustness, horizon, policy, seed)
    own, (worst, worst_days) = advice.audits[0], advice.worst
    if json:
        purchases = [
            p._asdict() | {"name": prices.names[p.option], "cost": prices.costs[p.option]}
            for p in advice.purchases
        ]
        print_json(
            {
                "format": 1,
                "aim": advice.aim,
                "purchases": purchases,
                "worst": worst,
                "horizon": own.horizon,
                "audits": [audit.as_dict(ratios=False) for audit in advice.audits],
                "backtest": [result.as_dict() for result in advice.backtest],
                "settings": {"menu": prices.pairs(), "prediction": prediction, "seed": seed}
                | {"durations": durations and str(durations), "robustness": robustness},
            }
        )
        return

    say(f"Menu: {prices}", *(trips.notes if trips else ()), f"Aim: {advice.aim}.")
    shown = advice.purchases if everything else advice.purchases[:ROWS]
    headers = "if still needed on", "buy", "price", "covered to", "spent by then"
    table(headers, (_row(prices, purchase) for purchase in shown), left=(0, 1))
    if len(shown) < len(advice.purchases):
        say(f"--all lists the {len(advice.purchases) - len(shown):,} later rows.")
    best = prices.opt(worst_days)
    say(
        f"Worst case: {worst:.3f} times what hindsight would pay, on a trip of "
        f"{period(worst_days)} ({prices.price(worst * best)} against {prices.price(best)}).",
        f"That holds for every trip up to the horizon of {own.horizon:,} days.",
    )
    if not math.isclose(own.worst, worst):
        say("The tables below average the policy over all its draws.")
    _compare(advice, prices, prediction is not None or trips is not None)
    if trips is not None:
        _backtest(advice, prices, trips if prediction is not None else Trips(trips.days))


def _row(menu: Menu, purchase: Purchase) -> tuple[str, ...]:
    day, option, count, spent = purchase
    length, when = menu.days[option], f"day {day:,}"
    if count > 1:
        last = f"{day + (count - 1) * length:,.0f}"
        when = f"days {day:,} to {last}, daily"
        if length > 1:
            when = f"day {day:,}, then every {length:,.0f} to day {last}"
    end = "the end" if length == math.inf else f"day {day - 1 + count * length:,.0f}"
    price = menu.price(menu.costs[option]) + (f" x {count:,}" if count > 1 else "")
    return when, menu.names[option], price, end, menu.price(spent)


def _compare(advice: Advice, menu: Menu, expected: bool) -> None:
    own = advice.audits[0]
    names = ["this plan", *(LABELS.get(a.policy, a.policy) for a in advice.audits[1:])]
    columns = {
        "choice": names,
        "worst case": [ratio(a.worst) for a in advice.audits],
        "on a trip of": [f"{a.worst_days:,}" for a in advice.audits],
    }
    if expected and own.prediction <= own.horizon:
        costs = (a.ratios[own.prediction - 1] * menu.opt(own.prediction) for a in advice.audits)
        columns[f"cost of {period(own.prediction)}"] = [menu.price(cost) for cost in costs]
    table(list(columns), zip(*columns.values(), strict=True))


def _backtest(advice: Advice, menu: Menu, trips: Trips) -> None:
    if not advice.backtest:
        say(f"No backtest: it takes at least {evaluation.LEAST_ROWS_TO_FIT} past trips.")
        return
    own, *others = (replace(r, policy=LABELS.get(r.policy, r.policy)) for r in advice.backtest)
    own.policy = "this plan's method"
    say("The plan above uses all the rows.", *report.describe_backtest(trips, own.episodes))
    report.print_scores([own, *others], menu)
    report.print_losses(own, others, menu)
