"""The pages on policies and theory name what exists, and quote what the commands give."""

import pkgutil
import re

import numpy as np
import pytest
from hypothesis import given

import baselines
from baselines import bounds, registry, schedule
from baselines.studies.reproduction import Experiment
from ski_env import Menu
from tests.support import ROOT, menus

POLICIES, OPTIMAL, PAPER = (
    (ROOT / "docs" / name).read_text(encoding="utf-8")
    for name in ("policies.md", "optimal.md", "paper.md")
)


def table(page, first_header):
    lines = page[page.index(f"\n| {first_header} |") :].split("\n\n")[0].strip().splitlines()
    assert len(lines) > 2
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[2:]]


def test_each_theorem_has_its_function_and_its_test():
    rows = table(PAPER, "result")
    assert re.findall(r"Theorem (\d)", " ".join(row[0] for row in rows)) == list("123456")
    for result, _, function, tests in rows:
        if not result.startswith("Lemma 3"):
            assert callable(pkgutil.resolve_name("baselines." + function.strip("`")))
            for name in tests.split(", "):
                name = name.strip("`").replace(".py::", ":")
                assert callable(pkgutil.resolve_name(f"tests.baselines.{name}"))


@given(menus())
def test_doubling_at_most_doubles_and_wastes_no_budget(options):
    menu = Menu(options)
    runs = baselines.make("doubling").schedule(menu, 1, 300, 0)
    plan = np.unique(runs[:, schedule.PLAN], return_inverse=True)[1]
    bought, counts = runs[:, schedule.OPTION].astype(int), runs[:, schedule.COUNT]
    days, costs = (np.bincount(plan, counts * each[bought]) for each in menu.arrays)
    for spent, tau, cost in zip(costs.cumsum(), days[1:], costs[1:], strict=False):
        assert cost <= spent * (1 + 1e-9)
        assert tau == np.inf or spent < menu.opt(tau + 1)


def test_the_audit_example():
    found = baselines.audit("doubling", "transit", prediction=30, horizon=400, billing="upfront")
    assert f"# {found.worst:.3f} at T = {found.worst_days}; {found.consistency:g} if" in OPTIMAL


@pytest.mark.parametrize("row", table(OPTIMAL, "menu"), ids=lambda row: row[0])
def test_the_table_of_least_worst_cases(row):
    found = baselines.audit("minimax", row[0].strip("`"), horizon=int(row[1].replace(",", "")))
    assert [f"{found.worst:.6f}", f"{found.best_possible(randomized=True):.6f}"] == row[2:]


def test_the_table_of_lower_bounds():
    for delta, buttons, lp, dual in table(PAPER, "delta"):
        solution = bounds.dual_solution(int(delta), int(buttons.replace(",", "")))
        assert f"{solution.w:.6f}" == dual
        assert not lp or f"{bounds.button_lp(solution.prices):.6f}" == lp


def test_the_experiments_first_point_and_its_guarantees():
    det, rand, first, second = (f"{row['mean']:.3f}" for row in Experiment().measure((0.1, 0)))
    assert f"scores {rand}, against {det} for Our-Det and {first} for Anand" in PAPER
    assert f"Anand et al. score {second}." in PAPER

    def robust(name, lam=0.1):
        return f"{baselines.make(name, lam=lam).robustness:.0f}"

    readings = [robust("anand-pred"), robust("anand-pred", 0.5)]
    assert [row[-1] for row in table(PAPER, "thresholds")] == readings
    for name in "randomized-pred", "doubling-pred":
        assert re.search(f"`{name}` (is )?{robust(name)}-robust", PAPER)


def test_every_policy_has_a_row_on_its_page():
    rows = re.findall(r"^\| ([^|]*) \|", POLICIES, re.MULTILINE)
    assert set(re.findall(r"`([a-z-]+)[`:]", " ".join(rows))) == set(registry.names())


def test_what_the_page_of_policies_says_of_karlin_and_of_billing():
    bound = baselines.make("karlin").guarantee(Menu([(1, 1), (np.inf, 100)])).robustness
    assert f"robustness is {bound:.3f}, for" in POLICIES
    names = re.findall(r"^\| `([a-z-]+)` \|", POLICIES, re.MULTILINE)
    appending = {name for name, policy in registry.BUILT_IN.items() if policy.appends_plans}
    assert "the policies from `doubling` to `trust`" in POLICIES
    assert appending == set(names[names.index("doubling") : names.index("trust") + 1])
