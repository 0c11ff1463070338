"""Training for the worst case, and the agent that it makes."""

import json
import shlex

import gymnasium as gym
import numpy as np
import pytest
import torch
from typer.testing import CliRunner

import agents
import baselines
from agents.cli import app
from agents.playing.flow import odds_of
from agents.playing.worst_case import observations_by_day
from agents.sb3.saved import open_zip
from agents.training.objectives.worst.model import WeighedTrips, trip_chances
from agents.training.run import Run
from ski_env import load_menu
from tests.support import BlackBox, play

B, HORIZON = 6, 20
MENU = [(1, 1), ("forever", B)]
LIMIT = 1 / (1 - (1 - 1 / B) ** B)  # Karlin et al.
FLAGS = f"--objective worst --menu '1 day=1, buy={B}' --horizon {HORIZON} --copies 128"


def train(flags):
    return CliRunner().invoke(app, ["agent", *shlex.split(flags)])


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("worst")
    result = train(f"{FLAGS} --steps 120000 --width 16 --json --out {folder}")
    assert result.exit_code == 0, result.output
    return folder, json.loads(result.stdout)


def test_it_nears_karlins_bound_which_no_deterministic_policy_can(run):
    folder, printed = run
    agent, paper, deterministic, limit = (row["worst"] for row in printed["results"])
    assert (deterministic, limit) == pytest.approx((2 - 1 / B, LIMIT))
    assert paper == baselines.audit("randomized", MENU, horizon=HORIZON).worst
    assert LIMIT - 1e-9 <= agent < 1.04 * LIMIT
    audit = baselines.audit(f"agent:path={folder}", MENU, horizon=HORIZON)
    assert (audit.worst, audit.method) == (agent, "exact: integrated")
    assert agents.load(folder).record["history"][-1]["worst"] == pytest.approx(agent, abs=1e-5)


def test_a_finished_run_prints_its_table_again(run):
    printed = train(f"--resume --out {run[0]}").stdout
    assert f"{run[1]['results'][0]['worst']:.3f}" in printed
    assert f"{LIMIT:.3f}" in printed
    assert "objective differs" in train(f"--resume --objective mean --out {run[0]}").output


def test_numpy_has_the_chances_that_torch_trained(run):
    seen = observations_by_day(load_menu(MENU), HORIZON)
    with torch.no_grad():
        trained = open_zip(run[0] / "checkpoint.zip").policy.log_odds().exp()
    np.testing.assert_allclose(odds_of(agents.load(run[0]).weights, seen), trained, atol=1e-4)


@pytest.mark.parametrize(("menu", "days"), [(MENU, 4), (MENU, 9), ([(1, 1), (3, 2.5)], 47)])
def test_its_audit_is_the_mean_of_its_play(run, menu, days):
    agent = agents.load(run[0])
    expected = baselines.audit(agent, menu, prediction=2, horizon=50).ratios[days - 1]
    (played,) = baselines.evaluate([agent], 4000, menu=menu, durations=[days], sigma=9)
    assert 0 < abs(played.mean - expected) < 2 * played.ci95 < 0.05


def test_its_worst_case_holds_for_any_prediction_and_shorter_horizon(run):
    agent = agents.load(run[0])
    whole = baselines.audit(agent, MENU, 1, HORIZON).ratios
    np.testing.assert_allclose(baselines.audit(agent, MENU, 500, 7).ratios, whole[:7])


def test_its_seed_fixes_its_draws_however_it_is_stepped(run):
    name = f"agent:path={run[0]}"
    batched, stepped = baselines.evaluate([name, BlackBox(name)], 40, menu=MENU, horizon=HORIZON)
    np.testing.assert_array_equal(batched.ratios, stepped.ratios)
    agent, env = agents.load(run[0]), gym.make("MultiSkiRental-v0", menu=MENU, durations=[9])
    paid = [play(env, agent, seed)[0]["spent"] for seed in [*range(10)] * 2]
    assert paid[:10] == paid[10:]
    assert len(set(paid)) > 2


