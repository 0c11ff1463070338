import json
import shlex
import shutil

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import agents
import baselines
from agents.loading import SHIPPED, shipped_names
from baselines.cli import app
from ski_env import InputError
from tests.support import STORED, STORED_RUNS, BlackBox, menus

FIXTURE = STORED / "format-1"


@pytest.mark.parametrize("folder", [FIXTURE, *STORED_RUNS], ids=lambda p: "/".join(p.parts[-2:]))
def test_a_stored_agent_plays_as_it_did(folder):
    agent = agents.load(folder)
    arguments = {key: agent.record["environment"][key] for key in ("scenario", "horizon")}
    expected = json.loads((folder / "ratios.json").read_text())  # recorded by a release
    np.testing.assert_allclose(baselines.evaluate([agent], 20, **arguments)[0].ratios, expected)


@pytest.mark.parametrize("name", ["paper", "hard", "paper-safe", "hard-safe"])
def test_shipped_agents_are_small_and_near_the_optimum(name):
    assert name in shipped_names()
    assert sum(file.stat().st_size for file in (SHIPPED / name).iterdir()) < 200_000
    assert agents.load(name=name).record["command"].startswith("ski-train agent ")
    scenario, _, safe = name.partition("-")
    policies = [f"agent:name={name}", "bayes:robustness=4" if safe else "bayes"]
    own, _ = baselines.evaluate(policies, 3000, scenario=scenario)
    assert own.gap < (0.04 if safe else 0.02)


@pytest.mark.parametrize("name", ["paper-safe", "hard-safe"])
@settings(max_examples=25)
@given(menus(longest=300, size=8), st.integers(1, 2000))
def test_the_shield_travels_with_an_agent(name, menu, prediction):
    found = baselines.audit(f"agent:name={name}", menu, prediction, 400)
    assert found.worst <= 4 + 1e-9
    assert (found.guarantee.robustness, found.method) == (4, "exact: one walk")


@pytest.mark.parametrize("name", ["agent:name=hard", "agent:name=hard-safe"])
@pytest.mark.parametrize("robustness", [None, 4])
def test_an_agent_plays_alike_in_batches_and_in_either_step_mode(name, robustness):
    for step in ("day", "purchase"):
        arguments = {"scenario": "hard", "step": step, "robustness": robustness}
        batched, stepped = baselines.evaluate([name, BlackBox(name)], 30, **arguments)
        np.testing.assert_array_equal(batched.ratios, stepped.ratios)


def test_a_shielded_agent_sees_what_its_training_environment_would_show():
    agent = agents.load(name="hard-safe")
    env = gym.make("MultiSkiRentalHard-v0", robustness=4, step="purchase")
    for seed in range(20):
        (obs, info), done = env.reset(seed=seed), False
        agent.reset(info)
        while not done:
            (direct,) = agent.choose(obs[None], info["action_mask"][None], np.array([0]))
            assert agent.act(np.zeros_like(obs), info) == direct
            obs, _, done, _, info = env.step(direct)


def test_one_agent_plays_any_size_and_currency():
    for size in (1, 3, 200):
        options = [(d, d**0.6) for d in range(1, size + 1)]
        one, other = (
            baselines.audit("agent:name=hard", [(d, c * scale) for d, c in options]).ratios
            for scale in (1, 1e6)
        )
        np.testing.assert_allclose(one, other)


def test_an_agent_makes_a_plan():
    command = f"plan --menu ski --prediction 20 --policy agent:path={FIXTURE} --json"
    printed = json.loads(CliRunner().invoke(app, shlex.split(command)).output)
    assert printed["purchases"][0]["day"] == 1
    assert printed["worst"] <= 4


def edit(**changes):
    return lambda text: json.dumps(json.loads(text) | changes).encode()


@pytest.mark.parametrize(
    ("file", "damage", "cause"),
    [
        ("agent.json", lambda text: text[:50], "damaged"),
        ("agent.json", lambda text: b"[]", "damaged"),
        ("agent.json", lambda text: b'{"format": 1}', "lacks"),
        ("agent.json", lambda text: b'{"format": 3}', "newer"),
        ("agent.json", edit(observation_version=1), "newer"),
        ("agent.json", edit(environment={"robustness": "no"}), "damaged"),
        ("agent.json", edit(training={"width": 5}), "shape"),
        ("weights.npz", lambda data: data[:-99], "damaged"),
        ("weights.npz", lambda data: data[:300] + bytes(40) + data[340:], "damaged"),
        ("weights.npz", lambda data: b"", "damaged"),
    ],
)
def test_damaged_and_newer_files(tmp_path, file, damage, cause):
    folder = shutil.copytree(FIXTURE, tmp_path / "run")
    (folder / file).write_bytes(damage((folder / file).read_bytes()))
    with pytest.raises(InputError, match=cause):
        agents.load(folder)


def test_no_pickle_is_opened_unasked(tmp_path):
    folder = shutil.copytree(FIXTURE, tmp_path / "run")
    (folder / "checkpoint.zip").write_text("not a model")
    assert agents.load(folder).robustness == 4
    with pytest.raises(InputError, match="Cannot open"):
        agents.load(folder / "checkpoint.zip")
    arrays = dict(np.load(FIXTURE / "weights.npz").items())
    np.savez(folder / "weights.npz", **{name: a.astype(object) for name, a in arrays.items()})
    with pytest.raises(InputError, match="damaged"):
        agents.load(folder)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("agent", "path=RUN"),
        ("agent:name=hart", "Did you mean 'hard'"),
        ("agent:path=no", "no agent"),
    ],
)
def test_agents_that_are_not_there(name, cause):
    with pytest.raises(InputError, match=cause):
        baselines.make(name)


def test_a_model_named_without_its_suffix_is_pointed_out_and_not_opened(tmp_path):
    (tmp_path / "model.zip").write_bytes(b"")
    with pytest.raises(InputError, match=r"If you mean the model .*model\.zip"):
        agents.load(tmp_path / "model")
