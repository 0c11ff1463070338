"""Runs that began under an earlier release, and runs on a user's own scenario."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import agents
import baselines
from agents.sb3.saved import open_zip
from agents.training.recipe import Recipe
from agents.training.run import Run
from ski_env import InputError
from tests.agents.test_training import record, run
from tests.support import STORED_RUNS

pytestmark = pytest.mark.usefixtures("in_empty_folder")


class Stopping(Run):
    def _after_update(self, model):
        if len(self.record["history"]) > 1:
            raise KeyboardInterrupt


@pytest.mark.usefixtures("short_sweeps")
@pytest.mark.parametrize("saved", STORED_RUNS, ids=lambda path: "/".join(path.parts[-2:]))
def test_a_run_that_an_earlier_release_left_unfinished_resumes(saved, monkeypatch):
    monkeypatch.setattr(
        "cloudpickle.loads", pytest.fail
    )  # with which stable-baselines3 opens its pickles
    shutil.copytree(saved, "run")
    before, weights = record(), agents.load("run").weights
    assert "width differs" in run("agent --resume --out run --width 5", code=2)
    run("agent --resume --out run --width 4" + (" --menu ski" if "plain" in saved.name else ""))
    assert (before["finished"], record()["finished"]) == (False, True)
    assert record()["format"] == (2 if "kind" in before else 1)
    assert record()["history"][:2] == before["history"]
    steps = [point["steps"] for point in record()["history"]]
    assert steps == list(range(0, before["training"]["steps"] + 1, before["training"]["interval"]))
    moved = np.abs(agents.load("run").weights["hidden.weight"] - weights["hidden.weight"]).max()
    assert 0 < moved < 0.15  # it went on from those weights, and did not draw new ones


def test_a_users_scenario_trains_and_resumes_and_its_agent_plays_without_it(monkeypatch):
    Path("my_trips.py").write_text("def long(rng):\n    return 'ski', int(rng.integers(30, 40)), 1")
    monkeypatch.syspath_prepend(Path.cwd())
    from my_trips import long

    recipe = Recipe(steps=2048, copies=16, interval=1024, episodes=50)
    with pytest.raises(KeyboardInterrupt):
        Stopping.start(Path("run"), recipe, scenario=long, horizon=40).train()
    assert record()["environment"]["scenario"] == "my_trips:long"
    run("agent --resume --out run --scenario my_trips:long")
    assert record()["finished"]

    Path("my_trips.py").write_text("raise SystemExit('imported')")
    del sys.modules["my_trips"]
    (result,) = baselines.evaluate(["agent:path=run"], menu="ski", durations=[35], horizon=40)
    assert result.mean == 1  # it learned to buy the season at once, whatever the prediction


def test_a_wide_run_resumes_with_its_optimizer_and_its_scales():
    recipe = Recipe("soap-ppo", steps=1536, copies=16, interval=512, episodes=20, wide=True)
    with pytest.raises(KeyboardInterrupt):
        Stopping.start(Path("run"), recipe, scenario="hard", horizon=30).train()
    before = open_zip(Path("run/checkpoint.zip")).policy
    Run.resume(Path("run")).train()
    after = open_zip(Path("run/checkpoint.zip")).policy
    counts = [{state["count"] for state in p.optimizer.state.values()} for p in (before, after)]
    assert counts == [{16}, {48}]
    scales = [policy.mlp_extractor.standard_block.scale.tolist() for policy in (before, after)]
    assert scales[0] == scales[1] != [1] * 5


def test_a_scenario_without_a_name_is_refused_before_any_training():
    with pytest.raises(InputError, match="top level of a module"):
        Run.start(Path("run"), Recipe(), scenario=lambda rng: ("ski", 3, 3))
