"""What every command does with files: its warnings, --skip-bad-rows, and its notices."""

import json
import subprocess
import sys
from types import SimpleNamespace

import pytest
from typer.main import get_command
from typer.testing import CliRunner

import agents.cli
import baselines.cli
from baselines import progress
from baselines.cli.notices import notices
from ski_env.files import FileWarning, decoding, read_trips


def test_every_command_that_reads_files_can_skip_bad_rows():
    apps = map(get_command, (baselines.cli.app, agents.cli.app))
    commands = [command for app in apps for command in app.commands.values()]
    flags = [{param.name for param in command.params} for command in commands]
    reading = [names for names in flags if names & {"menu", "durations", "calendars"}]
    assert len(reading) >= 6
    assert all("skip_bad_rows" in names for names in reading)


def test_warnings_go_to_standard_error_and_leave_the_json_whole(tmp_path):
    (tmp_path / "menu.csv").write_text("Pass,Price\nDay,5\nWeek,20\nWeekend,9\n")
    (tmp_path / "log.csv").write_text("days\n" + "3\n8\n" * 10 + "\x1b[2J\n")
    command = ["evaluate", "--menu", f"{tmp_path}/menu.csv", "--durations", f"{tmp_path}/log.csv"]
    command += ["--policy", "doubling", "--json"]
    refused = CliRunner().invoke(baselines.cli.app, command)
    assert (refused.exit_code, "--skip-bad-rows" in refused.stderr) == (2, True)
    result = CliRunner().invoke(baselines.cli.app, [*command, "--skip-bad-rows"])
    assert json.loads(result.stdout)["results"]
    assert result.stderr.count("Warning: In ") == result.stderr.count("left out 1 line") == 2
    assert ".py" not in result.stderr
    assert "\x1b" not in result.stderr


def test_a_command_names_flags_and_python_its_arguments_too(tmp_path):
    log = tmp_path / "log.csv"
    log.write_bytes("days,café\n3,cancelled\n".encode("cp1252") + b"4,\n" * 9)
    for menu, flag in ("day=4, weekend=7", "--skip-bad-rows"), ("ski", "--encoding"):
        command = ["evaluate", "--menu", menu, "--durations", str(log), "--policy", "doubling"]
        printed = CliRunner().invoke(baselines.cli.app, command).output
        assert (flag in printed, "Python" in printed) == (True, False)
    with pytest.warns(FileWarning, match="in Python, skip_bad_rows="):
        read_trips(log)


@pytest.fixture
def slow_clock():
    ticks = iter(range(0, 10**6, 100))
    return SimpleNamespace(monotonic=lambda: next(ticks))


def test_slow_reading_is_reported_only_in_a_command(tmp_path, monkeypatch, capfd, slow_clock):
    (tmp_path / "log.csv").write_text("days\n" + "3\n" * 2500)
    with notices():
        read_trips(tmp_path / "log.csv")
    monkeypatch.setattr(decoding, "time", slow_clock)
    read_trips(tmp_path / "log.csv")
    assert "Reading" not in capfd.readouterr().err
    with notices():
        read_trips(tmp_path / "log.csv")
    printed = capfd.readouterr()
    assert (printed.out, "log.csv: 2,000 rows so far" in printed.err) == ("", True)


def test_slow_work_is_reported_without_a_terminal(monkeypatch, capfd, slow_clock):
    monkeypatch.setattr(progress, "time", slow_clock)
    with notices(), progress.progress_bar("Solving", 4, shown=True) as advance:
        advance(1)
    assert capfd.readouterr().err == "Solving: 25% done.\n"


def test_only_the_first_compile_is_announced(tmp_path):
    (tmp_path / "tiny.py").write_text(
        "import numba\nfrom baselines.cli.shell import make_app\n"
        "one = numba.njit(cache=True)(lambda: 1)\n"
        "def show() -> None:\n    print(one())\n"
        "make_app('', show)()\n"
    )
    command = [sys.executable, str(tmp_path / "tiny.py")]
    first, second = (subprocess.run(command, capture_output=True, text=True) for _ in range(2))
    assert (first.stdout, second.stdout, second.stderr) == ("1\n", "1\n", "")
    assert first.stderr.startswith("Compiling") and first.stderr.count("\n") == 1
