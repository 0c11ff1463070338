"""Section 6 of the paper: three algorithms, as the prediction's noise grows."""

import csv
import io
import itertools
import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from baselines.algorithms.base import LAMS
from baselines.progress import progress_bar
from baselines.schedule import BILLINGS
from baselines.scoring import workers
from baselines.studies import noise
from baselines.suite.entries import Key
from ski_env.plumbing.atomic import atomic_write
from ski_env.plumbing.checks import InputError, number, one_of, whole

FORMAT = 2
"""Format 1 has the same fields, and no rows for the second reading of Anand et al."""
ALGORITHMS = ("doubling-pred", "randomized-pred", "anand-pred")
SERIES = {name: (name, 1) for name in ALGORITHMS} | {"anand-pred-5lam": ("anand-pred", 5)}
"""Each row's name, with its policy and the multiple of lam that the policy is given.

The thresholds of `anand-pred` are lam/5. Given 5 lam they are lam, which is the other reading.
"""
MAX_SIGMA = 50
COLUMNS = ("policy", "lam", "sigma", "episodes", "mean", "ci95", "worst")

Row = dict[str, Any]


@dataclass(frozen=True)
class Experiment:
    """The settings on which the numbers depend."""

    instances: int = 10_000
    billing: str = "lazy"
    scenario: str = "paper"
    seed: int = 0

    def __post_init__(self) -> None:
        whole("instances", self.instances)
        whole("seed", self.seed, 0, math.inf)
        one_of("billing", self.billing, BILLINGS)
        one_of("scenario", self.scenario, ("paper", "paper-printed"))

    def measure(self, point: tuple[float, int]) -> list[Row]:
        """A row for each of SERIES. They share the point's instances, which no other point has."""
        lam, sigma = point
        policies: dict[Key, str] = {
            (label, lam): f"{name}:lam={times * lam}" for label, (name, times) in SERIES.items()
        }
        seed = (self.seed * len(LAMS) + LAMS.index(lam)) * (MAX_SIGMA + 1) + sigma
        terms = {"billing": self.billing, "scenario": self.scenario}
        points = noise.measure(policies, sigma, self.instances, seed, **terms)
        return [{column: getattr(each, column) for column in COLUMNS} for each in points]


def reproduce(
    folder: Path,
    experiment: Experiment,
    sigma_step: int = 1,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> list[Row]:
    """Measure the points that `folder` lacks, and write results.json, results.csv and figure.png.

    results.json is rewritten as each point finishes, so an interrupted run resumes from it. The
    rows that it holds are kept, and a point that lacks some of its rows gains them.
    """
    from baselines import plotting
    from baselines.studies import pictures

    record = folder / "results.json"
    stored = {_place(row): row for row in _finished(record, experiment)}
    sigmas = range(0, MAX_SIGMA + 1, whole("sigma_step", sigma_step, 1, MAX_SIGMA))
    wanted = sorted({*itertools.product(LAMS, sigmas), *(place[:2] for place in stored)})
    points = [p for p in wanted if any((*p, i) not in stored for i in range(len(SERIES)))]
    rows = sorted(stored.values(), key=_place)
    with progress_bar("Measuring", len(wanted), progress, len(wanted) - len(points)) as advance:
        for _, measured in workers.run(experiment.measure, points, jobs, scheduler):
            stored = {_place(row): row for row in measured} | stored
            rows = sorted(stored.values(), key=_place)
            with atomic_write(record) as file:
                content = {"format": FORMAT, "settings": asdict(experiment), "results": rows}
                file.write(json.dumps(content).encode())
            advance(1)

    table = io.StringIO()
    writer = csv.DictWriter(table, COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    with atomic_write(folder / "results.csv") as file:
        file.write(table.getvalue().encode())
    plotting.save(pictures.reproduction(rows, experiment), folder / "figure.png")
    return rows


def _place(row: Row) -> tuple[float, int, int]:
    """What a row is sorted by: its point, and then its place in SERIES."""
    return row["lam"], int(row["sigma"]), list(SERIES).index(row["policy"])


def _finished(record: Path, experiment: Experiment) -> list[Row]:
    """The rows that an earlier run of this experiment saved, checked."""
    if not record.exists():
        return []
    try:
        content = json.loads(record.read_bytes())
        version = whole("format", content["format"])
        if version <= FORMAT:
            settings, rows = content["settings"], content["results"]
            for row in rows:
                one_of("policy", row["policy"], tuple(SERIES))
                whole("sigma", row["sigma"], 0, MAX_SIGMA)
                if row["lam"] not in LAMS or len(row) != len(COLUMNS):
                    raise ValueError(f"this experiment has no such row as {row}")
                for column in COLUMNS[1:]:
                    number(column, row[column])
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{record} is damaged ({error}). Remove it, or use another folder."
        ) from None
    if version > FORMAT:
        raise InputError(f"{record} has format {version}, which is newer than this release.")
    if settings != asdict(experiment):
        raise InputError(
            f"{record} holds a run with other settings: {settings}. Use another folder."
        )
    return rows
