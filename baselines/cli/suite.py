"""The command `benchmark`."""

import re
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import Annotated

from typer import Option

from baselines.cli import flags
from baselines.cli.shell import print_json, show
from baselines.scoring.report import Blocks, Table, ratio
from baselines.suite import running, tables
from baselines.suite.running import Row
from baselines.suite.tasks import SEED, TASKS, VERSION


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
    """Score the reference policies, and your own, on the frozen suite of eight tasks."""
    if table:
        tables.check_name(table)
    methods: dict[str, list[str]] = {}
    for text in policy or ():
        labelled = re.fullmatch(r"([^:=]+)=(.+)", text)  # a policy's own "=" come after a ":"
        label, name = labelled.groups() if labelled else (text, text)
        methods.setdefault(label, []).append(name)
    rows = running.benchmark(methods, task or None, jobs=jobs, scheduler=scheduler, progress=True)
    if json:
        settings = {"suite": VERSION, "seed": SEED}
        print_json({"format": 1, "results": [asdict(row) for row in rows], "settings": settings})
    else:
        show(_blocks(rows))
    if table:
        tables.save(rows, table)
    if plot:
        from baselines import drawing
        from baselines.suite import picture

        drawing.save(picture.scores(rows), plot)


def _blocks(rows: list[Row]) -> Blocks:
    yield f"Multi Ski Rental benchmark, version {VERSION}. Lower is better, and 1 is perfect."
    yield ""
    for name, group in groupby(rows, lambda row: row.task):
        task, own = TASKS[name], list(group)
        scored = sorted((row for row in own if row.score), key=lambda row: row.score or 0)
        if not scored:
            yield f"{name} ({task.env_id}) was not run. {own[0].note}"
            continue
        measured = f", with each gap to {task.yardstick}" if task.yardstick else ""
        yield f"{name} ({task.env_id}){measured}:"
        headers = ["policy", task.measure, "95%", "gap", "method"]
        if task.yardstick is None:
            del headers[3]
        yield Table(headers, map(_cells, scored), left=(0, len(headers) - 1))
        if unable := [f"{r.policy} cannot play {name}. {r.note}" for r in own if not r.score]:
            yield from (*unable, "")


def _cells(row: Row) -> list[str]:
    gap = [] if row.gap is None else [f"{row.gap:+.1%}"]
    return [row.policy, ratio(row.score), f"±{row.ci95:.3f}" if row.ci95 else "-", *gap, row.note]
