"""Training with the adversary: `OptionPolicy`, `PairCallback`, and what a learner gains."""

import json
import zipfile

import gymnasium as gym
import numpy as np
import pytest
import torch
from stable_baselines3 import A2C, PPO
from stable_baselines3.common.env_checker import check_env
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

import agents
import baselines
import ski_env
from agents.networks.soap import Soap
from ski_env import InputError
from tests.support import INF

ID = "MultiSkiRentalAdversary-v0"
SMALL = {"menu": [(1, 1), (2, 1.9), (3, 2.7), (INF, 5)], "horizon": 40}


def ppo(policy=agents.OptionPolicy, arguments=SMALL, **settings):
    env = agents.SkiRentalVecEnv(128, step="purchase", brief_infos=True, **arguments)
    rollouts = {"n_steps": 8, "batch_size": 256, "n_epochs": 1, "gae_lambda": 0.8}
    return PPO(policy, env, 0.005, gamma=1.0, seed=0, device="cpu", **rollouts, **settings)


def pair(model):
    agent = agents.wrap(model, sample=True)
    found = baselines.certify(agent, *SMALL.values(), predictions=[1, 5, 12, 40], samples=100)
    return found.consistency, found.robustness


def test_stable_baselines3_accepts_the_adversary():
    check_env(gym.make(ID))


def test_the_adversary_lowers_the_robustness_where_the_plain_reward_raises_it():
    plain, pressed = (ppo(arguments=SMALL | {"sigma": 2, "adversary": a}) for a in (None, 0.7))
    _, untrained = pair(plain)
    assert pair(plain.learn(30_000))[1] > 1.5 * untrained
    assert pair(pressed.learn(30_000))[1] < 0.75 * untrained


def test_at_first_each_chance_is_inverse_to_the_price():
    observation, info = gym.make(ID, menu="ski").reset(seed=0)
    policy = ppo().policy
    chances = policy.get_distribution(policy.obs_to_tensor(observation)[0]).distribution.probs
    expected = 1 / info["costs"]
    np.testing.assert_allclose(chances.detach()[0], expected / expected.sum(), rtol=0.02)


def test_its_own_draws_and_chances_are_those_of_torchs_distribution():
    model = ppo().learn(2000)
    seen = torch.as_tensor(model.get_env().reset()[:1]).expand(20_000, -1)
    with torch.no_grad():
        theirs = model.policy.get_distribution(seen).distribution
        actions, values, logs = model.policy(seen)
        expected = model.policy.predict_values(seen), theirs.log_prob(actions), theirs.entropy()
        torch.testing.assert_close(model.policy.evaluate_actions(seen, actions), expected)
    torch.testing.assert_close((values, logs), expected[:2])
    np.testing.assert_allclose(actions.bincount() / len(seen), theirs.probs[0], atol=0.015)


@pytest.mark.parametrize("algorithm", [PPO, A2C])
def test_a_saved_model_plays_a_menu_of_any_size(algorithm, tmp_path):
    sizes = {"batch_size": 32, "n_epochs": 1} if algorithm is PPO else {}
    env = gym.make(ID, horizon=40)
    model = algorithm(agents.OptionPolicy, env, n_steps=32, device="cpu", **sizes).learn(64)
    assert isinstance(model.policy.optimizer, Soap)
    model.save(path := tmp_path / "mine.zip")
    with zipfile.ZipFile(path) as saved:  # users' files have this path, so it must stay
        assert (
            json.loads(saved.read("data"))["policy_class"]["__module__"] == "agents.option_policy"
        )
    for menu in [(1, 1)], "ski", [(days, days**0.5) for days in range(1, 31)]:
        env, by_hand = gym.make("MultiSkiRental-v0", menu=menu, horizon=40), []
        for episode in range(3):
            (obs, info), done = env.reset(seed=None if episode else 7), False
            while not done:
                obs, _, done, _, info = env.step(model.predict(obs, deterministic=True)[0])
            by_hand.append(info["ratio"])
        policies = [agents.wrap(model), f"agent:path={path}"]
        for result in baselines.evaluate(policies, 3, 7, menu=menu, horizon=40):
            np.testing.assert_allclose(result.ratios, by_hand)


def test_it_takes_a_width_an_optimizer_and_scattered_days():
    parts = {"net_arch": [8], "optimizer_class": torch.optim.SGD}
    model = ppo(arguments={"scenario": "spells", "horizon": 20}, policy_kwargs=parts).learn(1)
    assert isinstance(model.policy.optimizer, torch.optim.SGD)
    assert model.policy.mlp_extractor.hidden.weight.shape == (8, 8)
    (result,) = baselines.evaluate(agents.wrap(model), 5, scenario="spells", menu="ski", horizon=20)
    assert result.mean >= 1


def test_bad_use():
    with pytest.raises(InputError, match=r"net_arch=\[width\]"):
        ppo(policy_kwargs={"net_arch": [64, 64]})
    with pytest.raises(InputError, match="environment's own observation"):
        PPO(agents.OptionPolicy, "CartPole-v1", device="cpu")
    with pytest.raises(InputError, match="one unbroken trip"):
        ppo(arguments={"scenario": "spells"}).learn(1, agents.PairCallback())
    with pytest.raises(InputError, match="adversary is for training"):
        baselines.evaluate("follow", **gym.spec(ID).kwargs)


def test_the_callback_logs_the_pair_and_leaves_the_training_alone(tmp_path):
    arguments = SMALL | {"adversary": 0.5}
    watched = ppo(arguments=arguments, tensorboard_log=str(tmp_path))
    watched.learn(3000, agents.PairCallback(every=2000)).logger.close()
    unwatched = ppo(arguments=arguments).learn(3000)
    torch.testing.assert_close(watched.policy.state_dict(), unwatched.policy.state_dict())

    events = EventAccumulator(str(tmp_path / "PPO_1")).Reload()
    menu = ski_env.Menu(SMALL["menu"])
    ours, _, rival = baselines.sweep(agents.wrap(watched, sample=True), [0.5], [menu], 40).points
    for figure in "consistency", "robustness":
        for tag, point in (figure, ours), (f"rival_{figure}", rival):
            logged = events.Scalars(f"pair/{tag}")
            assert [event.step for event in logged] == [2048, 3072]
            assert logged[-1].value == pytest.approx(getattr(point, figure), rel=0.03)
