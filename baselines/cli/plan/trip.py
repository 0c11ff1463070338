"""Advice for one trip, as `plan` prints it."""

import math
from typing import Any

from baselines.advice.trip import Advice, Purchase, Risk
from baselines.cli.shell import say, table
from baselines.scoring.backtest import LEAST_ROWS_TO_FIT
from ski_env.common.prices import best_rate
from ski_env.menu import Menu, period
from ski_env.trip.records import Trips

ROWS = 15
"""The most rows of a plan to print without --all."""
SPOKEN = 3
"""The most lines of a plan to put in its opening sentence."""
OUTRIGHT = ("buy", "purchase", "own", "forever")
"""Names for an option that lasts forever, which do not read as a thing to buy."""
TESTED = {
    "trust": "buy for the predicted length",
    "doubling": "double the budget each time it runs out",
    "doubling-pred:lam=fit": "double it, guided by the predicted length",
}


def as_dict(advice: Advice, menu: Menu) -> dict[str, Any]:
    """The advice as plain data."""
    return {
        "advice": _sentence(advice, menu),
        "aim": advice.aim,
        "purchases": [
            p._asdict() | {"name": menu.names[p.option], "cost": menu.costs[p.option]}
            for p in advice.purchases
        ],
        "then": advice.then,
        "worst": advice.worst[0],
        "worst_days": advice.worst[1],
        "worst_from": advice.worst_from,
        "any_length": advice.any_length,
        "horizon": advice.horizon,
        "cap": advice.cap,
        "risks": {name: risk._asdict() for name, risk in advice.risks.items()},
        "choices": {
            name: {"score": choice.score, "worst": choice.worst._asdict()}
            for name, choice in advice.choices.items()
        },
        "notes": advice.notes,
        "audits": [audit.as_dict(ratios=False) for audit in advice.audits],
        "backtest": [result.as_dict() for result in advice.backtest],
    }


def print_advice(
    advice: Advice, menu: Menu, trips: Trips | None, predicted: bool, everything: bool
) -> None:
    """The advice, its table, what it assumes and risks, and how other choices compare."""
    say(_sentence(advice, menu))
    lines = _lines(advice, menu)
    shown = lines if everything or len(lines) <= ROWS else [*lines[: ROWS - 1], lines[-1]]
    rows = [_row(menu, *line) for line in shown]
    if len(shown) < len(lines):
        rows.insert(-1, (f"({len(lines) - len(shown):,} more rows: see --all)", "", "", "", ""))
    table(("if still needed on", "buy", "price", "covered to", "spent by then"), rows, left=(0, 1))

    length = "of any length" if advice.any_length else f"up to {period(advice.horizon or 0)} long"
    if advice.worst_from > 1:
        until = "" if advice.any_length else f" and ends by day {advice.horizon:,}"
        length = f"which goes on past day {advice.worst_from - 1:,}{until}"
    say(
        f"Assumes: one trip of consecutive days, {length}. For days with gaps, see --help.",
        f"Prices: {menu}.",
        *(trips.notes if trips else ()),
        *advice.notes,
        *_risks(advice, menu),
        f"Aim: {advice.aim}.",
        *["  A trip's ratio is what you pay over hindsight's cost, so 1 is perfect."]
        * (trips is not None),
        *_price_of_safety(advice, menu),
    )
    _compare(advice, menu)
    if trips is not None and advice.purchases[0].day == 1:
        _backtest(advice, menu, trips, predicted)


def named(menu: Menu, option: int) -> str:
    """An option's name, set off from the sentence around it."""
    return f'"{menu.names[option]}"'


def spoken(menu: Menu, option: int) -> str:
    """What follows "buy" in a sentence."""
    outright = menu.days[option] == math.inf and menu.names[option].lower() in OUTRIGHT
    return "outright" if outright else named(menu, option)


