"""How a trip's plans compare with other ways to buy. `plan` prints most of it only with --all."""

import math

from baselines.advice.answer import Advice, Choice
from baselines.advice.choosing import as_cap
from baselines.plan import steps
from baselines.plan.words import named
from baselines.scoring.backtest import LEAST_ROWS_TO_FIT
from baselines.terminal.shell import say, table
from ski_env.menu import Menu, period
from ski_env.optima.prices import best_rate
from ski_env.records import Trips


def _tested(menu: Menu, predicted: bool) -> dict[str, str]:
    """The backtest's rivals in words. Without predictions, they go by the earlier trips' median."""
    length = "the predicted length" if predicted else "the median past trip"
    return _single_options(menu) | {
        "trust": f"buy for {length}",
        "doubling": "double the budget each time it runs out",
        "doubling-pred:lam=fit": f"double the budget, guided by {length}",
    }


def _single_options(menu: Menu) -> dict[str, str]:
    options = {"shortest": 0, "best-rate": best_rate(*menu.arrays)}
    return {name: f"only ever {named(menu, option)}" for name, option in options.items()}


def _answers(advice: Advice) -> dict[str, Advice]:
    """The one or two answers by their labels, the leading one first."""
    if advice.cheapest is None:
        return {"this plan": advice}
    return {"the cheapest on average": advice.cheapest, "the plan beside it": advice}


def _score_name(advice: Advice) -> str | None:
    """What the choices are scored by; or None, if it is just the worst case."""
    if advice.from_past:
        return "mean ratio"
    if advice.expected is None:
        return None
    shortest, longest = advice.expected
    if shortest == longest:
        return f"cost of {period(shortest)}"
    return f"worst for {shortest:,} to {period(longest)}"


def _score(advice: Advice, menu: Menu, choice: Choice) -> str:
    if advice.expected is not None and advice.expected[0] == advice.expected[1]:
        return menu.price(choice.score)
    return f"{choice.score:,.3f}"


def print_choices(advice: Advice, menu: Menu) -> None:
    """A table of the answers and their rivals, and what a cap costs."""
    score_name = _score_name(advice)

    def figures(choice: Choice) -> tuple[str, ...]:
        ratio, days = choice.worst.ratio, choice.worst.days
        worst = "no limit" if ratio == math.inf else f"{ratio:,.3f}"
        when = "very long" if days is None else period(days)
        return (_score(advice, menu, choice), worst, when) if score_name else (worst, when)

    rows = {label: figures(own.choices["plan"]) for label, own in _answers(advice).items()}
    single_options = _single_options(menu)
    mixes = len({line.option for line in steps.lines(advice, menu)}) > 1
    rivals = {
        "exact": "the very best by its aim (--exact)",
        "uncapped": "the very best with no cap",
        "safest": "the safest of all",
    }
    for name, label in (rivals | single_options).items():
        if name in advice.choices:
            # Equal figures mean the same plan again, unless one is a single option and one mixes.
            own = figures(advice.choices[name])
            if own not in rows.values() or (mixes and name in single_options):
                rows[label] = own
    headers = ["compared with", "worst case", "if it lasts"]
    if score_name:
        headers.insert(1, score_name)
    if len(rows) > 1:
        table(headers, ((label, *own) for label, own in rows.items()))
    if "uncapped" in advice.choices:
        say(*_price_of_safety(advice, menu))


def _price_of_safety(advice: Advice, menu: Menu) -> list[str]:
    choices, what = advice.choices, _score_name(advice)
    capped, free = choices.get("exact", choices["plan"]), choices["uncapped"]
    least, most = _score(advice, menu, free), _score(advice, menu, capped)
    if least == most:
        return [f"Price of safety: none. The cap of {advice.cap:g} does not raise the {what}."]
    enough = f"{as_cap(free.worst.ratio):.10g}"
    return [
        f"Price of safety: the cap of {advice.cap:g} raises the {what} from {least} to {most}.",
        f"  To get {least}, accept a worst case of {enough}: --robustness {enough} --exact.",
    ]


def losses(advice: Advice, menu: Menu, predicted: bool) -> list[str]:
    """A line if, in the backtest, a simpler way of buying paid less than the leading answer."""
    if not advice.backtest:
        return []
    own = (advice.cheapest or advice).backtest[0]
    rival = min(advice.backtest[1:], key=lambda result: result.spent)
    if rival.spent >= own.spent * (1 - 1e-9):
        return []
    label = _tested(menu, predicted)[rival.policy]
    return [f"In that test, a simpler way paid less: {menu.price(rival.spent)} ({label})."]


def print_backtest(advice: Advice, menu: Menu, trips: Trips, predicted: bool) -> None:
    """What each method paid on the later trips, having learned from the earlier ones."""
    if not advice.backtest:
        say(f"With under {LEAST_ROWS_TO_FIT} past trips, none could be set aside to test this on.")
        return
    own, *others = advice.backtest
    say(
        "Backtest, a test on trips that the methods had not seen:",
        f"  They learned from the first {len(trips) - own.episodes:,} of {len(trips):,} rows, and "
        f"bought for the later {own.episodes:,}.",
        "  The advice above learned from all the rows.",
        "  A trip's ratio is what is paid over hindsight's cost, so 1 is perfect.",
    )
    labels = _tested(menu, predicted)
    results = [(label, answer.backtest[0]) for label, answer in _answers(advice).items()]
    results += [(labels[result.policy], result) for result in others]
    rows = [(name, menu.price(r.spent), f"{r.mean:,.3f}", f"{r.worst:,.3f}") for name, r in results]
    rows.append(("hindsight", menu.price(own.optimum), "1.000", "1.000"))
    table(("on the later trips", "paid", "mean ratio", "worst ratio"), rows)
    closest = min(others, key=lambda result: result.mean)
    if round(closest.mean, 3) < round(own.mean, 3):
        say(f"By mean ratio, {list(_answers(advice))[-1]} lost to: {labels[closest.policy]}.")
