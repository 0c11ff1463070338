"""The speed of the environments and of evaluation, each beside a peer in the same run."""

import random
import subprocess
import sys

import gymnasium as gym
import numpy as np

import baselines
from benchmarks.measure import best_seconds, header, row
from tests import reference

ID, COPIES = "ski_env:MultiSkiRental-v0", 1024
RNG = np.random.default_rng(0)


def single(env_id, steps=50_000):
    env = gym.make(env_id)
    env.reset(seed=0)
    actions = RNG.integers(env.action_space.n, size=steps).tolist()

    def run():
        for action in actions:
            if env.step(action)[2]:
                env.reset()

    return run, steps


def vector(env_id, steps=1000, **arguments):
    env = gym.make_vec(env_id, COPIES, **arguments)
    env.reset(seed=0)
    actions = RNG.integers(env.single_action_space.n, size=(steps, COPIES))

    def run():
        for batch in actions:
            env.step(batch)

    return run, steps * COPIES


def compiled_evaluation(episodes=20_000):
    return lambda: baselines.evaluate(list(reference.ALGORITHMS), episodes), episodes


def plain_evaluation(episodes=200):
    def run():
        rng = random.Random(0)
        for _ in range(episodes):
            instance, draw = reference.paper_instance(rng), rng.random()
            for name in reference.ALGORITHMS:
                reference.ratio(name, *instance, 0.3, draw)

    return run, episodes


def start_up(env_id):
    code = f"import gymnasium as g; e = g.make({env_id!r}); e.reset(); e.step(0)"
    return lambda: subprocess.run([sys.executable, "-c", code], check=True)


def compare(what, peer_name, ours, peer):
    seconds = best_seconds(ours[0], peer[0])
    rate, peer_rate = ours[1] / seconds[0], peer[1] / seconds[1]
    row(what, f"{rate:,.0f}/s", peer_name, f"{peer_rate:,.0f}/s", f"{rate / peer_rate:.2f}x")


if __name__ == "__main__":
    header("what", "ours", "peer", "its figure", "ratio")
    compare("single environment", "`CartPole-v1`", single(ID), single("CartPole-v1"))
    compare("vector, 1,024 copies", "vector `CartPole-v1`", vector(ID), vector("CartPole-v1"))
    compare(
        'the same, `step="purchase"`',
        "our `SyncVectorEnv`",
        vector(ID, 200, step="purchase"),
        vector(ID, 30, step="purchase", vectorization_mode="sync"),
    )
    for menu in None, "transit":
        compare(
            f"the same with the adversary, {menu=}",
            "without it",
            vector(ID, 200, step="purchase", menu=menu, adversary=0.3),
            vector(ID, 200, step="purchase", menu=menu),
        )
    compare(
        "`evaluate` of all three",
        "plain Python",
        compiled_evaluation(),
        plain_evaluation(),
    )
    ours, peer = best_seconds(start_up(ID), start_up("CartPole-v1"))
    row(
        "import, make, step",
        f"{ours:.2f} s",
        "`CartPole-v1`",
        f"{peer:.2f} s",
        f"{ours / peer:.2f}x",
    )
