"""The `ski-train` command."""

import shlex
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import baselines
from agents.extra import require
from agents.forecast import forecast as predict
from agents.training.recipe import FIELDS, Recipe
from baselines.scoring.backtest import FIT_SHARE, LEAST_ROWS_TO_FIT
from baselines.scoring.report import ratio
from baselines.scoring.results import Result
from baselines.terminal import flags
from baselines.terminal.flags import CALENDAR_FLAGS, MENU_FLAGS, TRIP_FLAGS, Files, reads_files
from baselines.terminal.shell import make_app, print_json, say, show, table
from baselines.trip.report import describe_backtest
from ski_env.menu import Menu
from ski_env.plumbing.checks import InputError
from ski_env.records import Trips

ENVIRONMENT = ("scenario", "sigma", "menu", "durations", "calendars", "horizon", "robustness")
SETTINGS = ("objective", *ENVIRONMENT, *FIELDS)
"""The flags of `agent` that a run takes by their names."""
FORECAST_USERS = ("doubling", "doubling-pred:lam=fit", "randomized-pred:lam=fit", "trust", "bayes")


@reads_files(MENU_FLAGS, TRIP_FLAGS, CALENDAR_FLAGS)
def agent(
    files: Files,
    context: typer.Context,
    out: Annotated[Path, Option(help="The run's folder.")] = Path("runs/agent"),
    algorithm: Annotated[
        str | None,
        Option(
            help="maskable-ppo, ppo, dqn or soap-ppo. The default is maskable-ppo, or soap-ppo "
            "with --wide and on scattered days.",
        ),
    ] = None,
    objective: Annotated[
        str,
        Option(
            help="mean: the mean ratio in a scenario. worst: the highest expected ratio of any "
            "trip up to --horizon on one --menu; by default ppo, for 8,000,000 steps. "
            "balanced: consistency and robustness at every lam, on any menu; by default for "
            "20,000 updates, with --width 48, --learning-rate 0.01 and --interval 1000."
        ),
    ] = "mean",
    scenario: Annotated[
        str | None,
        Option(
            help="paper (the default), paper-printed, hard, rent-or-buy, spells (scattered days), "
            "or your own module:function."
        ),
    ] = None,
    sigma: flags.Sigma = None,
    menu: flags.OptionalMenu = None,
    durations: flags.Durations = None,
    calendars: flags.Calendars = None,
    wide: Annotated[
        bool, Option("--wide", help="Train on a wide family of menus, so as to serve any.")
    ] = False,
    horizon: flags.Horizon = None,
    robustness: flags.Shield = None,
    steps: Annotated[int, Option(help="Purchases to learn from.")] = Recipe.steps,
    seed: flags.Seed = Recipe.seed,
    width: Annotated[int, Option(help="Units in each layer.")] = Recipe.width,
    copies: Annotated[int, Option(help="Environments in parallel.")] = Recipe.copies,
    learning_rate: Annotated[
        float | None,
        Option(
            help="It falls to 0 from this: by default 0.008; 0.006 for soap-ppo, 0.002 for dqn."
        ),
    ] = None,
    interval: Annotated[int, Option(help="Steps between checkpoints.")] = Recipe.interval,
    episodes: Annotated[int, Option(help="Episodes in each evaluation.")] = Recipe.episodes,
    resume: Annotated[bool, Option("--resume", help="Continue the run in --out.")] = False,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the run in --out.")] = False,
    json: flags.Json = False,
) -> None:
    """Train an agent, and compare it with the baselines and the best possible policy."""
    require("stable_baselines3", "sb3_contrib", "tensorboard")
    if resume and overwrite:
        raise InputError("Give --resume or --overwrite, not both.")
    from agents.training.run import Run  # it imports torch, which --help and forecast do without

    prices = None if menu is None else files.menu(menu)
    read = {"durations": files.trips(durations), "calendars": files.calendars(calendars)}
    values: dict[str, Any] = context.params | read | {"menu": prices}
    given = {name: values[name] for name in SETTINGS if _is_given(context, name)}
    if resume:
        run = Run.resume(out, **given)
    else:
        run = Run.start(out, None, overwrite, shlex.join(["ski-train", *sys.argv[1:]]), **given)
    if prices is None and run.record["environment"]["menu"]:  # the run's copy has no names
        prices = Menu(run.record["environment"]["menu"])
    if prices is not None and not json:
        say(f"Menu: {prices}")
    try:
        run.train(progress=True)
    except KeyboardInterrupt:
        again = f"ski-train agent --resume --out {shlex.quote(str(out))}"
        if run.record["history"]:
            print(f"Stopped. Continue from the last checkpoint with: {again}", file=sys.stderr)
        else:
            print("Stopped. Nothing was saved.", file=sys.stderr)
        raise typer.Exit(130) from None
    report = run.report(prices)
    if json:
        print_json(report.data)
    else:
        show(report.blocks)


