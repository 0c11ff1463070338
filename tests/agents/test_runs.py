"""Resuming a run, and never losing one."""

import errno
import os
import shutil
import struct
import sys
import zipfile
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
from tests.support import STORED, STORED_RUNS

pytestmark = pytest.mark.usefixtures("in_empty_folder")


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


def flip_a_bit(path):
    """In the middle of the zip's largest part, which holds weights."""
    data = bytearray(path.read_bytes())
    with zipfile.ZipFile(path) as archive:
        part = max(archive.infolist(), key=lambda part: part.file_size)
    header = 30 + sum(struct.unpack_from("<HH", data, part.header_offset + 26))
    data[part.header_offset + header + part.file_size // 2] ^= 4
    path.write_bytes(data)


def mark_a_folder(path):
    """By one bit in the zip's index. Torch would then leave that part unread."""
    data = bytearray(path.read_bytes())
    data[data.rindex(b"PK\1\2") + 38] ^= 0x10
    path.write_bytes(data)


def files():
    return {path.name: path.read_bytes() for path in Path("run").iterdir() if path.is_file()}


@pytest.mark.parametrize("saved", ["bdce2da/balanced-run", "bdce2da/dqn-run", "c3b6f3b/worst-run"])
@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (flip_a_bit, "is damaged"),
        (mark_a_folder, "is damaged"),
        (lambda path: path.write_bytes(b""), "is damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "is damaged"),
        (Path.unlink, "no such file"),
        (lambda path: shutil.copy(STORED / "bdce2da/ppo-run" / path.name, path), "another run"),
    ],
)
def test_a_bad_checkpoint_is_refused_and_nothing_changes(saved, damage, cause):
    shutil.copytree(STORED / saved, "run")
    damage(Path("run/checkpoint.zip"))
    before = files()
    assert cause in run("agent --resume --out run", code=2)
    assert files() == before


@pytest.mark.parametrize("flags", ["--resume", "--overwrite --copies 16 --episodes 20"])
@pytest.mark.parametrize("files_that_fit", [0, 1, 2])
def test_a_full_disk_leaves_the_run_as_it_was(flags, files_that_fit, monkeypatch):
    def fsync(descriptor):
        if len(list(Path("run").glob(".*.partial"))) > files_that_fit:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    shutil.copytree(STORED / "bdce2da/ppo-run", "run")
    before = files()
    monkeypatch.setattr(os, "fsync", fsync)
    assert "No space left" in run(f"agent {flags} --out run", code=2)
    assert files() == before


def test_a_run_that_was_killed_before_its_last_record_gets_it():
    shutil.copytree(STORED / "bdce2da/ppo-run", "run")
    before = files()
    Run.resume("run").train()
    after = files()
    for name in "agent.json", "weights.npz":
        Path("run", name).write_bytes(before[name])
    Run.resume("run").train()
    assert all(files()[name] == after[name] for name in ("agent.json", "weights.npz"))


def test_a_users_scenario_trains_and_resumes_and_its_agent_plays_without_it(monkeypatch, stopping):
    Path("my_trips.py").write_text("def long(rng):\n    return 'ski', int(rng.integers(30, 40)), 1")
    monkeypatch.syspath_prepend(Path.cwd())
    from my_trips import long

    recipe = Recipe(steps=2048, copies=16, interval=1024, episodes=50)
    with stopping():
        Run.start(Path("run"), recipe, scenario=long, horizon=40).train()
    assert record()["environment"]["scenario"] == "my_trips:long"
    run("agent --resume --out run --scenario my_trips:long")
    assert record()["finished"]

    Path("my_trips.py").write_text("raise SystemExit('imported')")
    del sys.modules["my_trips"]
    (result,) = baselines.evaluate(["agent:path=run"], menu="ski", durations=[35], horizon=40)
    assert result.mean == 1  # it learned to buy the season at once, whatever the prediction


def test_a_wide_run_resumes_with_its_optimizer_and_its_scales(stopping):
    recipe = Recipe("soap-ppo", steps=1536, copies=16, interval=512, episodes=20, wide=True)
    with stopping():
        Run.start(Path("run"), recipe, scenario="hard", horizon=30).train()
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
