"""Agents for scattered days."""

import json
from datetime import date, timedelta
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest

import agents
import baselines
from agents.training.run import Run
from agents.training.wide.calendars import draw_year
from ski_env import InputError
from tests.agents.test_training import TINY, record, run
from tests.agents.test_wide import wide

pytestmark = pytest.mark.usefixtures("in_empty_folder")


def test_the_mixture_has_sparse_dense_weekly_and_bursty_years_and_poor_forecasts():
    calendars, forecasts = np.zeros((1000, 364), np.int8), np.zeros((1000, 364))
    for key in range(1000):
        draw_year(key, calendars[key], forecasts[key])
    rates = calendars.mean(axis=1)
    assert rates.min() > 0 <= forecasts.min() < forecasts.max() <= 1
    kinds = {
        "sparse": rates < 0.05,
        "dense": rates > 0.7,
        "weekly": np.ptp(calendars.reshape(1000, 52, 7).mean(axis=1), axis=1) > 0.6,
        "bursty": (calendars[:, 1:] & calendars[:, :-1]).mean(axis=1) / rates > rates + 0.3,
        "flat": np.ptp(forecasts, axis=1) == 0,
        "wrong": abs(forecasts.mean(axis=1) - rates) > 0.3,
        "right": abs(forecasts.mean(axis=1) - rates) < 0.05,
    }
    assert [kind for kind, found in kinds.items() if found.mean() < 0.05] == []
    sizes = {part.setting.options for part in wide(50, scenario="spells", robustness=5)}
    assert sizes == {2, 3, 4, 5}


@pytest.mark.parametrize("flags", ["--wide --robustness 5", "--algorithm dqn"])
def test_the_command_trains_on_spells(flags):
    output = run(f"agent --scenario spells --horizon 60 --steps 512 {TINY} {flags}")
    assert all(word in output for word in ("agent:path=run", "meyerson", "blend", "informed"))
    assert (record()["format"], record()["kind"]) == (2, "permit")
    assert "scenario differs" in run("agent --resume --out run --scenario hard", code=2)
    printed = json.loads(run("agent --resume --out run --json"))
    assert printed["results"][0]["mean"] == pytest.approx(record()["history"][-1]["mean"], 1e-4)


def test_training_on_a_file_holds_out_its_later_calendars():
    days = [date(2024, 1, 1) + timedelta(day) for day in range(31)]
    rows = [f"{who},{day}\n" for who in range(10) for day in (days if who < 7 else days[:2])]
    Path("days.csv").write_text("id,date\n" + "".join(rows))
    output = run(f"agent --menu transit --calendars days.csv --steps 1024 {TINY}")
    assert "scored on the later 3" in " ".join(output.split())
    assert Run.resume("run").objective.model().env.env.setting.calendars.tolist() == [[1] * 31] * 7
    assert record()["history"][-1]["mean"] > 1.3  # it buys passes, as it saw only busy months
    Path("one.csv").write_text("id,date\n" + "".join(rows[:9]))
    assert "2 calendars" in run("agent --menu transit --calendars one.csv --out other", code=2)


def test_the_shipped_agents_beat_every_real_baseline_on_spells():
    names = ["agent:name=permit", "agent:name=permit-safe", "habit", "trust"]
    free, safe, *others = baselines.evaluate(names, 500, scenario="spells")
    assert free.mean < safe.mean < min(other.mean for other in others)


@pytest.mark.parametrize("step", ["day", "purchase"])
@pytest.mark.parametrize("mode", ["NextStep", "SameStep", "Disabled"])
def test_a_reckless_agent_keeps_its_shield_in_any_loop(mode, step):
    agent = agents.load(name="permit-safe")
    agent.choose = lambda observations, masks, wanted: np.full(len(wanted), 4)  # the longest pass
    env = gym.make_vec("ParkingPermit-v0", 16, horizon=20, step=step, autoreset_mode=mode)
    (observations, infos), ratios = env.reset(seed=0), []
    for _ in range(100):
        observations, _, ended, _, infos = env.step(agent.act_batch(observations, infos))
        ratios += list(infos.get("final_info", infos)["ratio"][ended])
        if mode == "Disabled" and ended.any():
            observations, fresh = env.reset(options={"reset_mask": ended})
            infos = {key: np.where(ended, fresh[key].T, infos[key].T).T for key in infos}
    assert len(ratios) > 48  # so most of them were not a copy's first episode
    assert 3 < max(ratios) <= agent.shield == 5


@pytest.mark.parametrize(
    ("name", "env_id", "scenario", "cause"),
    [
        ("permit", "MultiSkiRentalHard-v0", "hard", "is for scattered days"),
        ("permit-safe", "MultiSkiRentalHard-v0", "hard", "is for scattered days"),
        ("general", "ParkingPermit-v0", "spells", "is for one unbroken trip"),
    ],
)
def test_an_agent_of_the_other_problem_is_refused(name, env_id, scenario, cause):
    agent = agents.load(name=name)
    with pytest.raises(InputError, match=cause):
        baselines.evaluate([agent], 10, scenario=scenario)
    with pytest.raises(InputError, match=cause):
        agent.act(*gym.make(env_id).reset(seed=0))