def _lines(advice: Advice, menu: Menu) -> list[tuple[Purchase, bool]]:
    """Each line of the plan, and whether it is renewed without end."""
    lines = [(purchase, False) for purchase in advice.purchases]
    if advice.then is None:
        return lines
    last = advice.purchases[-1]
    if last.option == advice.then:
        return [*lines[:-1], (last, True)]
    day = last.day + last.times * int(menu.days[last.option])
    return [*lines, (Purchase(day, advice.then, 0, last.spent), True)]


def _sentence(advice: Advice, menu: Menu) -> str:
    lines = _lines(advice, menu)
    parts: list[str] = []
    for (day, option, times, _), endless in lines:
        name = spoken(menu, option)
        if parts and name == "outright":
            name = "buy outright"
        if endless and parts:
            parts.append(f"renew {name} for as long as needed")
        elif endless:
            parts.append(f"{name} on day {day:,}, then renew it for as long as needed")
        elif times == 1:
            parts.append(f"{name} on day {day:,}")
        elif menu.days[option] == 1:
            parts.append(f"{name} daily up to day {day + times - 1:,}")
        else:
            parts.append(f"{name} up to {times:,} times")
    if len(lines) > SPOKEN:
        return f"Buy {parts[0]}, then follow the table for as long as the trip goes on."
    needed = " if you still need it" if len(lines) > 1 and advice.then is None else ""
    return f"Buy {', then '.join(parts)}{needed}."


def _row(menu: Menu, purchase: Purchase, endless: bool) -> tuple[str, ...]:
    day, option, count, spent = purchase
    length, name, price = menu.days[option], menu.names[option], menu.price(menu.costs[option])
    if endless:
        every = "daily" if length == 1 else f"every {period(length)}"
        return f"day {day:,}, then {every}", name, f"{price} each", "the end", ""
    when, last = f"day {day:,}", f"{day + (count - 1) * length:,.0f}" if count > 1 else ""
    if count == 2:
        when = f"days {day:,} and {last}"
    elif count > 1 and length == 1:
        when = f"days {day:,} to {last}, daily"
    elif count > 1:
        when = f"day {day:,}, then every {period(length)} to day {last}"
    end = "the end" if length == math.inf else f"day {day - 1 + count * length:,.0f}"
    return when, name, price + f" x {count:,}" * (count > 1), end, menu.price(spent)


def _risk(risk: Risk, menu: Menu) -> str:
    if risk.days is None or risk.paid is None or risk.optimum is None:
        return f"{risk.ratio:,.3f} times hindsight's cost, which very long trips come close to"
    money = f"{menu.price(risk.paid)} against {menu.price(risk.optimum)}"
    return f"{risk.ratio:,.3f} times hindsight's cost, if it lasts {period(risk.days)} ({money})"


def _risks(advice: Advice, menu: Menu) -> list[str]:
    risks = advice.risks
    lines = [
        "Risks, against hindsight (the cheapest way to buy, had you known the trip's length):",
        f"  Worst case: {_risk(risks['any'], menu)}.",
    ]
    if advice.expected is None:
        return lines
    shortest, longest = advice.expected
    if shortest == longest:
        return [*lines, f"  As you expect: {_risk(risks['expected'], menu)}."]
    heads = {
        "expected": f"A trip of {shortest:,} to {period(longest)}",
        "shorter": "A shorter trip",
        "longer": "A longer trip",
    }
    for key, head in heads.items():
        if key in risks and risks[key] == risks["any"]:
            lines.append(
                f"  {head}: up to {risks[key].ratio:,.3f} times, which is that worst case."
            )
        elif key in risks and math.isclose(risks[key].ratio, 1):
            lines.append(f"  {head}: no more than hindsight's cost.")
        elif key in risks:
            lines.append(f"  {head}: up to {_risk(risks[key], menu)}.")
    return lines


