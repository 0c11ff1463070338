"""Records pickles of a release's agents and wrapped models, with their ratios. See record.py."""

import os
import pickle
import sys
from pathlib import Path

import gymnasium as gym
import torch
from sb3_contrib import MaskablePPO, RecurrentPPO
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

import agents
import baselines

TERMS = {"menu": "transit", "horizon": 30}


def environment(**more):
    return gym.make("ski_env:MultiSkiRental-v0", **TERMS, **more)


def wrapped(algorithm, env, policy="MlpPolicy", sample=False, **sizes):
    sizes |= {"net_arch": []}
    model = algorithm(policy, env, n_steps=8, batch_size=8, seed=0, policy_kwargs=sizes).learn(8)
    for weights in model.policy.parameters():
        weights.data *= 6  # so that what it sees and remembers matters
    model.policy.optimizer = None  # which would double the file
    return agents.wrap(model, sample=True) if sample else agents.wrap(model)


def recurrent(step):
    return wrapped(RecurrentPPO, environment(step=step), "MlpLstmPolicy", lstm_hidden_size=3)


def scores():
    """What c3b6f3b was the first to have: a row's ratios, a certificate, networks that draw."""
    (row, *_) = baselines.benchmark("follow", "hotel")
    certificate = baselines.certify("doubling", "transit", 6, predictions=[2, 5])
    module, terms = torch.nn.Linear(30, 4), TERMS | {"episodes": 8}
    networks = [agents.wrap(module), agents.wrap(module, 3, sample=True)]
    networks.append(wrapped(PPO, environment(), sample=True))
    played = [(each, terms, baselines.evaluate([each], **terms)[0].ratios) for each in networks]
    return row, certificate, played


if __name__ == "__main__":
    os.chdir(sys.argv[1])
    first = Path.cwd().name == "4108a94"  # whose agents could not pickle a VecNormalize
    policies = [
        (wrapped(PPO, environment() if first else VecNormalize(DummyVecEnv([environment]))), "day"),
        (wrapped(MaskablePPO, environment(robustness=3)), "day"),
        (recurrent("day"), "day"),
        (recurrent("purchase"), "purchase"),
        (agents.load("plain-run"), "day"),
    ]
    recorded = []
    for policy, step in policies:
        terms = TERMS | {"episodes": 8, "step": step}
        if hasattr(policy, "record"):
            terms["horizon"] = policy.record["environment"]["horizon"]
        recorded.append((policy, terms, baselines.evaluate([policy], **terms)[0].ratios))
    Path("wrapped.pickle").write_bytes(pickle.dumps(recorded))
    if hasattr(baselines, "certify"):
        Path("scores.pickle").write_bytes(pickle.dumps(scores()))
