"""Section 6 of the paper: three algorithms, as the prediction's noise grows."""

import csv
import io
import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from baselines.progress import progress_bar
from baselines.schedule import BILLINGS
from baselines.scoring import workers
from baselines.scoring.evaluation import evaluate
from ski_env.atomic import atomic_write
from ski_env.checks import InputError, number, one_of, whole

FORMAT = 1
ALGORITHMS = ("doubling-pred", "randomized-pred", "anand-pred")
LAMS = (0.1, 0.3, 0.5, 0.7)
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
        """A row per algorithm. They share the point's instances, which no other point has."""
        lam, sigma = point
        results = evaluate(
            [f"{name}:lam={lam}" for name in ALGORITHMS],
            self.instances,
            (self.seed * len(LAMS) + LAMS.index(lam)) * (MAX_SIGMA + 1) + sigma,
            billing=self.billing,
            scenario=self.scenario,
            sigma=sigma,
        )
        return [
            dict(zip(COLUMNS, (name, lam, sigma, r.episodes, r.mean, r.ci95, r.worst), strict=True))
            for name, r in zip(ALGORITHMS, results, strict=True)
        ]


def reproduce(
    folder: Path,
    experiment: Experiment,
    sigma_step: int = 1,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> list[Row]:
    """Measure the points that `folder` lacks, and write results.json, results.csv and figure.png.

    results.json is rewritten as each point finishes, so an interrupted run resumes from it.
    """
    from baselines import drawing
    from baselines.studies import pictures

    record = folder / "results.json"
    rows = _finished(record, experiment)
    sigmas = range(0, MAX_SIGMA + 1, whole("sigma_step", sigma_step, 1, MAX_SIGMA))
    done = {(row["lam"], row["sigma"]) for row in rows}
    points = [(lam, sigma) for lam in LAMS for sigma in sigmas if (lam, sigma) not in done]
    with progress_bar("Measuring", len(done) + len(points), progress, len(done)) as advance:
        for _, measured in workers.run(experiment.measure, points, jobs, scheduler):
            rows = sorted(rows + measured, key=lambda row: (row["lam"], row["sigma"]))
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
    drawing.save(pictures.reproduction(rows, experiment), folder / "figure.png")
    return rows


def _finished(record: Path, experiment: Experiment) -> list[Row]:
    if not record.exists():
        return []
    try:
        content = json.loads(record.read_bytes())
        version = whole("format", content["format"])
        if version == FORMAT:
            settings, rows = content["settings"], content["results"]
            for row in rows:
                one_of("policy", row["policy"], ALGORITHMS)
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
