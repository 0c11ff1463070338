"""The command `benchmark`."""

import re
from pathlib import Path
from typing import Annotated

from typer import Option

from baselines.cli import flags
from baselines.cli.shell import print_json, say, show
from baselines.scoring.report import Blocks, Table, ratio
from baselines.suite import running, tables
from baselines.suite.rows import Row, four_figures
from baselines.suite.tasks import SEED, TASKS, VERSION
from ski_env.plumbing.checks import InputError

TITLE = f"Multi Ski Rental benchmark, version {VERSION}. Lower is better, and 1 is perfect."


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
    table: Annotated[Path | None, Option(help="Write a table to this .md or .tex file.")] = None,
    plot: flags.Plot = None,
) -> None:
    """Score the reference policies, and your own, on the frozen suite of tasks."""
    if table:
        tables.check_name(table)
    methods: dict[str, list[str]] = {}
    for text in policy or ():
        labelled = re.fullmatch(r"([^:=]+)=(.+)", text)  # a policy's own "=" come after a ":"
        label, name = labelled.groups() if labelled else (text, text)
        methods.setdefault(label, []).append(name)
    rows: list[Row] = []
    for found in running.by_task(methods, task or None, True, jobs=jobs, scheduler=scheduler):
        if not (json or rows):
            say(TITLE, "")
        if not json:
            show(_one_task(found))
        rows += found
    if json:
        settings = {"suite": VERSION, "seed": SEED}
        print_json({"format": 1, "results": [row.as_dict() for row in rows], "settings": settings})
    elif four := four_figures(rows):
        show(_four_tasks(four))
    if table:
        tables.save(rows, table)
    if plot:
        from baselines import drawing
        from baselines.suite import picture

        drawing.save(picture.scores(rows), plot)
    _check_all_played(rows, len(methods))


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
    header, *body = tables.cells(rows, lambda row: ratio(row.score, row.ci95))
    yield "MultiSkiRental-v0, by all four figures:"
    yield Table(header, body)
    yield (
        "paper and noisy are mean ratios, with good and with poor predictions. consistency is the "
        "worst ratio when the prediction is right, and robustness the worst on any trip. Those "
        "two cover 23 predictions, and are means over ten menus. Another prediction or one menu "
        "may be much worse: ski-rental sweep covers every prediction."
    )
    yield from dict.fromkeys(f"Note: {row.caveat}" for row in rows if row.caveat)


def _remarks(rows: list[Row]) -> list[str]:
    caveats = [f"Note: {row.caveat}" for row in rows if row.caveat]
    return caveats + [f"{r.policy} cannot play {r.task}. {r.note}" for r in rows if not r.score]
