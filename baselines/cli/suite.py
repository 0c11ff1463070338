"""The commands `benchmark`, `sweep` and `noise`."""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import BadParameter, Option

from baselines.algorithms.base import LAM, LAMS
from baselines.evaluation import EPISODES
from baselines.scoring.report import Blocks, Table, notes_of, ratio
from baselines.studies.noise import sweep_noise
from baselines.suite import running, sweeping, tables
from baselines.suite.report import BENCHMARK_SCOPE, benchmark_table, sweep_blocks, sweep_table
from baselines.suite.rows import Row, four_figures
from baselines.suite.tasks import SEED, TASKS, VERSION
from baselines.terminal import flags
from baselines.terminal.flags import MENU_FLAGS, TRIP_FLAGS, Files, reads_files
from baselines.terminal.shell import draw, print_json, say, show
from ski_env.plumbing.checks import InputError

TITLE = f"Multi Ski Rental benchmark, version {VERSION}. Lower is better, and 1 is perfect."


def _table_name(path: Path | None) -> Path | None:
    if path is not None and path.suffix.lower() not in tables.FORMATS:
        raise BadParameter("A table's name must end in .md or .tex.")
    return path


TableFlag = Annotated[
    Path | None, Option(help="Write a table to this .md or .tex file.", callback=_table_name)
]
SweptPolicies = Annotated[
    list[str] | None,
    Option(help="POLICY or LABEL=POLICY, such as agent:name=balanced. Repeat it for more."),
]


def benchmark(
    policy: Annotated[
        list[str] | None,
        Option(
            help="A policy of your own to score too, such as agent:path=model.zip. Repeat it for "
            "more. Write LABEL=POLICY to name it; those with one label are runs of one method."
        ),
    ] = None,
    task: Annotated[
        list[str] | None, Option(help=f"Only this task: {', '.join(TASKS)}. Repeat it for more.")
    ] = None,
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
    json: flags.Json = False,
    table: TableFlag = None,
    plot: flags.Plot = None,
) -> None:
    """Score the reference policies, and your own, on the frozen suite of tasks."""
    methods: dict[str, list[str]] = {}
    for label, name in map(_label_and_name, policy or ()):
        methods.setdefault(label, []).append(name)
    rows: list[Row] = []
    for of_task in running.by_task(methods, task or None, True, jobs=jobs, scheduler=scheduler):
        if not (json or rows):
            say(TITLE, "")
        if not json:
            show(_one_task(of_task))
        rows += of_task
    if json:
        behind = {row.policy: names for row, names in zip(rows, methods.values(), strict=False)}
        settings = {"suite": VERSION, "seed": SEED, "policies": behind}
        print_json({"format": 1, "results": [row.as_dict() for row in rows], "settings": settings})
    elif four := four_figures(rows):
        show(_four_tasks(four))
    if table:
        tables.save(benchmark_table(rows, gaps=True), BENCHMARK_SCOPE, table)
    if plot:
        from baselines import plotting
        from baselines.suite import picture

        plotting.save(picture.scores(rows), plot)
    _check_all_played(rows, len(methods))


def _label_and_name(text: str) -> tuple[str, str]:
    labelled = re.fullmatch(r"([^:=]+)=(.+)", text)  # a policy's own "=" come after a ":"
    return (labelled[1], labelled[2]) if labelled else (text, text)


def _check_all_played(rows: list[Row], named: int) -> None:
    """End with an error if one of the named policies, whose rows come first, has no score."""
    scored = {row.policy for row in rows if row.score is not None}
    unable = [
        f"{r.policy} could play no task. {r.note}" for r in rows[:named] if r.policy not in scored
    ]
    if unable:
        raise InputError("\n".join(unable))


def _one_task(rows: list[Row]) -> Blocks:
    name, task = rows[0].task, TASKS[rows[0].task]
    scored = sorted((row for row in rows if row.score), key=lambda row: row.score or 0)
    if not scored:
        yield f"{name} ({task.env_id}) was not run. {rows[0].note}"
        return
    columns = {
        "policy": [row.policy for row in scored],
        task.measure: [ratio(row.score) for row in scored],
        "95%": [f"±{row.ci95:.3f}" if row.ci95 else "-" for row in scored],
    }
    if task.yardstick:
        columns["gap"] = [row.gap_in_words for row in scored]
    columns["method"] = [row.method for row in scored]
    measured = f", with each gap to {task.yardstick}" if task.yardstick else ""
    yield f"{name} ({task.env_id}){measured}:"
    yield Table(list(columns), zip(*columns.values(), strict=True), left=(0, len(columns) - 1))
    if remarks := _remarks(rows):
        yield from (*remarks, "")


