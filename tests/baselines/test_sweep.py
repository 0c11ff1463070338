"""Consistency against robustness, as lam varies."""

import io
import json
import sys
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
import torch
from matplotlib import rc_context
from typer.testing import CliRunner

import agents
import baselines
from baselines.cli import app
from baselines.suite.report import sweep_blocks
from ski_env import InputError, Menu
from tests import reference
from tests.support import INF

MENUS = [[(1, 2), (4, 5), (11, 9)], [(1, 1), (3, 2.5), (INF, 12)]]
SMALL = {"lams": [0.6, 0.2], "menus": MENUS, "horizon": 15}


def test_a_point_is_the_mean_pair_of_every_trip_with_every_prediction():
    swept, days = baselines.sweep(["anand-pred"], **SMALL), range(1, 16)
    told = swept.points[0].certificates[0].predictions.tolist()
    assert told[:16] == [*days, 16] and told[-1] == 10_000
    assert [(point.policy, point.lam) for point in swept.points] == [
        (name, lam)
        for name in ("anand-pred", "doubling-pred", "randomized-pred")
        for lam in (0.2, 0.6)
    ]
    for point in swept.points[:4]:
        tables = [
            np.array(
                [[reference.ratio(point.policy, m, t, p, point.lam, 0) for t in days] for p in told]
            )
            for m in MENUS
        ]
        pairs = np.array([(table.diagonal().max(), table.max()) for table in tables])
        assert (point.consistency, point.robustness) == pytest.approx(pairs.mean(axis=0))
        assert [each.robustness for each in point.certificates] == pytest.approx(pairs[:, 1])
        assert point.consistency_ci95 == point.robustness_ci95 == 0


def test_what_takes_lam_gives_a_curve_and_anything_else_a_point():
    given = {
        "function": lambda lam: baselines.make("doubling-pred", lam=lam),
        "fixed": "doubling-pred:lam=0.6",
        "none": "doubling",
        "agent": "agent:name=general",
        "network": agents.wrap(lambda rows: np.zeros((len(rows), 3)), sample=True),
        "randomized-pred": "follow",
    }
    points = baselines.sweep(given, **SMALL).points
    assert [point.lam for point in points] == [0.2, 0.6, *[None] * 5, 0.2, 0.6, 0.2, 0.6]
    assert points[1].robustness == points[2].robustness == points[8].robustness
    assert points[6].policy == "randomized-pred (yours)"


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_function_may_set_lam_on_one_shared_policy(jobs):
    shared = baselines.make("doubling-pred")

    def at(lam):
        shared.lam = lam
        return shared

    points = baselines.sweep({"shared": at}, **SMALL, jobs=jobs).points
    pairs = [(point.lam, point.consistency, point.robustness) for point in points]
    assert pairs[:2] == pairs[2:4] and pairs[0][1:] != pairs[1][1:]


def test_wins_count_the_menus_on_which_both_figures_are_as_good():
    def as_good_on_the_first(lam):
        theirs = baselines.certify(f"randomized-pred:lam={lam}", MENUS[0], 15)
        return baselines.make("pareto", robustness=theirs.robustness, randomized=True)

    given = [as_good_on_the_first, "follow", "minimax:randomized=true", "randomized-pred:lam=0.6"]
    points = baselines.sweep(given, [0.4, 0.6], MENUS[:1] * 3, 15).points
    assert [point.wins for point in points[:5]] == [3, 3, 0, 0, 3]
    assert points[2].consistency == 1 and points[3].robustness < points[-1].robustness


@pytest.mark.parametrize("predictions", [None, [2, 7, 99]])
def test_the_limit_is_that_of_one_program_at_every_prediction(predictions):
    swept = baselines.sweep("anand-pred", **SMALL, predictions=predictions, limit=True)
    for point in swept.points[:2]:
        limits = []
        for each in point.certificates:
            best = baselines.make("pareto", robustness=each.robustness, randomized=True)
            limits.append(
                baselines.certify(best, each.menu, 15, predictions=predictions).consistency
            )
        assert point.limit == pytest.approx(np.mean(limits), abs=2e-6)
        assert point.limit <= point.consistency + 1e-6
    assert [point.limit for point in swept.points[2:]] == [None] * 4
    (dashed,) = (line for line in swept.figure().axes[0].lines if line.get_linestyle() == "--")
    assert sorted(dashed.get_xdata()) == sorted(point.limit for point in swept.points[:2])


