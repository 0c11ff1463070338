import json
import shlex
from pathlib import Path

import pytest
from matplotlib.image import imread
from typer.testing import CliRunner

import baselines
from baselines.cli import app
from tests.support import python

pytestmark = pytest.mark.usefixtures("in_empty_folder")


def run(command, code=0):
    result = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result.output


def assert_drawn(path):
    assert imread(path)[..., :3].std() > 0.05


def write_trips(days):
    Path("trips.csv").write_text("days\n" + "\n".join(map(str, days)))


def test_the_default_comparison_needs_no_torch():
    code = (
        "import sys; sys.modules['torch'] = sys.modules['stable_baselines3'] = None;"
        "from baselines.cli import app; app(['evaluate', '--episodes', '200'])"
    )
    done = python(code)
    assert done.returncode == 0, done.stderr
    for word in ("doubling", "agent:name=paper", "bayes", "vs bayes"):
        assert word in done.stdout


def test_json_is_what_python_gives():
    flags = "--policy doubling-pred:lam=0.5 --policy bayes --scenario hard --episodes 99 --seed 2"
    printed = json.loads(run(f"evaluate {flags} --json --plot out/scores.png"))
    results = baselines.evaluate(["doubling-pred:lam=0.5", "bayes"], 99, 2, scenario="hard")
    assert printed["results"] == [result.as_dict() for result in results]
    assert printed["settings"].items() >= {"scenario": "hard", "seed": 2, "sigma": 0.5}.items()
    assert_drawn("out/scores.png")


def test_a_backtest_says_what_it_did_and_admits_a_loss():
    write_trips([30] * 21 + [1] * 9)
    output = run("evaluate --menu ski --durations trips.csv")
    for words in ("first 21 of 30 rows", "median of the earlier rows", "bayes lost to", "$1,800"):
        assert words in output
    assert "13.333 against 1.000" in output
    assert "bayes paid $1,665 more than shortest" in output
    assert "OPT pays $135" in output
    assert "each of the 30 rows once" in run("evaluate --durations trips.csv --policy doubling")


def test_files_and_their_flags():
    Path("prices.csv").write_text("what;long;money\nPass;1 week;90,50\nSingle;1 day;15,00\n")
    Path("log.csv").write_text("Start,End\n01/02/2026,03/02/2026\n")
    files = "--menu prices.csv --menu-days-column long --menu-cost-column money --durations log.csv"
    assert "--date-order" in run(f"evaluate {files}", code=2)
    printed = json.loads(run(f"evaluate {files} --date-order dmy --policy shortest --json"))
    assert printed["settings"]["menu"] == [[1, 15], [7, 90.5]]
    assert printed["results"][0]["spent"] == 45


def test_a_users_module():
    Path("my_rules.py").write_text(
        "class Always:\n"
        "    def __init__(self, option=0): self.option = option\n"
        "    def reset(self, info, seed=None): pass\n"
        "    def act(self, obs, info): return self.option\n"
    )
    flags = "--policy my_rules:Always --policy my_rules:Always:option=3 --menu transit --json"
    assert [r["worst"] for r in json.loads(run(f"audit {flags}"))["results"]] == [3, 10]


def test_audit():
    output = run("audit --policy doubling --billing upfront --menu transit --plot audit.png")
    for words in ("2.786", "4.000", "exact: one walk", "deterministic: 1.816", "randomized: 1.496"):
        assert words in output
    assert_drawn("audit.png")


def test_users_text_is_not_markup():
    Path("prices.csv").write_text("name,days,cost\n[bold]A[/x] $\\frac$,1,$5\nB,9,$20\n")
    run("audit --menu prices.csv --policy doubling --plot audit.png")
    assert_drawn("audit.png")


def test_policies_lists_them_all():
    output = run("policies")
    assert all(name in output for name in baselines.names())
    assert "max(1 + 2 lam, 4 lam), 2 + 2/lam" in output


def test_frontier():
    assert "1.816" in run("frontier --horizon 100")
    assert_drawn("frontier.png")


def test_bounds():
    output = run("bounds --delta 4 --buttons 60 --plot bounds.png")
    assert all(words in output for words in ("2.363910", "none in 10,000", "12.100", "1 1 2 4"))
    assert_drawn("bounds.png")


def test_reproduce():
    output = run("reproduce --instances 20 --sigma-step 25 --printed --billing upfront")
    assert "Scenario paper-printed, upfront billing: 960 episodes" in output
    assert_drawn("reproduction/figure.png")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("evaluate --policy dubling", "Did you mean 'doubling'"),
        ("evaluate --scenario papre", "Did you mean 'paper'"),
        ("evaluate --menu missing.csv", "missing.csv"),
        ("evaluate --durations missing.csv", "missing.csv"),
        ("evaluate --policy karlin --menu ski", "two options"),
        ("evaluate --plot scores.txt", ".png"),
        ("audit --prediction nan", "NaN"),
        ("audit --horizon 99999999999", "10,000,000"),
        ("frontier --prediction 50 --horizon 20", "past the horizon"),
        ("bounds --prices 1,x", "numbers"),
        ("reproduce --instances 0", "instances"),
    ],
)
def test_errors_name_their_cause(command, cause):
    assert cause in run(command, code=2)
