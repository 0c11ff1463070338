"""The agent `balanced`, its gradient and its runs."""

import json

import gymnasium as gym
import numpy as np
import pytest
import torch
from typer.testing import CliRunner

import agents
import agents.cli
import baselines
from agents.networks import shared
from agents.playing.balanced import BalancedAgent, seen_by_day
from agents.playing.flow import odds_of, prior
from agents.training.objectives.balanced import model as gradient
from agents.training.objectives.balanced.lessons import Lesson
from agents.training.recipe import Recipe
from agents.training.run import Run
from baselines.optimal import flows
from baselines.scoring.terms import log_spaced
from ski_env import InputError, Menu, load_menu
from tests.support import INF, python

MENU = Menu([(1, 1), (3, 2.4), (8, 4.5), (INF, 11)])


def test_it_sees_the_environments_features_and_each_options_waste():
    env = gym.make("MultiSkiRentalPurchase-v0", menu=MENU, horizon=20)
    env.reset(options={"days": 20, "prediction": 9})
    theirs, ours = env.step(1)[0], seen_by_day(MENU, 9, 20, 0.5, 20)[3]
    wastes = [MENU.opt(5) + 1, MENU.opt(3) + 2.4, 4.5, 11] - np.array(MENU.opt(6))
    theirs[7:10], theirs[14::5] = (0, 0.5, np.log(0.5)), np.log1p(100 * wastes / MENU.opt(9))
    np.testing.assert_allclose(ours, theirs, 1e-6, 1e-6)


@pytest.mark.parametrize("prediction", [9, 300])
@pytest.mark.parametrize("step", ["day", "purchase"])
def test_its_exact_audit_is_its_play_in_the_environment(step, prediction):
    agent, copies = agents.load(name="balanced", lam=0.6), 6000
    envs = gym.make_vec("MultiSkiRental-v0", copies, menu=MENU, horizon=20, step=step)
    observations, infos = envs.reset(options={"days": 13, "prediction": prediction})
    agent.reset_batch(infos, np.arange(copies))
    ratios = np.full(copies, np.nan)
    while np.isnan(ratios).any():
        observations, _, done, _, infos = envs.step(agent.act_batch(observations, infos))
        ratios = np.where(done & np.isnan(ratios), infos["ratio"], ratios)
    audit = baselines.audit(agent, MENU, prediction, 20)
    assert audit.exact
    assert abs(ratios.mean() - audit.ratios[12]) < 3 * ratios.std() / copies**0.5 < 0.025
    # A shield that never binds makes the audit ask for its chances, state by state.
    by_states = baselines.audit(agent, MENU, prediction, 20, robustness=1000)
    np.testing.assert_allclose(by_states.ratios, audit.ratios, 1e-6)


def test_the_gradient_matches_finite_differences():
    torch.manual_seed(0)
    network, rng = shared.PackedNetwork(6).double(), np.random.default_rng(0)
    network.score.weight.data *= 30
    lesson = Lesson(MENU, 30, 0.6, np.array([4, 11, 40]), rng.random((3, 20)) / 30)
    observations, sharpness = seen_by_day(MENU, lesson.predictions, 30, 0.6, 20), 1e5

    def loss(weights):
        odds = odds_of(weights, observations).reshape(3, 20, 4)
        spent = np.cumsum([flows.payments(*MENU.arrays, each, 20) for each in odds], axis=1)
        return gradient.loss(torch.tensor(spent / MENU.opts(20)[1:]), lesson, sharpness).item()

    weights = shared.export(network)
    slopes = torch.tensor(gradient.study(weights, lesson, sharpness).slopes)
    seen = torch.tensor(observations).double()
    ((network.forward_actor(seen) + prior(seen)).softmax(1) * slopes).sum().backward()
    for name in weights:
        move = 1e-6 * rng.normal(size=weights[name].shape)
        up, down = (loss(weights | {name: weights[name] + sign * move}) for sign in (1, -1))
        expected = (network.get_parameter(name).grad.numpy() * move).sum()
        assert (up - down) / 2 == pytest.approx(expected, rel=1e-3), name


def test_it_plays_without_torch():
    done = python(
        "import sys; sys.modules.update(torch=None, stable_baselines3=None)\n"
        "import baselines\n"
        "print(baselines.evaluate('agent:name=balanced,lam=0.5', 50)[0].mean < 1.3)"
    )
    assert done.stdout == "True\n", done.stderr


def test_the_shipped_agent_beats_the_paper_at_each_lam_and_states_no_guarantee():
    menus = {"menus": 4, "seed": 8, "predictions": log_spaced(500, 12)}
    points = baselines.sweep("agent:name=balanced", **menus).points
    for ours, theirs in zip(points[:4], points[-4:], strict=True):
        assert ours.consistency < theirs.consistency and ours.robustness < theirs.robustness
    agent = agents.load(name="balanced")
    assert (agent.lam, agent.guarantee(load_menu("ski"))) == (0.3, (INF, INF))
    with pytest.raises(InputError, match="lam= is for a balanced agent"):
        agents.load(name="general", lam=0.3)


def test_it_learns_to_use_the_prediction(monkeypatch):
    lesson = Lesson(MENU, 20, 0.3, np.array([2, 8, 20]), np.zeros((3, 20)))
    monkeypatch.setattr(gradient, "draw_lessons", lambda rng: [lesson])
    model = gradient.ExactGradient(Recipe("exact-gradient", steps=200, width=16))
    for _ in range(200):
        model.update()
    agent = BalancedAgent("agent", {}, shared.export(model.policy))
    ours, theirs = (
        baselines.certify(policy, MENU, 20, predictions=lesson.predictions)
        for policy in (agent, "randomized-pred")
    )
    assert ours.consistency < theirs.consistency and ours.robustness < 3.5


def train(flags):
    return CliRunner().invoke(agents.cli.app, f"agent {flags}", catch_exceptions=False)


@pytest.mark.usefixtures("in_empty_folder", "short_sweeps")
def test_a_stopped_run_resumes_to_the_same_weights(stopping):
    flags = "--objective balanced --steps 6 --interval 4 --width 8 --episodes 50"
    printed = json.loads(train(f"{flags} --out whole --json").stdout)
    recipe = Recipe("exact-gradient", steps=6, interval=4, width=8, episodes=50)
    with stopping():
        Run.start("stopped", recipe, objective="balanced").train()
    assert train("--resume --objective worst --out stopped").exit_code == 2
    assert "Trained for 6 steps" in train("--resume --out stopped").stdout
    whole, resumed = agents.load("whole"), agents.load("stopped")
    assert all((whole.weights[name] == resumed.weights[name]).all() for name in whole.weights)
    first, _, last = resumed.record["history"]
    assert last["robustness"] != first["robustness"]
    assert printed["points"][1]["robustness"] == pytest.approx(last["robustness"], abs=1e-4)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--objective balanced --menu ski", "--menu does not go"),
        ("--objective balanced --copies 8", "--copies does not go"),
        ("--objective balanced --algorithm ppo", "exact-gradient alone"),
        ("--algorithm exact-gradient", "algorithm for the mean"),
    ],
)
def test_settings_that_do_not_apply(flags, cause, tmp_path):
    result = train(f"{flags} --out {tmp_path / 'run'}")
    assert (result.exit_code, cause in result.output) == (2, True)


def test_a_prediction_past_the_horizon_is_played_as_the_horizon():
    at, past = (baselines.audit("agent:name=balanced", "transit", p, 40).ratios for p in (40, 900))
    np.testing.assert_array_equal(past, at)
