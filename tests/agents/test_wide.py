"""Training on menus of several sizes at once, and the agent that came of it."""

import gymnasium as gym
import numpy as np
import pytest
import torch

import agents
import baselines
from agents import OptionPolicy
from agents.networks.shared import PackedNetwork, export
from agents.networks.soap import Soap
from agents.playing import network
from agents.training.run import Run
from agents.training.wide.environments import wide_environments
from agents.training.wide.mixed import MixedVecEnv
from ski_env import Menu
from ski_env.price_lists import PRICE_LISTS
from tests.agents.test_training import TINY, record, run


def wide(copies, **arguments):
    run = Run.start("unused", **arguments)
    return wide_environments(copies, run.record["environment"])


def test_the_family_is_wide_and_holds_no_built_in_menu():
    infos = [part.reset(seed=1000 * i)[1] for i, part in enumerate(wide(2000, scenario="hard"))]
    menus = [m for info in infos for m in zip(info["durations"], info["costs"], strict=True)]
    assert len(menus) == 2000
    assert {len(days) for days, _ in menus} == set(range(2, 16))
    assert all((np.diff(days) > 0).all() and (np.diff(costs) > 0).all() for days, costs in menus)
    first, last = np.array([(days[0], days[-1]) for days, _ in menus]).T
    assert (first > 1).mean() == pytest.approx(1 / 6, abs=0.03)
    assert np.isinf(last).mean() == pytest.approx(1 / 4, abs=0.03)
    assert 1500 < last[np.isfinite(last)].max() < 2020
    powers = [np.log(c[-1]) / np.log(d[-1] / d[0]) for d, c in menus if d[-1] < np.inf]
    assert np.quantile(powers, 0.05) < 0.3 < 0.85 < np.quantile(powers, 0.95)
    for real in PRICE_LISTS.values():
        alike = (costs for days, costs in menus if np.array_equal(days, real.days))
        assert not any(np.allclose(costs, real.costs / real.costs[0], 0.01) for costs in alike)


def test_a_held_choice_takes_fewer_steps_and_costs_what_its_purchases_do():
    (env,) = wide(1, durations=[100] * 30)
    for seed in range(20):
        _, info = env.reset(seed=seed)
        menu = Menu.from_arrays(info["durations"][0], info["costs"][0])
        rewards, ended = [], [False]
        while not ended[0]:
            _, reward, ended, _, _ = env.step([0])
            rewards.append(reward[0])
        assert -sum(rewards) == pytest.approx(np.ceil(100 / menu.days[0]) / menu.opt(100))
        assert len(rewards) < 25


@pytest.mark.parametrize("scenario", ["hard", "spells"])
def test_a_mixed_batch_is_scored_as_each_menu_is_alone(scenario):
    env = MixedVecEnv(wide(40, scenario=scenario))
    env.seed(0)
    torch.manual_seed(0)
    spaces = env.observation_space, env.action_space
    policy = OptionPolicy(*spaces, lambda _: 0, net_arch=[8], network=PackedNetwork)
    observations = torch.as_tensor(env.reset())
    policy.mlp_extractor.standardize(observations)
    with torch.no_grad():
        policy.mlp_extractor.score.weight *= 300
        scores = policy.mlp_extractor(observations)[0].numpy()
        drawn = torch.stack([policy(observations)[0] for _ in range(400)]).numpy()
    for part, rows in env.parts:
        own = observations[rows, : part.single_observation_space.shape[0]].numpy()
        alone = network.scores(export(policy), own)
        np.testing.assert_allclose(scores[rows, : alone.shape[1]], alone, atol=1e-4)
        shares = (drawn[:, rows, None] == np.arange(alone.shape[1])).mean(axis=0)
        np.testing.assert_allclose(shares.sum(axis=1), 1)
        np.testing.assert_allclose(shares, torch.tensor(alone).softmax(1), atol=0.1)


def test_soap_fits_correlated_features_where_adam_is_slow():
    def loss_after(optimizer):
        torch.manual_seed(0)
        inputs = torch.randn(256, 1) + 0.02 * torch.randn(256, 6)
        targets, layer = inputs @ torch.randn(6, 3), torch.nn.Linear(6, 3, bias=False)
        steps = optimizer(layer.parameters(), lr=0.03)
        for _ in range(300):
            steps.zero_grad()
            loss = (layer(inputs) - targets).square().mean()
            loss.backward()
            steps.step()
            steps.param_groups[0]["lr"] *= 0.995
        return loss.item()

    assert loss_after(Soap) < loss_after(torch.optim.Adam) / 10


@pytest.mark.usefixtures("in_empty_folder")
def test_the_flag_changes_what_is_learned_from():
    flags = f"agent --scenario hard --horizon 30 --robustness 4 --steps 512 {TINY} --overwrite"
    run(f"{flags} --algorithm soap-ppo")
    narrow = agents.load("run")
    assert "wide differs" in run("agent --resume --out run --wide", code=2)
    run(f"{flags} --wide")
    assert (record()["format"], record()["training"]["algorithm"]) == (1, "soap-ppo")
    assert not np.allclose(agents.load("run").weights["shared.bias"], narrow.weights["shared.bias"])
    assert "--wide or --menu" in run(f"{flags} --wide --menu ski", code=2)
    assert "soap-ppo" in run(f"{flags} --wide --algorithm ppo", code=2)


@pytest.mark.parametrize("menu", PRICE_LISTS)
def test_general_is_close_to_bayes_on_menus_that_it_never_met(menu):
    own, _ = baselines.evaluate(["agent:name=general", "bayes"], 800, scenario="hard", menu=menu)
    assert own.gap < 0.03


def test_general_ignores_a_shield_that_it_did_not_train_under():
    agent, scores = agents.load(name="general"), []
    for robustness in (None, 4):
        observations, _ = gym.make_vec("MultiSkiRentalHard-v0", 9, robustness=robustness).reset(
            seed=0
        )
        scores.append(network.scores(agent.weights, observations))
    np.testing.assert_array_equal(*scores)
