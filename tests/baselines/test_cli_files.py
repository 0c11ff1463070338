"""What every command does with files: its warnings, --skip-bad-rows, and its notices."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

import agents.cli
import baselines.cli
from baselines.terminal import flags
from ski_env.files import FileWarning, read_trips


def test_every_command_that_reads_files_can_skip_bad_rows():
    apps = map(get_command, (baselines.cli.app, agents.cli.app))
    commands = [command for app in apps for command in app.commands.values()]
    options = [{param.name for param in command.params} for command in commands]
    reading = [names for names in options if names & {"menu", "durations", "calendars"}]
    assert len(reading) >= 6
    assert all("skip_bad_rows" in names for names in reading)


MENU, TRIPS, DATES = "--menu {}", "--menu ski --durations {}", "--menu ski --dates {}"
PRICES = "Name,Days,Price,Brief,Off\nA,1,5,2,4\nB,7,20,9,15"
LOG = "days,forecast,x,a,b\n3,4,5,2026-03-02,2026-03-09"
DAYS = "date,x,y\n2026-03-02,2,2026-03-04\n2026-03-09,0,2026-03-10"
USES = [
    (MENU, PRICES, "--menu-days-column Brief"),
    (MENU, PRICES, "--menu-cost-column Off"),
    (MENU, PRICES, "--menu-name-column Off"),
    (MENU, "Kind,Item,Daily,Weekly\na,b,1,5\nc,d,2,9", "--menu-name-column Kind"),
    (MENU, "Adult day: 5\nChild day: 3", "--menu-item child"),
    (MENU, PRICES, "--menu-sheet 2"),
    (MENU, "days;cost\n1;1.500", "--decimal ,"),
    (MENU, "Pass,Price\nDay é,5", "--encoding cp1252"),
    (MENU, "day: 5\nweek: ask", "--skip-bad-rows"),
    (MENU, "day: 5\nstrip of 6 days: 20", "--keep strip"),
    (TRIPS, "days,status\n3,\n9,cancelled", "--keep cancelled"),
    (DATES, "date,type\n2026-03-02,bus\n2026-03-09,top-up", "--keep top-up"),
    (TRIPS, LOG, "--days-column x"),
    (TRIPS, LOG, "--prediction-column x"),
    (TRIPS, LOG, "--count-column x"),
    (TRIPS, LOG, "--start-column a --end-column b"),
    (TRIPS, "start,end\n01/02/2026,03/02/2026", "--date-order dmy"),
    (TRIPS, LOG, "--sheet 2"),
    (DATES, DAYS, "--date-column y"),
    (DATES, DAYS, "--start-column y"),
    (DATES, DAYS, "--end-column y"),
    (DATES, "date,x\n2026-03-02,2", "--days-column x"),
    (DATES, DAYS, "--id-column x"),
    (DATES, DAYS, "--needed-column x"),
    (DATES, "id,date\na,2026-03-02\nb,2026-03-03", "--id b"),
    (f"{DATES} --date-column date", DAYS, "--end-column y"),
    (f"{DATES} --date-column date", DAYS, "--start-column y"),
    (f"{DATES} --end-column y", DAYS, "--days-column x"),
    (f"{TRIPS} --days-column days", LOG, "--start-column a"),
    (f"{TRIPS} --days-column days", LOG, "--end-column b"),
]


def planned(words):
    result = CliRunner().invoke(baselines.cli.app, ["plan", *words.split()], catch_exceptions=False)
    return result.exit_code, result.output


@pytest.mark.usefixtures("in_empty_folder")
@pytest.mark.parametrize(("command", "content", "flag"), USES)
def test_a_flag_changes_the_answer_or_is_spoken_of(command, content, flag):
    Path("file").write_text(content, encoding="utf-8")
    assert planned(f"{command.format('file')} {flag}") != planned(command.format("file"))


def test_every_flag_for_files_has_such_a_case():
    names = {*flags.SHARED_FLAGS, *flags.MENU_FLAGS, *flags.TRIP_FLAGS, *flags.CALENDAR_FLAGS}
    assert {flag.split()[0][2:].replace("-", "_") for _, _, flag in USES} == names


@pytest.mark.usefixtures("in_empty_folder")
def test_an_end_column_is_used_beside_a_date_column():
    Path("file").write_text(DAYS)
    assert "these 5 days" in planned("--menu ski --dates file --date-column 1 --end-column y")[1]


@pytest.mark.parametrize(
    "name", {**flags.MENU_FLAGS, **flags.TRIP_FLAGS, **flags.CALENDAR_FLAGS, **flags.SPLIT_FLAG}
)
def test_a_flag_with_no_file_of_its_kind_gets_a_warning(name):
    flag = f"--{name.replace('_', '-')}"
    command = ["evaluate", "--menu", "ski", "--policy", "shortest", "--episodes", "2", flag, "1"]
    result = CliRunner().invoke(baselines.cli.app, command)
    assert (result.exit_code, f"Warning: {flag} is not used" in result.stderr) == (0, True)


@pytest.mark.usefixtures("in_empty_folder")
@pytest.mark.parametrize("flag", ["--id", "--needed-column"])
def test_a_flag_that_would_leave_trips_out_is_refused(flag):
    Path("file").write_text("id,days\na,3\nb,9")
    code, output = planned(f"--menu ski --durations file {flag} a")
    assert (code, f"{flag} chooses rows" in output) == (2, True)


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
    with pytest.warns(FileWarning, match="in Python, keep="):
        read_trips(log)


def test_only_the_first_compile_is_announced(tmp_path):
    (tmp_path / "tiny.py").write_text(
        "import numba\nfrom baselines.terminal.shell import make_app\n"
        "one = numba.njit(cache=True)(lambda: 1)\n"
        "def show() -> None:\n    print(one())\n"
        "make_app('', show)(['show'])\n"
    )
    command = [sys.executable, str(tmp_path / "tiny.py")]
    first, second = (subprocess.run(command, capture_output=True, text=True) for _ in range(2))
    assert (first.stdout, second.stdout, second.stderr) == ("1\n", "1\n", "")
    assert first.stderr.startswith("Compiling") and first.stderr.count("\n") == 1