def _four_tasks(rows: list[Row]) -> Blocks:
    yield "MultiSkiRental-v0, by all four figures:"
    yield benchmark_table(rows, gaps=False)
    yield (
        "paper and noisy are mean ratios, with good and with poor predictions. consistency is the "
        "worst ratio when the prediction is right, and robustness the worst on any trip. Those "
        "two cover every prediction, and are means over ten menus. One menu may be much worse: "
        "ski-rental sweep shows the worst."
    )
    yield from dict.fromkeys(f"Note: {row.caveat}" for row in rows if row.caveat)


def _remarks(rows: list[Row]) -> list[str]:
    caveats = [f"Note: {row.caveat}" for row in rows if row.caveat]
    return caveats + [f"{r.policy} cannot play {r.task}. {r.note}" for r in rows if not r.score]


@reads_files(MENU_FLAGS)
def sweep(
    files: Files,
    policy: SweptPolicies = None,
    lam: Annotated[
        list[float] | None, Option(help="Repeat it for more; by default 0.1, 0.3, 0.5 and 0.7.")
    ] = None,
    menu: Annotated[
        list[str] | None, Option(help="A price list. Repeat it; by default the benchmark's ten.")
    ] = None,
    menus: Annotated[int | None, Option(help="Or so many fresh menus, drawn after --seed.")] = None,
    horizon: Annotated[int, Option(help="The longest trip, in days.")] = 500,
    prediction: Annotated[
        list[float] | None, Option(help="Repeat it for more; by default all, with far ones.")
    ] = None,
    limit: Annotated[
        bool, Option("--limit", help="Also find the least consistency at each point's robustness.")
    ] = False,
    samples: flags.Samples = 1000,
    seed: flags.Seed = 0,
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
    json: flags.Json = False,
    table: TableFlag = None,
    plot: flags.Plot = None,
) -> None:
    """Find consistency and robustness as lam varies, beside the paper's two algorithms."""
    if menu and menus is not None:
        raise InputError("Give --menu or --menus, not both.")
    named, chosen = _by_label(policy), [files.menu(each) for each in menu or ()] or menus
    how: dict[str, Any] = {"predictions": prediction or None, "samples": samples, "seed": seed}
    how |= {"limit": limit, "jobs": jobs, "scheduler": scheduler, "progress": True}
    swept = sweeping.sweep(named, lam or LAMS, chosen, horizon, **how)
    if json:
        settings = {"samples": samples, "seed": seed, "policies": named}
        print_json({"format": 1, **swept.as_dict(), "settings": settings})
    else:
        show(sweep_blocks(swept))
    if table:
        tables.save(*sweep_table(swept), table)
    draw(swept.figure, plot)


@reads_files(MENU_FLAGS, TRIP_FLAGS)
def noise(
    files: Files,
    policy: SweptPolicies = None,
    sigma: Annotated[
        list[float] | None,
        Option(help="Repeat it for more; by default from 0 to ten times the scenario's own."),
    ] = None,
    lam: Annotated[list[float] | None, Option(help="Repeat it for more; by default 0.3.")] = None,
    scenario: Annotated[str, Option(help="paper, paper-printed, hard or rent-or-buy.")] = "paper",
    menu: flags.OptionalMenu = None,
    durations: flags.Durations = None,
    episodes: Annotated[int, Option(help="How many to draw for each point.")] = EPISODES,
    horizon: flags.Horizon = None,
    robustness: flags.Shield = None,
    billing: flags.Billing = "lazy",
    seed: flags.Seed = 0,
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
    json: flags.Json = False,
    table: TableFlag = None,
    plot: flags.Plot = None,
) -> None:
    """Find the mean ratio as the prediction's noise grows, beside the paper's two algorithms."""
    named, prices = _by_label(policy), None if menu is None else files.menu(menu)
    terms: dict[str, Any] = {"scenario": scenario, "horizon": horizon, "robustness": robustness}
    terms |= {"billing": billing, "episodes": episodes, "seed": seed}
    how: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler, "progress": True}
    how |= {"menu": prices, "durations": files.trips(durations)}
    curves = sweep_noise(named, sigma or None, lam or LAM, **terms, **how)
    notes = notes_of(curves.points)
    if json:
        terms |= {"menu": prices and prices.pairs(), "durations": durations and str(durations)}
        print_json({"format": 1, **curves.as_dict(), "settings": terms | {"policies": named}})
    else:
        meaning = f"sigma is in {curves.unit}. 19 trips in 20 pay no more than the 95th percentile."
        show([curves.scope, curves.table(), meaning, *notes])
    if table:
        tables.save(
            curves.table(), f"noise in {curves.unit}. {curves.scope} {' '.join(notes)}", table
        )
    draw(curves.figure, plot)


def _by_label(policies: list[str] | None) -> dict[str, str]:
    named = dict(map(_label_and_name, policies or ()))
    if len(named) < len(set(policies or ())):
        raise InputError("In a sweep, each --policy needs a label of its own.")
    return named
