"""Each flag of evaluate and audit does what its Python argument does, and that is something."""

import json
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

import baselines
from baselines.cli import app

pytestmark = pytest.mark.usefixtures("in_empty_folder")


class CountsSteps:
    """Buys more once it has been asked often, so it can tell the step modes apart."""

    deterministic = False

    def reset(self, info, seed=None):
        self.asked = seed % 5

    def act(self, obs, info):
        self.asked += 1
        return 1 + (self.asked > 3)


POLICIES = ["doubling", "doubling-pred", f"{__name__}:CountsSteps"]


def run(command, arguments, *more):
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in arguments.items()]
    result = CliRunner().invoke(app, [command, *flags, *more], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def printed(command, arguments):
    policies = [f"--policy={name}" for name in POLICIES]
    return json.loads(run(command, arguments, *policies, "--json"))["results"]


@pytest.mark.parametrize(
    "change",
    [
        {"scenario": "hard"},
        {"sigma": 0},
        {"menu": "ski"},
        {"episodes": 21},
        {"horizon": 30},
        {"robustness": 2},
        {"step": "purchase"},
        {"billing": "upfront"},
        {"seed": 1},
        {"durations": "trips.csv", "episodes": None, "fit_share": 0.5},
    ],
    ids=lambda change: list(change)[-1],
)
def test_evaluate(change):
    Path("trips.csv").write_text("days\n3\n9\n40\n6\n")
    usual = {"menu": "transit", "episodes": 20, "horizon": 60}
    changed = {key: value for key, value in (usual | change).items() if value is not None}
    expected = [result.as_dict() for result in baselines.evaluate(POLICIES, **changed)]
    assert printed("evaluate", changed) == expected != printed("evaluate", usual)


@pytest.mark.parametrize(
    "change",
    [
        {"menu": "ski"},
        {"prediction": 3},
        {"horizon": 12},
        {"billing": "upfront"},
        {"robustness": 2},
        {"samples": 9},
        {"seed": 4},
    ],
    ids=lambda change: list(change)[-1],
)
def test_audit(change):
    usual = {"menu": "transit", "horizon": 31, "samples": 8}
    expected = [baselines.audit(name, **usual | change).ratios.tolist() for name in POLICIES]
    ours, others = ([r["ratios"] for r in printed("audit", a)] for a in (usual | change, usual))
    assert ours == expected != others


def test_the_default_table_shows_the_rule_of_thumb_that_wins_on_paper():
    assert "best-rate" in run("evaluate", {"episodes": 5})


def test_audits_columns_have_different_heads():
    heads = next(line for line in run("audit", {"horizon": 40}).splitlines() if "method" in line)
    assert heads.split()[1:] == "worst at T its bound if right bound if right method".split()  # noqa: SIM905


def test_a_backtest_names_a_plan_command_that_runs():
    Path("my trips.csv").write_text("a,b\n3,5\n9,2\n")
    output = run("evaluate", {"menu": "ski", "durations": "my trips.csv", "days_column": "b"})
    program, command, *flags = shlex.split(output.rpartition("run: ")[2])
    assert (program, command, flags[-2:]) == ("ski-rental", "plan", ["--days-column", "b"])
    assert "Day" in run(command, {}, *flags)
