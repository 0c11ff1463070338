"""The mean ratio against the prediction's noise."""

import json
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import baselines
from baselines.cli import app
from ski_env import InputError

TERMS = {"episodes": 300, "seed": 4, "menu": "transit", "horizon": 60}


def run(line):
    return CliRunner().invoke(app, line, catch_exceptions=False)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_point_is_what_evaluate_gives(jobs):
    mine = {"mine": lambda lam: baselines.make("anand-pred", lam=lam), "fixed": "bayes"}
    points = baselines.sweep_noise(mine, [30, 0], [0.5, 0.2], jobs=jobs, **TERMS).points
    curves = [("mine", 0.2), ("mine", 0.5), ("fixed", None)]
    curves += [(name, lam) for name in ("doubling-pred", "randomized-pred") for lam in (0.2, 0.5)]
    assert [(p.policy, p.lam, p.sigma) for p in points] == [
        (*c, s) for c in curves for s in (0, 30)
    ]
    for point in points:
        name = {"mine": "anand-pred", "fixed": "bayes"}.get(point.policy, point.policy)
        policy = f"{name}:lam={point.lam}" if point.lam else name
        (result,) = baselines.evaluate(policy, sigma=point.sigma, **TERMS)
        assert (point.mean, point.ci95) == (result.mean, result.ci95)
        assert point.p95 == np.sort(result.ratios)[284]  # the 285th of 300


def test_the_percentiles_interval_covers_the_truth():
    # To rent for T days costs T/10 of OPT from day 10, and T is uniform on 1..200.
    terms = {"menu": "day=1,buy=10", "horizon": 200, "episodes": 400}
    points = [baselines.sweep_noise("shortest", 0, seed=s, **terms).points[0] for s in range(20)]
    assert sum(abs(point.p95 - 19) <= point.p95_ci95 < 1 for point in points) >= 19
    assert baselines.sweep_noise(sigmas=0, episodes=20).points[0].p95_ci95 == np.inf


@pytest.mark.parametrize(
    ("scenario", "sigmas", "unit"),
    [("paper", [0, 10, 25, 50, 100, 250], "days"), ("hard", [0, 0.2, 0.5, 1, 2, 5], "log days")],
)
def test_the_default_sigmas_suit_the_scenario(scenario, sigmas, unit):
    curves = baselines.sweep_noise(episodes=5, scenario=scenario)
    assert [point.sigma for point in curves.points] == sigmas * 2
    means, highs = curves.figure().axes
    assert f"in {unit})" in highs.get_xlabel()
    assert means.lines[0].get_ydata().tolist() == [point.mean for point in curves.points[:6]]
    assert highs.lines[1].get_ydata().tolist() == [point.p95 for point in curves.points[6:]]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"sigma": 5}, "Give its values as sigmas"),
        ({"sigmas": []}, "needs a sigma"),
        ({"sigmas": [-1]}, "sigma must be"),
        ({"scenario": "spells"}, "one unbroken trip"),
        ({"durations": [3], "predictions": [4]}, "sigma has no use"),
        ({"horizn": 9}, "Did you mean 'horizon'"),
        ({"episodes": 10**7}, "could take hours"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        baselines.sweep_noise(**arguments)


@pytest.mark.usefixtures("in_empty_folder")
def test_the_command_prints_draws_and_writes_its_points():
    line = "noise --policy a_1%$=follow --sigma 0 --episodes 20"
    printed = json.loads(run(f"{line} --json --plot n.pdf --table n.tex").stdout)
    assert (printed["format"], printed["points"][0]["mean"]) == (1, pytest.approx(1))
    assert r"a\_1\%\$ & - & 0 & 1.000" in Path("n.tex").read_text()
    assert "20 episodes a point" in Path("n.tex").read_text().splitlines()[0]
    assert Path("n.pdf").read_bytes().startswith(b"%PDF")
    assert "a_1%$ - 0 1.000" in " ".join(run(line).stdout.split())
    run(f"{line} --billing upfront --table n.md")
    assert "a_1%$ was billed lazily" in Path("n.md").read_text(encoding="utf-8")
    assert ".md or .tex" in run(f"{line} --table n.txt").output


def test_evaluate_refuses_several_sigmas():
    refused = run("evaluate --sigma 0 --sigma 100")
    assert (refused.exit_code, "ski-rental noise" in refused.output) == (2, True)
