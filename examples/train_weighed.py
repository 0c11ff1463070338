"""A start on the open challenge: to beat randomized-pred's curve from sampled episodes alone.

Stock PPO learns to draw its purchases. Its scenario deals more often the trips and predictions on
which it does worst, so that its mean reward comes to stand for its consistency and robustness.
"""

import argparse

import gymnasium as gym
import numpy as np
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.utils import LinearSchedule

import agents
import baselines
import ski_env

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("steps", nargs="?", type=int, default=2_000_000)
parser.add_argument("--seed", type=int, default=0)
args = parser.parse_args()

paper = gym.make("MultiSkiRental-v0")
infos = [paper.reset(seed=None if i else 100 + args.seed)[1] for i in range(2000)]
menus = [ski_env.Menu(zip(info["durations"], info["costs"], strict=True)) for info in infos]

# A cell is a range of trips with a range of predictions. The last column is for a right prediction.
edges = np.array([1, 2, 4, 8, 16, 32, 64, 128, 256, 501])
ranges = len(edges) - 1
aims = np.full((ranges, ranges + 1), 3.5)  # about randomized-pred's robustness at lam 0.3,
aims[:, -1] = 1.2  # and its consistency
ratios = aims.copy()  # a running mean for each cell
chances = np.full(aims.size, 1 / aims.size)


def scenario(rng):
    row, column = divmod(rng.choice(aims.size, p=chances), ranges + 1)
    days = rng.integers(edges[row], edges[row + 1])
    prediction = days if column == ranges else rng.integers(edges[column], edges[column + 1])
    return menus[rng.integers(len(menus))], days, prediction


def reweigh(variables, _):
    """Called after each step. A cell's chance grows with how far it is over its aim."""
    for info in variables["infos"]:
        if "episode" in info:
            row, column = edges.searchsorted([info["days"], info["prediction"]], "right") - 1
            cell = row, ranges if info["days"] == info["prediction"] else column
            ratios[cell] += 0.02 * (-info["episode"]["r"] - ratios[cell])
    weights = np.clip((ratios - 1) / (aims - 1), 0.3, 2) ** 4 / aims**2
    chances[:] = weights.ravel() / weights.sum()
    return True


torch.set_num_threads(1)  # the network is small, and more threads mostly wait
env = agents.SkiRentalVecEnv(256, scenario=scenario, horizon=500, step="purchase", brief_infos=True)
settings = {"gamma": 1.0, "gae_lambda": 0.8, "n_steps": 32, "batch_size": 1024, "n_epochs": 4}
rate = LinearSchedule(0.003, 0, 1)
model = PPO("MlpPolicy", env, learning_rate=rate, ent_coef=0.01, seed=args.seed, **settings)
model.learn(args.steps, reweigh)
model.save("weighed.zip")

swept = baselines.sweep({"weighed": agents.wrap(model, sample=True)})
swept.figure().savefig("weighed.png")
for point in swept.points:
    at = "" if point.lam is None else f"at lam {point.lam}"
    print(f"{point.policy:16} {point.consistency:.3f} {point.robustness:.3f} {at}")
