"""What the commands' frame adds to every answer: the doubts about its files, and the version."""

import contextlib
import json
from datetime import date, timedelta
from pathlib import Path

import pytest
import yaml
from typer.main import get_command
from typer.testing import CliRunner

import agents.cli
import baselines.cli
import ski_env
from tests.support import ROOT

RENTAL, TRAIN = baselines.cli.app, agents.cli.app
DOUBT = (
    "Warning: In menu.csv, '5 Day Anytime' may mean scattered days, but is read as days in a row."
)
PLAN = "plan --menu menu.csv --dates days.csv"
COMMANDS = [
    (RENTAL, "plan --durations trips.csv"),
    (RENTAL, "plan --dates days.csv"),
    (RENTAL, "plan --history days.csv"),
    (RENTAL, "evaluate --policy shortest --durations trips.csv"),
    (RENTAL, "audit --policy shortest --horizon 9"),
    (RENTAL, "frontier --horizon 9 --prediction 3 --no-randomized"),
    (TRAIN, "forecast trips.csv --overwrite"),
    (TRAIN, "agent --objective worst --horizon 9 --steps 64 --copies 16 --overwrite"),
]


@pytest.fixture(autouse=True)
def files(in_empty_folder):
    Path("menu.csv").write_text("Pass,Price\nDay,8\n5 Day Anytime,30\n")
    Path("trips.csv").write_text("days\n2\n6\n")
    Path("days.csv").write_text("date\n2026-03-02\n2026-03-04\n")


def run(command, app=RENTAL):
    return CliRunner().invoke(app, command.split(), catch_exceptions=False)


def on_one_screen(command):
    """All that a command prints, when both of its streams go to one place."""
    with (
        Path("screen").open("w") as screen,
        contextlib.redirect_stdout(screen),
        contextlib.redirect_stderr(screen),
    ):
        RENTAL(command.split(), standalone_mode=False)
    return Path("screen").read_text()


@pytest.mark.parametrize(("app", "command"), COMMANDS, ids=[command for _, command in COMMANDS])
def test_a_doubt_heads_the_text_and_the_notes(app, command):
    text = run(f"{command} --menu menu.csv", app)
    assert text.stdout.startswith(f"{DOUBT}\n")
    assert text.stdout.count(DOUBT) == text.stderr.count(DOUBT) == 1
    printed = json.loads(run(f"{command} --menu menu.csv --json", app).stdout)
    assert (printed["notes"][0], printed["notes"].count(DOUBT)) == (DOUBT, 1)
    assert printed["version"] == ski_env.__version__


def test_the_frame_can_tell_when_any_command_prints_json():
    commands = [c for app in (RENTAL, TRAIN) for c in get_command(app).commands.values()]
    assert {p.name for c in commands for p in c.params if "--json" in p.opts} == {"json"}


def test_a_commands_other_notes_follow_the_doubts():
    printed = json.loads(run("plan --menu menu.csv --covered 1 --spent 8 --json").stdout)
    assert [note[:9] for note in printed["notes"]] == ["Warning: ", "Under way"]


def test_one_screen_shows_a_doubt_once():
    assert on_one_screen(PLAN).count(DOUBT) == 1
    assert json.loads(on_one_screen(f"{PLAN} --json"))["notes"] == [DOUBT]


@pytest.mark.parametrize("form", ["", "--json"])
def test_a_doubt_outlives_a_failure_but_not_its_command(form):
    Path("days.csv").write_text("date\nsoon\n")
    for output in on_one_screen(f"{PLAN} {form}"), run(f"{PLAN} {form}").stderr:
        assert output.startswith(f"{DOUBT}\nError: ")
    assert json.loads(run("plan --menu ski --json").stdout)["notes"] == []


def test_the_notes_of_a_history_have_its_remarks():
    days = [date(2025, 1, 6) + timedelta(12 * i) for i in range(31)]
    Path("days.csv").write_text("\n".join(map(str, days)))
    command = "plan --menu day=10,month=35,year=3000 --history days.csv --today 2026-01-01"
    printed = json.loads(run(f"{command} --horizon 200 --json").stdout)
    ruled_out, left_out = printed["notes"]
    assert ruled_out.startswith('"year" cannot pay off within 200 days')
    assert left_out == "Left out: 1 of your dates, from 2026-01-01 on."


@pytest.mark.parametrize("app", [RENTAL, TRAIN])
def test_both_commands_give_the_version_that_is_cited(app):
    cited = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))["version"]
    result = run("--version", app)
    assert (result.exit_code, result.stdout) == (0, f"Multi Ski Rental {cited}\n")
    assert ski_env.__version__ == cited
