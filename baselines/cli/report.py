"""Scores, as the commands print them."""

import shlex
from collections.abc import Sequence
from pathlib import Path

from typer import Context

from baselines.cli import flags
from baselines.cli.shell import ratio, say, table
from baselines.scoring.evaluation import Result
from ski_env.menu import Menu
from ski_env.trip.records import Trips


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


def print_scores(results: Sequence[Result], menu: Menu | None, yardstick: str = "bayes") -> None:
    """The table, with money if all episodes share a menu, and what the fitted policies learned."""
    columns = {
        "policy": [r.policy for r in results],
        "mean ratio": [ratio(r.mean) for r in results],
        "95%": [f"±{r.ci95:.3f}" if r.episodes > 1 else "-" for r in results],
        "worst": [f"{r.worst:,.2f}" for r in results],
    }
    if all(r.gap is not None for r in results):
        columns[f"vs {yardstick}"] = [f"{r.gap:+.1%}" for r in results]
    if menu is not None:
        columns["paid"] = [menu.price(r.spent) for r in results]
    table(list(columns), zip(*columns.values(), strict=True))
    if menu is not None:
        say(f"With hindsight, OPT pays {menu.price(results[0].optimum)}.")
    say(*(f"Fitted: {r.policy} {r.note}." for r in results if r.note))


def print_losses(fitted: Result, others: Sequence[Result], menu: Menu | None) -> None:
    """Say so if a fitted policy lost on the later rows, by mean ratio or in money."""
    best, cheapest = min(others, key=lambda r: r.mean), min(others, key=lambda r: r.spent)
    if round(best.mean, 3) < round(fitted.mean, 3):
        say(
            f"On the later rows, {fitted.policy} lost to {best.policy} by mean ratio: "
            f"{fitted.mean:.3f} against {best.mean:.3f}."
        )
    if menu is not None and cheapest.spent < fitted.spent * (1 - 1e-9):
        more = menu.price(fitted.spent - cheapest.spent)
        say(f"On the later rows, {fitted.policy} paid {more} more than {cheapest.policy}.")


def print_next_step(context: Context, menu: str | None, flag: str, file: Path, *more: str) -> None:
    """Name the `plan` command for the same files, read in the same way."""
    words = ["ski-rental", "plan", "--menu", menu or "YOUR_MENU", flag, str(file), *more]
    kept = {*flags.MENU_FLAGS, *flags.TRIP_FLAGS, *flags.CALENDAR_FLAGS, *flags.SHARED_FLAGS}
    kept |= {"skip_bad_rows"} if flag == "--history" else {"skip_bad_rows", "robustness"}
    for name, value in context.params.items():
        if name in kept and value not in (None, False):
            words += [f"--{name.replace('_', '-')}", *([] if value is True else [str(value)])]
    say(f"For what to buy next time, run: {shlex.join(words)}")