def _score(advice: Advice, menu: Menu, score: float) -> tuple[str, str]:
    """What the choices are scored by, and a score in its terms."""
    if advice.from_past:
        return "mean ratio", f"{score:,.3f}"
    shortest, longest = advice.expected or (0, 0)
    if shortest == longest:
        return f"cost of {period(shortest)}", menu.price(score)
    return f"worst for {shortest:,} to {period(longest)}", f"{score:,.3f}"


def _price_of_safety(advice: Advice, menu: Menu) -> list[str]:
    choices = advice.choices
    if "uncapped" not in choices:
        return []
    capped, free = choices.get("exact", choices["plan"]), choices["uncapped"]
    (what, least), most = _score(advice, menu, free.score), _score(advice, menu, capped.score)[1]
    if least == most:
        return [f"Price of safety: none. That cap (--robustness) does not raise the {what}."]
    enough = f"{math.ceil(100 * free.worst.ratio - 1e-9) / 100:.10g}"
    return [
        f"Price of safety: that cap raises the {what} from {least} to {most}.",
        f"  To get {least}, accept a worst case of {enough}: --robustness {enough} --exact.",
    ]


def _habits(menu: Menu) -> dict[str, str]:
    options = {"shortest": 0, "best-rate": best_rate(*menu.arrays)}
    return {name: f"only ever {named(menu, option)}" for name, option in options.items()}


def _compare(advice: Advice, menu: Menu) -> None:
    labels = {
        "plan": "this plan",
        "exact": "the very best (--exact)",
        "uncapped": "the very best with no cap",
        "safest": "the safest plan",
    } | _habits(menu)
    aimed = advice.from_past or advice.expected is not None
    habits, only = _habits(menu), {purchase.option for purchase, _ in _lines(advice, menu)}
    rows: dict[str, tuple[str, ...]] = {}
    for name, label in labels.items():
        if name in advice.choices:
            score, (ratio, days, *_) = advice.choices[name]
            worst = "no limit" if ratio == math.inf else f"{ratio:,.3f}"
            when = "very long" if days is None else period(days)
            figures = *[_score(advice, menu, score)[1]] * aimed, worst, when
            # Equal figures mean the same plan again, except for a habit beside a plan that mixes.
            if figures not in rows.values() or (name in habits and len(only) > 1):
                rows[label] = figures
    headers = "compared with", *[_score(advice, menu, 0)[0]] * aimed, "worst case", "if it lasts"
    if len(rows) > 1:
        table(headers, ((label, *figures) for label, figures in rows.items()))


def _backtest(advice: Advice, menu: Menu, trips: Trips, predicted: bool) -> None:
    if not advice.backtest:
        say(f"With under {LEAST_ROWS_TO_FIT} past trips, none could be set aside to test this on.")
        return
    own, *others = advice.backtest
    labels = TESTED | _habits(menu)
    say(
        "Backtest, a test on trips that the method had not seen:",
        f"  It learned from the first {len(trips) - own.episodes:,} of {len(trips):,} rows, and "
        f"bought for the later {own.episodes:,}.",
        "  The plan above learned from all the rows.",
    )
    if not predicted:
        say("  A trip's predicted length is here the median of the trips before it.")
    names = ["this plan's method", *(labels[result.policy] for result in others)]
    rows = [
        (name, menu.price(r.spent), f"{r.mean:,.3f}", f"{r.worst:,.3f}")
        for name, r in zip(names, advice.backtest, strict=True)
    ]
    rows.append(("hindsight", menu.price(own.optimum), "1.000", "1.000"))
    table(("on the later trips", "paid", "mean ratio", "worst ratio"), rows)
    closest, cheapest = min(others, key=lambda r: r.mean), min(others, key=lambda r: r.spent)
    if round(closest.mean, 3) < round(own.mean, 3):
        say(f"By mean ratio, this plan's method lost to another way ({labels[closest.policy]}).")
    if cheapest.spent < own.spent * (1 - 1e-9):
        more = menu.price(own.spent - cheapest.spent)
        say(f"This plan's method paid {more} more than another way ({labels[cheapest.policy]}).")