def _is_given(context: typer.Context, name: str) -> bool:
    source = context.get_parameter_source(name)
    return source is not None and source.name != "DEFAULT"


@reads_files(MENU_FLAGS, TRIP_FLAGS)
def forecast(
    files: Files,
    file: Annotated[Path, Argument(help="Past trips, with what was known of each.")],
    out: Annotated[
        Path | None, Option(help="Where to write; by default NAME-predicted.csv, here.")
    ] = None,
    menu: Annotated[str, Option(help="The menu on which to score the predictions.")] = "ski",
    ignore: Annotated[list[str] | None, Option(help="A column not to learn from.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace --out if it exists.")] = False,
    json: flags.Json = False,
) -> None:
    """Predict each trip from earlier rows, and write the file again with a prediction column."""
    prices, out = files.menu(menu), out or Path(f"{file.stem}-predicted.csv")
    predicted = predict(
        file, out, ignore=ignore or (), overwrite=overwrite, progress=True, **files.trip_options
    )
    errors = {"forecast": predicted.error, "past median": predicted.median_error}
    scores: dict[str, list[Result]] = {}
    if len(predicted.trips) >= LEAST_ROWS_TO_FIT:
        logs = {"forecast": predicted.trips, "past median": Trips(predicted.trips.days)}
        for name, trips in logs.items():
            scores[name] = baselines.evaluate(FORECAST_USERS, menu=prices, durations=trips)
    if json:
        print_json(
            {
                "format": 1,
                "out": str(out),
                "features": predicted.features,
                "left_out": predicted.left_out,
                "verdict": predicted.verdict,
                "errors": {name: error._asdict() for name, error in errors.items()},
                "results": {name: [r.as_dict() for r in rows] for name, rows in scores.items()},
                "settings": {"menu": prices.pairs(), "fit_share": FIT_SHARE},
                "notes": predicted.trips.notes,
            }
        )
        return
    say(*predicted.trips.notes, f"Learned from: {', '.join(predicted.features) or 'no column'}.")
    say(*(f"Left out {column}: {why}." for column, why in predicted.left_out.items()))
    table(
        ("prediction", "mean error in days", "in log days"),
        ((name, f"{error.days:,.2f}", f"{error.log:.3f}") for name, error in errors.items()),
    )
    say(predicted.verdict)
    if scores:
        split = describe_backtest(predicted.trips, scores["forecast"][0].episodes)[0]
        say(f"Menu: {prices}", split)
        rows = [
            (a.policy, ratio(a.mean), ratio(b.mean), prices.price(a.spent), prices.price(b.spent))
            for a, b in zip(*scores.values(), strict=True)
        ]
        table(
            ("policy", "ratio with forecast", "with median", "paid with forecast", "with median"),
            rows,
        )
    say(f"Wrote {out}.")


app = make_app("Train agents, and forecast the lengths of trips.", agent, forecast)


def main() -> None:
    """The entry point."""
    app(prog_name="ski-train")


if __name__ == "__main__":
    main()