def test_the_limit_of_rent_or_buy_at_its_least_robustness_is_karlins_bound():
    point = baselines.sweep("karlin", 0.3, "day=1,buy=6", 20, limit=True).points[0]
    assert point.limit == pytest.approx(1 / (1 - (5 / 6) ** 6), abs=1e-5)


def test_a_softmax_that_is_all_but_certain_ties():
    agent, _, rival = baselines.sweep("agent:name=balanced", 0.3, "ski", 20, predictions=[5]).points
    assert 1e-9 < agent.consistency - rival.consistency < 1e-6
    assert agent.wins == 1


def test_each_policy_that_breaks_its_guarantee_is_named():
    liar = baselines.make("follow")
    liar.guarantee = lambda menu: baselines.Guarantee(1, 1.01)
    blocks = sweep_blocks(baselines.sweep({"a": liar, "b": lambda lam: liar}, **SMALL))
    named = [block.partition(":")[0] for block in blocks if "BROKEN" in block]
    assert named == ["BROKEN (a)", "BROKEN (b, lam 0.2)", "BROKEN (b, lam 0.6)"]


@pytest.mark.parametrize("label", ["fee $5 vs $9", "from $5_% to $9"])
def test_a_label_is_drawn_as_it_was_typed(label):
    figure, drawn = baselines.sweep({label: "follow"}, 0.3, "ski", 5).figure(), io.StringIO()
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(drawn, format="svg")
    assert f">{label}</text>" in drawn.getvalue()


def test_fresh_menus_are_those_that_the_environment_draws():
    env = gym.make("MultiSkiRental-v0")
    infos = [env.reset(seed=None if i else 5)[1] for i in range(2)]
    swept = baselines.sweep(lams=0.3, menus=2, seed=5, predictions=[9])
    assert swept.menus == [Menu.from_arrays(info["durations"], info["costs"]) for info in infos]


def test_workers_change_nothing_even_for_weights_that_they_lack(tmp_path, monkeypatch):
    (tmp_path / "chosen_here.py").write_text("option = 0\n")
    monkeypatch.syspath_prepend(tmp_path)
    __import__("chosen_here").option = 2

    def chosen(rows):
        sys.path.append(str(tmp_path))  # which a worker that was started earlier lacks
        return np.full(len(rows), __import__("chosen_here").option)

    one, two = (baselines.sweep(agents.wrap(chosen), **SMALL, jobs=jobs) for jobs in (1, 2))
    assert one.as_dict() == two.as_dict()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"policies": torch.nn.Linear(85, 15)}, "agents.wrap"),
        ({"policies": "agent:name=balanced", "lams": [0.05]}, "lam must be 0.1 to 1"),
        ({"lams": []}, "needs a lam"),
        ({"lams": ["high"]}, "lam must be a number"),
        ({"menus": 0}, "menus must be"),
        ({"predictions": [501]}, "within the horizon of 500"),
        ({"menus": []}, "needs a menu"),
        ({"limit": True}, "your own policies"),
        ({"menus": 100, "horizon": 5000}, "would take about .* hours"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        baselines.sweep(**arguments)


@pytest.mark.usefixtures("in_empty_folder")
def test_the_command_prints_and_draws_the_points():
    def run(flags):
        line = f"sweep --policy mine=follow --menu day=1,buy=10 --horizon 20 --lam 0.5 {flags}"
        return CliRunner().invoke(app, line, catch_exceptions=False)

    printed = json.loads(
        run("--menu day=1,buy=4 --json --plot sweep.png --limit --table s.md").stdout
    )
    mine = printed["points"][0]
    assert (mine["policy"], mine["consistency"], mine["robustness"]) == ("mine", 1, 7.5)
    assert [each["robustness"] for each in mine["certificates"]] == [10, 5]
    assert Path("sweep.png").read_bytes().startswith(b"\x89PNG")
    assert f"| mine | - | 1.000 | 7.500 | {mine['limit']:.3f} |" in Path("s.md").read_text()
    text = " ".join(run("--menu day=1,buy=4").stdout.split())
    assert "mine - 1.000 1.000 7.500 10.000 7.000 0 of 2" in text
    assert "mine - 1.000 1.000 2.000 2.000 - 0 of 1" in " ".join(
        run("--prediction 3").stdout.split()
    )
    assert run("--menus 3").exit_code == run("--policy mine=trust").exit_code == 2
    assert "samples must be" in run("--samples 1").output
