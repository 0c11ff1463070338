"""The audit of a network that draws: weighted states against walks, on the suite's menus.

python -m benchmarks.sampling [MODEL.zip] [--seeds N]

Without a model it takes a network that leans hard on the spending, which is the hard case. With
--seeds it also counts how often the intervals cover a much finer run.
"""

import argparse
import time
from types import SimpleNamespace

import numpy as np

import agents
import baselines
from baselines.scoring.terms import log_spaced
from baselines.suite.tasks import PAIR_SAMPLES, mean_over_menus, paper_menus

WEIGHTS = np.random.default_rng(1).normal(size=(85, 15)) * 0.05
FINE = 3000
"""The samples of the finer run, which give it 32 states a day."""


def leaning(rows):
    return rows @ WEIGHTS - 1.2 * rows[:, 10::5] + np.sin(6 * rows[:, 7:8]) * np.linspace(-2, 2, 15)


def without_chances(agent):
    """The same play, which can only be walked."""
    kept = "act_batch", "reset_batch", "deterministic", "memoryless", "skips_covered_days"
    return SimpleNamespace(**{name: getattr(agent, name) for name in kept})


def pair(policy, samples=PAIR_SAMPLES, seed=0):
    """Its two scores, and the CPU seconds that they took."""
    began = time.process_time()
    terms = {"predictions": log_spaced(500, 25), "samples": samples, "seed": seed}
    certificates = [baselines.certify(policy, menu, 500, **terms) for menu in paper_menus()]
    scores = [mean_over_menus(certificates, each) for each in ("consistency", "robustness")]
    return scores, time.process_time() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", nargs="?")
    parser.add_argument("--seeds", type=int, default=0)
    args = parser.parse_args()
    agent = (
        agents.load(args.model, sample=True) if args.model else agents.wrap(leaning, sample=True)
    )
    baselines.audit(agent, paper_menus()[0], horizon=9)  # which compiles
    runs = {"walks": pair(without_chances(agent)), "states": pair(agent)}
    if args.seeds:
        runs["finer"] = pair(agent, FINE, args.seeds)
    for name, (scores, seconds) in runs.items():
        figures = ", ".join(f"{score.value:.4f} ±{score.ci95:.4f}" for score in scores)
        print(f"{name}: {figures}, in {seconds / runs['walks'][1]:.2f} of the walks' time")
    if args.seeds:
        tries = [pair(agent, seed=seed)[0] for seed in range(args.seeds)]
        for place, fine in enumerate(runs["finer"][0]):
            scores = [scores[place] for scores in tries]
            covered = sum(abs(score.value - fine.value) <= score.ci95 for score in scores)
            widest = max(score.ci95 / score.value for score in scores)
            print(f"{covered} of {args.seeds} intervals cover it; the widest is {widest:.2%}")


if __name__ == "__main__":
    main()