def test_it_draws_afresh_in_each_episode_without_a_reset(run):
    terms = {"menu": MENU, "durations": [9], "step": "purchase", "autoreset_mode": "SameStep"}
    agent, env, paid = agents.load(run[0]), gym.make_vec("MultiSkiRental-v0", 1, **terms), set()
    obs, infos = env.reset(seed=0)
    agent.reset_batch(infos, np.array([0]))
    for _ in range(80):
        obs, _, done, _, infos = env.step(agent.act_batch(obs, infos))
        paid.update(infos["final_info"]["spent"] if done[0] else ())
    assert len(paid) > 2


def test_the_return_is_minus_the_mean_ratio_over_the_adversarys_trips():
    generator, menu = np.random.default_rng(0), load_menu("transit")
    chances, actions = generator.dirichlet(np.ones(40)), generator.integers(3, size=40)
    env, total = WeighedTrips(1, menu, 40), 0
    env.weigh(chances)
    assert env.reset().tolist() == [0]
    for action in actions:
        _, rewards, dones, _ = env.step(np.array([action]))
        total += rewards[0]
        if dones[0]:
            break
    single, returns = gym.make("MultiSkiRental-v0", menu=menu, step="purchase"), np.zeros(40)
    for days in range(1, 41):
        single.reset(options={"days": days})
        for action in actions:
            _, reward, done, _, _ = single.step(action)
            returns[days - 1] += reward
            if done:
                break
    assert total == pytest.approx(chances @ returns, 1e-5)


def test_the_copies_begin_spread_over_the_days():
    assert WeighedTrips(4, load_menu("ski"), 40).reset().tolist() == [0, 13, 26, 39]


def test_a_stopped_run_resumes_and_a_seed_fixes_a_run(tmp_path, stopping):
    def weights(name):
        return agents.load(tmp_path / name).weights["score.weight"]

    settings = {"menu": MENU, "horizon": HORIZON, "copies": 128, "steps": 8192, "interval": 2048}
    for name, seed in ("a", 1), ("b", 1), ("c", 2):
        with stopping():
            Run.start(tmp_path / name, objective="worst", seed=seed, **settings).train()
    assert (weights("a") == weights("b")).all()
    assert (weights("a") != weights("c")).any()
    Run.resume(tmp_path / "a").train()
    record = agents.load(tmp_path / "a").record
    assert [point["steps"] for point in record["history"]] == [0, 2048, 4096, 6144, 8192]
    assert (record["format"], record["finished"]) == (2, True)
    assert (weights("a") != weights("b")).any()


def test_the_adversary_favours_short_trips_and_high_ratios():
    chances = trip_chances(np.array([1.0, 2.0, 2.0]), 3)
    np.testing.assert_allclose(chances / chances[0], [1, 8 / 2, 8 / 3])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--objective worse", "Did you mean 'worst'"),
        ("--objective worst", "needs a --menu"),
        ("--objective worst --menu ski --robustness 3", "--robustness does not go"),
        ("--objective worst --menu ski --scenario hard", "--scenario does not go"),
        ("--objective worst --menu ski --algorithm dqn", "ppo alone"),
        ("--objective worst --menu ski --horizon 100000", "at most 25,000"),
    ],
)
def test_settings_that_do_not_apply(flags, cause, tmp_path):
    result = train(f"{flags} --out {tmp_path / 'run'}")
    assert result.exit_code not in (0, 130)
    assert cause in result.output
    assert not (tmp_path / "run").exists()


def test_the_shipped_agent_is_near_the_limit():
    audit = baselines.audit("agent:name=transit-worst", "transit", horizon=400)
    assert round(audit.worst, 3) == 1.518  # as the manual quotes it
    assert 1 < audit.worst / audit.best_possible(randomized=True) < 1.02
