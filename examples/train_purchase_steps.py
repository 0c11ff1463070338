"""Train PPO in purchase steps, the easy form: every step is a decision."""

import argparse

import torch
from stable_baselines3 import PPO
from stable_baselines3.common.utils import LinearSchedule

import agents
import baselines

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("steps", nargs="?", type=int, default=1_000_000)
parser.add_argument("--scenario", choices=["paper", "hard", "spells"], default="paper")
args = parser.parse_args()

torch.set_num_threads(1)  # the network is small, and more threads mostly wait
env = agents.SkiRentalVecEnv(256, scenario=args.scenario, step="purchase", brief_infos=True)
model = PPO(
    "MlpPolicy",
    env,
    gamma=1.0,  # undiscounted, the return is minus the competitive ratio
    gae_lambda=0.8,  # the trip's length makes returns noisy, so lean on the value network
    n_steps=32,  # of each copy, between updates
    batch_size=1024,
    n_epochs=4,
    learning_rate=LinearSchedule(0.003, 0, 1),  # falls to 0, which averages the noise away
    seed=0,
    device="cpu",
)
model.learn(args.steps)
model.save("ppo.zip")  # on the command line, this is the policy agent:path=ppo.zip

# Copy i trained on the episodes of seed i, so score on another seed.
(result,) = baselines.evaluate(agents.wrap(model), episodes=2000, seed=999, scenario=args.scenario)
print(f"competitive ratio: {result.mean:.3f}")
