import json
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from matplotlib.image import imread
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator
from typer.testing import CliRunner

import agents
import baselines
from agents.cli import app
from agents.training.objectives.mean.model import MODELS
from agents.training.recipe import Recipe
from agents.training.run import Run
from tests.support import SIGNALS, python

pytestmark = pytest.mark.usefixtures("in_empty_folder")
TINY = "--copies 16 --episodes 100 --interval 1024 --out run"


def run(command, code=0):
    result = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result.output if code else result.stdout


def record():
    return json.loads(Path("run/agent.json").read_text())


def test_an_agent_learns_to_beat_doubling():
    training = Run.start(
        Path("run"), Recipe(steps=100_000, copies=128, episodes=2000), scenario="hard"
    )
    training.train()
    trained, doubling = training.objective.score(agents.load("run"), "doubling")
    assert record()["history"][0]["mean"] > doubling.mean > trained.mean + 0.15


@pytest.mark.parametrize("algorithm", MODELS)
def test_numpy_and_torch_choose_the_same_actions(algorithm):
    run(f"agent --algorithm {algorithm} --robustness 4 --steps 2048 {TINY}")
    numpy, torch = agents.load("run"), agents.load("run/checkpoint.zip")
    assert numpy.robustness == torch.robustness == 4
    env = gym.make_vec("MultiSkiRental-v0", 200, robustness=4, step="purchase")
    obs, info = env.reset(seed=0)
    for noise in (0, 0, 0, 0, 2):  # a barely trained agent may like one option in every real state
        obs = obs + noise * np.random.default_rng(0).standard_normal(obs.shape, np.float32)
        choices = [
            agent.choose(obs, info["action_mask"], np.arange(200)) for agent in (numpy, torch)
        ]
        np.testing.assert_array_equal(*choices)
        obs, *_, info = env.step(env.action_space.sample())
    assert len(set(choices[0])) > 1


def test_the_command_reports_repeats_and_protects_its_run():
    command = f"agent --menu transit --horizon 60 --steps 2048 --seed 4 {TINY}"
    output = run(command)
    assert all(word in output for word in ("agent:path=run", "doubling", "vs bayes", "$28"))
    assert imread("run/learning_curve.png").std() > 0.05
    logged = EventAccumulator("run/tensorboard").Reload().Scalars("eval/mean_ratio")
    means = [point["mean"] for point in record()["history"][1:]]
    assert [event.value for event in logged] == pytest.approx(means)
    assert [point["steps"] for point in record()["history"]] == [0, 1024, 2048]

    weights = agents.load("run").weights
    assert "holds a run already" in run(command, code=2)
    assert "seed differs" in run("agent --resume --out run --seed 0", code=2)
    assert "vs bayes" in run(f"{command} --resume")
    run(f"{command} --overwrite")
    np.testing.assert_equal(agents.load("run").weights, weights)


def test_training_on_a_file_holds_out_its_later_rows():
    Path("trips.csv").write_text("days\n" + "2\n" * 21 + "30\n" * 9)
    assert "scored on the later 9" in run(
        f"agent --menu ski --durations trips.csv --steps 512 {TINY}"
    )
    trips = Run.resume("run").objective.model().env.env.setting.trips
    assert trips.days.tolist() == [2] * 21
    assert trips.predictions.tolist() == [1] + [2] * 20  # the medians of the earlier rows


@SIGNALS
@pytest.mark.parametrize(("stop", "algorithm"), [("SIGKILL", "maskable-ppo"), ("SIGINT", "dqn")])
def test_a_killed_run_resumes(stop, algorithm):
    flags = f"agent --algorithm {algorithm} --steps 7168 {TINY}"
    start = "import signal as s; s.signal(s.SIGINT, s.default_int_handler)\n"  # CI may ignore it
    start += "from agents.cli import main; main()"
    with subprocess.Popen(
        [sys.executable, "-c", start, *flags.split()], stderr=subprocess.PIPE
    ) as process:
        while not (Path("run/agent.json").exists() and len(record()["history"]) > 2):
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.01)
        process.send_signal(getattr(signal, stop))
        message = process.stderr.read().decode()
    assert "Traceback" not in message
    assert ("--resume" in message) == (stop == "SIGINT")
    before = record()
    assert not before["finished"]
    assert baselines.evaluate(["agent:path=run"], 10)[0].mean >= 1

    run("agent --resume --out run")
    assert record()["finished"]
    assert record()["history"][: len(before["history"])] == before["history"]
    assert [point["steps"] for point in record()["history"]] == list(range(0, 7169, 1024))


def test_forecast_reports_errors_and_ratios():
    kinds = np.random.default_rng(0).integers(2, size=200)
    Path("log.csv").write_text("kind,days\n" + "".join(("a,2\n", "b,40\n")[k] for k in kinds))
    printed = json.loads(run("forecast log.csv --menu ski --json"))
    assert printed["errors"]["forecast"]["days"] < printed["errors"]["past median"]["days"] / 2
    trust = {
        k: next(r for r in rows if r["policy"] == "trust") for k, rows in printed["results"].items()
    }
    assert trust["forecast"]["mean"] == pytest.approx(1)
    assert trust["past median"]["mean"] > 1.2
    assert printed["notes"] == ["Durations are from column 'days'."]
    assert "exists" in run("forecast log.csv", code=2)
    output = " ".join(run("forecast log.csv --overwrite").split())
    assert "Wrote log-predicted.csv" in output
    assert printed["verdict"] in output


@pytest.mark.parametrize("command", ["agent", "forecast log.csv"])
def test_without_the_extra_it_says_what_to_install(command):
    done = python(
        "import sys; sys.modules.update(dict.fromkeys(['torch', 'stable_baselines3', 'sklearn']));"
        f"from agents.cli import app; app({command.split()})"
    )
    assert done.returncode == 2
    assert "pip install '.[agents]'" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--algorithm ppoo", "Did you mean 'ppo'"),
        ("--steps 0", "steps"),
        ("--menu ski --robustness 1.1", "least that it can"),
        ("--resume", "no agent"),
    ],
)
def test_bad_flags_write_nothing(flags, cause):
    assert cause in run(f"agent {flags}", code=2)
    assert not list(Path().iterdir())
