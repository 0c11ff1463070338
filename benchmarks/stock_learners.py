"""Train stable-baselines3's learners with the settings in examples/zoo, and score them.

    python -m benchmarks.stock_learners [FOLDER]

The models go in FOLDER, by default runs/stock-learners. One that is there already is not trained
again, so a stopped run goes on. They are pickles: name only a folder that you trust.
"""

import json
import statistics
import sys
import time
from pathlib import Path

import torch
import yaml
from sb3_contrib import MaskablePPO
from stable_baselines3 import DQN, PPO

import agents
import baselines
from benchmarks.measure import header, row

ZOO = Path(__file__).parents[1] / "examples" / "zoo"
ALGORITHMS = {"ppo": PPO, "maskable_ppo": MaskablePPO, "dqn": DQN}
LEARNERS = ("ppo-purchase", "dqn-purchase", "maskable_ppo-day", "ppo-day", "dqn-day")
TASKS = {
    "paper": "MultiSkiRental-v0",
    "hard": "MultiSkiRentalHard-v0",
    "spells": "ParkingPermit-v0",
}
SEEDS = (0, 1, 2)  # the settings were chosen on seed 100


def untrained(learner, task, seed):
    """(model, steps to train it for), as rl-zoo3 reads them from a file such as ppo-day.yml."""
    entries = yaml.safe_load((ZOO / f"{learner}.yml").read_text(encoding="utf-8"))
    settings = entries.get(TASKS[task], entries["default"])
    steps, copies = settings.pop("n_timesteps"), settings.pop("n_envs")
    first_rate = float(settings.pop("learning_rate").removeprefix("lin_"))
    env = agents.SkiRentalVecEnv(
        copies, scenario=task, brief_infos=True, **settings.pop("env_kwargs")
    )
    if settings["policy"] == "agents.OptionPolicy":
        settings["policy"] = agents.OptionPolicy
    model = ALGORITHMS[learner.partition("-")[0]](
        env=env, learning_rate=lambda left: first_rate * left, seed=seed, device="cpu", **settings
    )
    return model, steps


def warm_up(env):
    """Compile the environment's code, so that no run's time includes that."""
    env.reset()
    env.step(env.action_masks().argmax(axis=1))


def train(learner, task, seed, folder):
    """(the saved model's path, a record of its steps and CPU seconds), training it if need be."""
    path = folder / f"{learner}-{task}-{seed}.zip"
    record = path.with_suffix(".json")  # written last, so it marks a finished run
    if not record.exists():
        warm_up(untrained(learner, task, seed)[0].get_env())
        model, steps = untrained(learner, task, seed)
        began = time.process_time()
        model.learn(steps)
        seconds = time.process_time() - began
        model.save(path)
        record.write_text(json.dumps({"steps": model.num_timesteps, "seconds": seconds}))
    return path, json.loads(record.read_text())


def report(task, folder):
    """Print a row for each learner, from its runs on this task."""
    policies, records = {}, {}
    for learner in LEARNERS:
        trained = [train(learner, task, seed, folder) for seed in SEEDS]
        policies[learner] = [agents.load(path=path) for path, _ in trained]
        records[learner] = [record for _, record in trained]
    for scored in baselines.benchmark(policies, tasks=[task])[: len(LEARNERS)]:
        if scored.score is None:
            sys.exit(str(scored))
        algorithm, _, step = scored.policy.partition("-")
        runs = records[scored.policy]
        row(
            f"`{task}`",
            ALGORITHMS[algorithm].__name__,
            step,
            f"{scored.score:.3f}",
            f"{min(scored.runs):.3f} to {max(scored.runs):.3f}",
            f"{scored.gap:+.1%}",
            f"{runs[0]['steps'] / 1e6:.1f}",
            f"{statistics.mean(run['seconds'] for run in runs):.0f}",
        )


def main():
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "runs/stock-learners")
    folder.mkdir(parents=True, exist_ok=True)
    torch.set_num_threads(1)
    header("task", "learner", "step", "mean", "the seeds' range", "gap", "million steps", "CPU s")
    for task in TASKS:
        report(task, folder)


if __name__ == "__main__":
    main()
