"""evaluate and audit on scattered days, from the command line."""

import json
import shlex
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread
from typer.testing import CliRunner

import baselines
from baselines.cli import app

pytestmark = pytest.mark.usefixtures("in_empty_folder")


def run(command, code=0):
    result = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result.stderr if code else result.stdout


def write_days(ids):
    """Each id needs a third of the first 90 days of 2025."""
    needed = np.random.default_rng(0).random((ids, 90)) < 1 / 3
    rows = (f"n{i:02},{date(2025, 1, 1) + timedelta(int(d))},2" for i, d in np.argwhere(needed))
    Path("days.csv").write_text("id,date,hours\n" + "\n".join(rows))
    return needed


def test_a_backtest_on_a_file():
    needed = write_days(20)
    text = run("evaluate --menu transit --calendars days.csv --plot a.png")
    for words in (
        "first 14 of 20 calendars",
        "Ignored column 'hours'",
        "lost to best-single",
        "plan --menu transit --history days.csv --id n19",
    ):
        assert words in text
    assert "informed" not in text
    assert imread("a.png")[..., :3].std() > 0.05
    found = json.loads(run("evaluate --menu transit --calendars days.csv --json --policy shortest"))
    assert found["results"][0]["spent"] == 10 * needed.sum()
    assert (found["settings"]["horizon"], found["settings"]["calendars"]) == (90, "days.csv")


def test_one_calendar_is_scored_whole():
    write_days(3)
    text = run("evaluate --menu ski --calendars days.csv --id n01 --robustness 4")
    assert "Replaying it once" in text
    assert "always:option=3 (Season)" in text
    assert text.rstrip().endswith("--history days.csv --id n01")


def test_the_flags_reach_the_scores():
    given = {"episodes": 30, "seed": 5, "sigma": 0.9, "horizon": 50, "robustness": 5}
    flags = " ".join(f"--{key} {value}" for key, value in given.items())
    found = json.loads(run(f"evaluate --scenario spells --policy trust --json {flags}"))
    assert found["results"] == [
        baselines.evaluate("trust", scenario="spells", **given)[0].as_dict()
    ]
    assert given.items() <= found["settings"].items()
    write_days(4)
    found = json.loads(run("evaluate --calendars days.csv --policy habit --fit-share 0.5 --json"))
    assert found["settings"]["fitted_rows"] == found["results"][0]["episodes"] == 2


def test_the_yardstick_is_labelled():
    text = run("evaluate --scenario spells --episodes 20 --horizon 30")
    for words in ("informed (yardstick)", "no real policy", "vs informed", "best-single chose"):
        assert words in text


def test_an_audit_prints_its_calendar():
    text = run("audit --policy meyerson --policy shortest --horizon 8 --plot a.png")
    for words in ("exact: all 255 calendars", "meyerson needs days 1-2, 5.", "OPT pays $28"):
        assert words in text
    assert imread("a.png")[..., :3].std() > 0.05
    found = json.loads(run("audit --policy trust --forecast 0 --horizon 8 --json"))
    assert (found["results"][0]["worst"], found["settings"]["forecast"]) == (2.5, 0)
    found = json.loads(run("audit --scenario spells --horizon 8 --robustness 4 --json"))
    assert [row["proven"]["robustness"] for row in found["results"]] == [4] * 4


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("evaluate --policy habit", "for scattered days"),
        ("evaluate --scenario spells --policy doubling", "one unbroken trip"),
        ("evaluate --calendars days.csv --scenario hard", "unbroken trips"),
        ("evaluate --calendars days.csv --billing upfront", "billing"),
        ("evaluate --calendars days.csv --menu ski --robustness 2", "useful options"),
        ("audit --policy meyerson --policy doubling --horizon 4", "one unbroken trip"),
        ("audit --forecast 2", "0 to 1"),
    ],
)
def test_bad_input(command, cause):
    write_days(2)
    assert cause in run(command, 2)
