"""frontier, bounds and reproduce: their flags, their pictures and their stored results."""

import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import baselines
from baselines import bounds, plotting
from baselines.cli import app
from baselines.scoring import workers
from baselines.studies import pictures
from baselines.studies.frontier import frontier
from baselines.studies.reproduction import LAMS, Experiment, reproduce
from ski_env import InputError

pytestmark = pytest.mark.usefixtures("in_empty_folder")
FORMAT_1 = Path(__file__).parent / "format-1"


@pytest.fixture(autouse=True)
def figures(monkeypatch):
    """The figures that were saved, by name. Skipping their rendering saves most of the time."""
    saved = {}
    monkeypatch.setattr(plotting, "save", lambda figure, path: saved.update({str(path): figure}))
    return saved


def run(command):
    result = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout) if "--json" in command else result.stdout


@pytest.mark.parametrize(
    ("menu", "prediction", "horizon"),
    [
        ([(1, 2.88), (36, 60), (110, 117)], 3, 220),  # only randomized policies have a trade-off
        ("transit", 30, 60),
        ("ski", 1, 30),
        ([(1, 1)], 5, 5),
    ],
)
def test_a_frontier_is_drawn_from_the_top_to_the_right_and_never_turns_back(
    menu, prediction, horizon
):
    front = frontier(menu, prediction, horizon)
    here, anywhere = pictures.frontier(front).axes
    for axes in here, anywhere:
        (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
        lines = [line for line in axes.lines if line.get_label().startswith("best")]
        for line, points in zip(lines, (front.deterministic, front.randomized), strict=True):
            x, y = line.get_xydata().T
            assert np.diff(x).min() > -1e-7
            assert np.diff(y).max() < 1e-7
            assert (y[0], x[-1]) == (top, right)
            assert all(left < c < right and bottom < r < top for c, r in points)
            assert set(points) <= set(zip(x, y, strict=True))
    marks = np.vstack(list(front.algorithms.values()))
    assert (marks < (here.get_xlim()[1], here.get_ylim()[1])).all()


def test_the_randomized_frontier_is_what_pareto_reaches():
    for consistency, cap in frontier("transit", 20, 300).randomized[::7]:
        policy = baselines.make("pareto", robustness=cap, randomized=True)
        audit = baselines.audit(policy, "transit", 20, 300)
        assert audit.consistency == pytest.approx(consistency, abs=1e-6)


def test_frontier_obeys_its_flags(figures):
    flags = "--menu ski --prediction 9 --horizon 50 --billing upfront --no-randomized --plot f.svg"
    printed = run(f"frontier {flags} --json")
    assert (printed["horizon"], printed["randomized"], list(figures)) == (50, [], ["f.svg"])
    upfront, lazy = (
        baselines.audit("doubling-pred:lam=0.5", "ski", 9, 50, billing)
        for billing in ("upfront", "lazy")
    )
    point = printed["algorithms"]["doubling-pred"][9]
    assert point == [upfront.consistency, upfront.worst] != [lazy.consistency, lazy.worst]


def test_the_frontiers_table_has_no_dominated_row():
    output = run("frontier --menu '1 day=1, buy=30' --prediction 2 --horizon 60")
    rows = [line.split() for line in output.splitlines() if line.startswith(" randomized")]
    assert [row[2] for row in rows].count("1.000") == 1 < len(rows)
    assert "no trade-off" in output


def test_bounds_obeys_its_flags():
    prices, given = [1, 2, 5, 9, 14], {"prediction": 4, "epsilon": 0.9, "seed": 7}
    flags = " ".join(f"--{key} {value}" for key, value in given.items())
    printed = run(
        f"bounds --delta 2 --buttons 9 --policy randomized-pred --prices 1,2,5,9,14 {flags} --json"
    )

    def clicks(**changed):
        games = [
            bounds.play_buttons("randomized-pred", prices, target, **given | changed)
            for target in range(1, 6)
        ]
        return [list(game.buttons) for game in games]

    assert [game["buttons"] for game in printed["reduction"]] == clicks()
    assert clicks(prediction=1) != clicks() != clicks(seed=0)
    assert [row["lp"] for row in printed["lp"]] == [bounds.button_lp(np.exp(np.arange(1, 10) / 2))]
    forced = "bounds --delta 1 --buttons 2 --policy shortest --prices 1,3 --epsilon 0.25 --json"
    assert run(forced)["reduction"][1]["price"] == 4 / 0.25 * 3 + 3  # C clicks, then the last


@pytest.mark.parametrize(
    ("flag", "setting"),
    [("--billing upfront", {"billing": "upfront"}), ("--printed", {"scenario": "paper-printed"})],
)
def test_reproduce_measures_both_readings_as_its_flags_say(flag, setting):
    rows = run(f"reproduce --out o --instances 30 --sigma-step 40 --seed 2 {flag} --json")[
        "results"
    ]
    assert json.loads(Path("o/results.json").read_text())["results"] == rows
    assert [(r["lam"], r["sigma"]) for r in rows[::4]] == [(a, b) for a in LAMS for b in (0, 40)]
    names = ["doubling-pred:lam=0.3", "randomized-pred:lam=0.3", "anand-pred:lam=0.3"]
    seed = (2 * 4 + 1) * 51 + 40
    results = baselines.evaluate([*names, "anand-pred:lam=1.5"], 30, seed, sigma=40, **setting)
    assert [(row["policy"], row["mean"], row["worst"]) for row in rows[12:16]] == [
        (name, result.mean, result.worst)
        for name, result in zip(
            ("doubling-pred", "randomized-pred", "anand-pred", "anand-pred-5lam"),
            results,
            strict=True,
        )
    ]


def test_reproduce_hands_on_its_workers(monkeypatch):
    asked = []
    monkeypatch.setattr(workers, "run", lambda work, points, *where: asked.append(where) or [])
    run("reproduce --jobs 3")
    run("reproduce --scheduler somewhere")
    assert asked == [(3, None), (1, "somewhere")]


def test_the_reproduction_has_a_panel_for_each_lam():
    rows = reproduce(Path("o"), Experiment(5), 50)
    panels = pictures.reproduction(rows, Experiment(5)).axes
    for axes, lam in zip(panels, LAMS, strict=True):
        drawn = sorted(mean for line in axes.lines for mean in line.get_ydata())
        assert drawn == sorted(row["mean"] for row in rows if row["lam"] == lam)
        assert axes.get_title() == f"λ = {lam}"


def test_a_folder_of_format_1_keeps_its_rows_and_gains_the_second_reading():
    record, experiment = (
        Path(shutil.copytree(FORMAT_1, "old"), "results.json"),
        Experiment(20, seed=4),
    )
    content = json.loads(record.read_text())
    fresh = reproduce(Path("new"), experiment, 50)
    released = [row for row in fresh if row["policy"] != "anand-pred-5lam"]
    by_t = (
        2.093024054 / 1.96
    )  # those rows' intervals took 1.96 standard errors, and not Student's t
    saved = [row | {"ci95": row["ci95"] * by_t} for row in content["results"]]
    assert released == [pytest.approx(row) for row in saved]

    content["results"][0]["mean"] = 9
    record.write_text(json.dumps(content))
    resumed = reproduce(record.parent, experiment, 30)  # its sigma of 50 is off this grid
    kept = iter(content["results"])
    assert [row for row in resumed if row["sigma"] != 30] == [
        row if row["policy"] == "anand-pred-5lam" else next(kept) for row in fresh
    ]
    assert json.loads(record.read_text()) == content | {"format": 2, "results": resumed}


@pytest.mark.parametrize("change", [{"lam": 0.2}, {"sigma": 0.5}, {"note": 1}, {"mean": "x"}])
def test_a_foreign_row_is_damage(change):
    content = json.loads((FORMAT_1 / "results.json").read_text())
    content["results"][0] |= change
    Path("results.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match="damaged"):
        reproduce(Path(), Experiment(20, seed=4), 50)
