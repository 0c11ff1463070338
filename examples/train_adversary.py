"""Train stock PPO against the adversary, and put it beside the paper's curve.

To watch its consistency and robustness as it trains, run `tensorboard --logdir runs/adversary`.
"""

import argparse

import torch
from stable_baselines3 import PPO
from stable_baselines3.common.utils import LinearSchedule

import agents
import baselines

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("steps", nargs="?", type=int, default=20_000_000)
parser.add_argument("--lam", type=float, default=0.3, help="a higher one is more careful")
parser.add_argument("--seed", type=int, default=0)
parser.add_argument("--menu", help="one price list, in place of a new menu for each case")
parser.add_argument("--mlp", action="store_true", help="the stock MlpPolicy")
args = parser.parse_args()

torch.set_num_threads(1)  # the network is small, and more threads mostly wait
env = agents.SkiRentalVecEnv(
    1024,  # a copy stays with one menu and prediction, so a varied batch needs many
    adversary=args.lam,
    sigma=150,  # between the benchmark's good predictions and its poor ones
    menu=args.menu,
    step="purchase",
    brief_infos=True,
)
model = PPO(
    "MlpPolicy" if args.mlp else agents.OptionPolicy,
    env,
    gamma=1.0,  # a late payment counts as much as an early one
    gae_lambda=0.9,  # the value network cannot see the adversary's weights, so lean on it little
    n_steps=16,  # of each copy, between updates
    batch_size=1024,
    n_epochs=1,  # a new step costs less than a second look at an old one
    ent_coef=0.005,  # the best policy draws its purchases, so keep it drawing
    learning_rate=LinearSchedule(0.003, 0, 1),  # falls to 0, so that it and the adversary settle
    seed=args.seed,
    device="cpu",
    tensorboard_log="runs/adversary",
)
model.learn(args.steps, agents.PairCallback())
model.save("adversary.zip")  # on the command line, this is agent:path=adversary.zip,sample=true

swept = baselines.sweep({"mine": agents.wrap(model, sample=True)}, menus=args.menu)
swept.figure().savefig("adversary.png")
for point in swept.points:
    at = "" if point.lam is None else f"at lam {point.lam}"
    print(f"{point.policy:16} {point.consistency:.3f} {point.robustness:.3f} {at}")
