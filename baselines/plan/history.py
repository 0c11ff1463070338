"""Advice from a history of use, as `plan` prints it."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from baselines.advice.break_even import break_even
from baselines.advice.dates import RECENT_DAYS, Decision
from baselines.plan.dates import dated, how_passes_run
from baselines.plan.words import break_evens, listed, named, prices, spoken
from baselines.terminal.shell import say, table
from ski_env.menu import Menu, period

WAYS = {
    "advice": "this advice",
    "wary": "buy as if use may go on, or stop",
    "habit": "buy as if use will never stop",
    "meyerson": "buy a pass once it would have paid off lately",
}
FEW_DAYS = 10
"""With fewer needed days than this, a backtest says too little to lead with."""
CLEARLY_LESS = 0.9
"""An option that alone would have cost under this share of the advice's way is named up front."""
FEW_NAMES = 3
"""More options than this are counted in a remark, and not named."""


def decision_as_dict(decision: Decision, menu: Menu) -> dict[str, Any]:
    """Today's purchase and its backtest as plain data."""
    first, last, option, _ = decision.purchase
    purchase = {"date": str(first), "last": last and str(last), "option": option}
    return {
        "advice": _sentence(decision, menu),
        "today": str(first),
        "purchases": [purchase | {"name": menu.names[option], "cost": menu.costs[option]}],
        "then": None,
        "horizon": decision.horizon,
        "needed": len(decision.dates),
        "optimum": decision.optimum,
        "backtest": [
            way._asdict() | {"ratio": way.spent / decision.optimum} for way in decision.backtest
        ],
        "recent": decision.recent,
        "gap": decision.gap and [str(day) for day in decision.gap],
        "break_even": break_even(menu, first),
        "notes": _cheaper_alone(decision, menu) + _ruled_out(decision, menu) + _left_out(decision),
    }


def print_decision(
    decision: Decision, menu: Menu, notes: Sequence[str], today_given: bool, everything: bool
) -> None:
    """Today's purchase and what it rests on. With `everything`, also the whole backtest."""
    today = decision.purchase.first
    say(_sentence(decision, menu))
    if not today_given:
        say(*_not_really_today(decision))
    say(*(f"  {line}" for line in _cheaper_alone(decision, menu)), *_grounds(decision))
    wasted = menu.costs[decision.purchase.option] - menu.costs.min()
    if wasted > 0:
        say(f"  If today is the last day that you need, {menu.price(wasted)} of this is wasted.")
    say("  Ask again on the next needed day that is not covered.", "")
    if len(decision.dates) >= FEW_DAYS:
        say(_backtest_in_short(decision, menu))
    say(*break_evens(menu, today, everything), prices(menu, True, everything), *notes)
    say(*_ruled_out(decision, menu), *_left_out(decision))
    say(
        "Assumes: no pass covers today yet. Your use may stop, and lasts at most "
        f"{period(decision.horizon)} more (see --horizon). {how_passes_run(menu)}"
    )
    if everything:
        _print_backtest(decision, menu)
    else:
        say("--all compares the ways of buying.")


def _sentence(decision: Decision, menu: Menu) -> str:
    today, last, option, _ = decision.purchase
    price = menu.price(menu.costs[option])
    until = "" if last in (today, None) else f", which covers you to {dated(last)}"
    return f"If you need it today, {dated(today)}, buy {spoken(menu, option)} for {price}{until}."


def _not_really_today(decision: Decision) -> list[str]:
    """A line if the default day is not the real one, since the advice for that can differ."""
    ahead = (decision.purchase.first - date.today()).days
    if not ahead:
        return []
    last = "last past date" if decision.later else "last date"
    when = f"is {period(ahead)} ahead" if ahead > 0 else f"was {period(-ahead)} ago"
    way_out = "For the real date, add --today today."
    return [f"  That is the day after your {last}, and it {when}. {way_out}"]


def _cheaper_alone(decision: Decision, menu: Menu) -> list[str]:
    """A line if another option than today's would alone have cost clearly less than the advice."""
    alone = [way for way in decision.backtest if way.policy not in WAYS]
    advised, best = decision.backtest[0], min(alone, key=lambda way: way.spent)
    if best.option == advised.option or best.spent >= CLEARLY_LESS * advised.spent:
        return []
    return [
        f"On your past dates, buying only {named(menu, best.option)} would have cost less: "
        f"{menu.price(best.spent)} against {menu.price(advised.spent)}. It is not advised today, "
        "as your history does not show that it would pay off from now on."
    ]


def _grounds(decision: Decision) -> list[str]:
    """The use that the advice rests on, and any long gap in it."""
    needed = f"  You needed {decision.recent or 'none'} of the last {RECENT_DAYS} days"
    if len(decision.dates) > decision.recent:
        needed += f", and {len(decision.dates):,} in all since {decision.dates[0]}."
    else:
        needed += ", and none before."
    if decision.gap is None:
        return [needed]
    before, after = decision.gap
    gap = f"a gap of {period((after - before).days - 1)}"
    if after == decision.purchase.first:
        return [needed, f"  Today comes after {gap}: your last use was on {before}."]
    return [needed, f"  Your use began anew on {after}, after {gap}."]


def _ruled_out(decision: Decision, menu: Menu) -> list[str]:
    """A line if the horizon alone keeps an option from being advised, however steady the use."""
    needs = enumerate(break_even(menu, decision.purchase.first))
    late = [named(menu, option) for option, days in needs if days and days > decision.horizon]
    if not late:
        return []
    names = listed(late) if len(late) <= FEW_NAMES else f"{len(late):,} options"
    way_out = "If your use may go on longer, raise --horizon."
    return [f"{names} cannot pay off within {period(decision.horizon)}. {way_out}"]


def _left_out(decision: Decision) -> list[str]:
    line = f"Left out: {decision.later:,} of your dates, from {decision.purchase.first} on."
    return [line] if decision.later else []


def _backtest_in_short(decision: Decision, menu: Menu) -> str:
    advised = decision.backtest[0]
    line = (
        f"Backtest: this way of buying would have paid {menu.price(advised.spent)} for your past "
        f"dates, against {menu.price(decision.optimum)} had you known them."
    )
    # It is charged in full for a pass that may have most of its days left.
    if (held := decision.last_replayed).last is None:
        line += " Its last pass would never end."
    elif held.last >= decision.purchase.first:
        line += f" Its last pass would still cover you to {dated(held.last)}."
    return line


def _print_backtest(decision: Decision, menu: Menu) -> None:
    advised, *others = decision.backtest
    ways = [advised, *sorted(others, key=lambda way: way.spent)]
    labels = {way: WAYS.get(way.policy) or f"only ever {named(menu, way.option)}" for way in ways}
    costs = [(labels[way], menu.names[way.option], way.spent) for way in ways]
    table(
        ("way of buying", "buys today", "would have cost", "times hindsight"),
        (
            (name, buys, menu.price(spent), f"{spent / decision.optimum:,.3f}")
            for name, buys, spent in [*costs, ("hindsight", "", decision.optimum)]
        ),
        left=(0, 1),
    )
    say("Each way learns of a day only when it comes. Hindsight knows them all in advance.")
