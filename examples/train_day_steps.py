"""Train MaskablePPO in day steps, the hard form: on most days there is nothing to decide."""

import argparse

import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.utils import LinearSchedule

import agents
import baselines

STEPS = {"paper": 2_600_000, "hard": 6_000_000, "spells": 5_000_000}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("steps", nargs="?", type=int, help=f"by default {STEPS}")
parser.add_argument("--scenario", choices=STEPS, default="paper")
args = parser.parse_args()

torch.set_num_threads(1)  # the network is small, and more threads mostly wait
env = agents.SkiRentalVecEnv(128, scenario=args.scenario, step="day", brief_infos=True)
# The mask leaves one action on a day without a decision, so such days add no noise to the policy.
model = MaskablePPO(
    "MlpPolicy",
    env,
    gamma=1.0,  # undiscounted, the return is minus the competitive ratio
    gae_lambda=1.0,  # a purchase may pay off hundreds of steps later, and must get the credit
    n_steps=512,  # of each copy, between updates: enough for most episodes to end
    batch_size=2048,  # large, since few of its steps are decisions
    n_epochs=3,
    learning_rate=LinearSchedule(0.003, 0, 1),  # falls to 0, which averages the noise away
    seed=0,
    device="cpu",
)
model.learn(args.steps or STEPS[args.scenario])
model.save("maskable_ppo.zip")  # on the command line: agent:path=maskable_ppo.zip

# Copy i trained on the episodes of seed i, so score on another seed.
(result,) = baselines.evaluate(agents.wrap(model), episodes=2000, seed=999, scenario=args.scenario)
print(f"competitive ratio: {result.mean:.3f}")
