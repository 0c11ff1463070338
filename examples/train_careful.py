"""The careful recipe: a stock learner that does well when predictions are good, and when they fail.

A shield caps its ratio at 3 on every trip. It trains on exact predictions of short and long trips,
which teach it to use a prediction, and on noisy ones, which teach it not to depend on one.
"""

import argparse

import numpy as np
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.utils import LinearSchedule

import agents
import baselines

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("steps", nargs="?", type=int, default=2_000_000)
parser.add_argument("--seed", type=int, default=0)
args = parser.parse_args()

# Half of the trips are log-uniform on 1..500, and half uniform with a sigma of 25 or 250.
rng, half = np.random.default_rng(args.seed), 50_000
exact = np.floor(501 ** rng.random(half))
uniform = rng.integers(1, 501, half)
guessed = np.maximum(1, np.round(rng.normal(uniform, rng.choice([25, 250], half))))

torch.set_num_threads(1)  # the network is small, and more threads mostly wait
env = agents.SkiRentalVecEnv(
    256,
    scenario="paper",  # which still draws the menus
    durations=np.append(exact, uniform),
    predictions=np.append(exact, guessed),
    horizon=500,
    robustness=3,
    step="purchase",
    brief_infos=True,
)
settings = {"gamma": 1.0, "gae_lambda": 0.8, "n_steps": 32, "batch_size": 1024, "n_epochs": 4}
rate = LinearSchedule(0.003, 0, 1)
model = MaskablePPO("MlpPolicy", env, learning_rate=rate, seed=args.seed, device="cpu", **settings)
model.learn(args.steps)
model.save(f"careful-{args.seed}.zip")

# The model keeps its shield wherever it plays.
four = ["paper", "noisy", "consistency", "robustness"]
for row in baselines.benchmark({"careful": agents.wrap(model)}, tasks=four):
    if row.policy in ("careful", "doubling-pred:lam=0.3", "randomized-pred:lam=0.3"):
        print(row)
