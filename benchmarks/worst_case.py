"""Train for the worst case with the defaults, on three menus and three seeds, and print the table.

    python -m benchmarks.worst_case FOLDER

The runs are kept in FOLDER, and those that it holds already are resumed. It also gets
purchase-day.png: the first seed's day of purchase on rent-or-buy, beside Karlin et al.'s.
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

import agents
import baselines
from baselines import plotting
from baselines.scoring.report import ratio
from baselines.terminal.shell import table
from ski_env import load_menu

MENUS = {"transit": "transit", "ski": "ski", "rent-or-buy": "1 day=1, buy=100"}
HORIZON, SEEDS = 400, (0, 1, 2)


def trained(folder: Path, menu: str, seed: int) -> tuple[list[float], float]:
    """The worst cases that the command prints, the agent's first, and its seconds of training."""
    flags = ["--objective", "worst", "--menu", menu, "--horizon", str(HORIZON), "--seed", str(seed)]
    flags += ["--resume"] if (folder / "agent.json").exists() else []
    command = [sys.executable, "-m", "agents.cli", "agent", *flags, "--json", "--out", str(folder)]
    printed = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    history = json.loads((folder / "agent.json").read_text())["history"]
    return [row["worst"] for row in printed["results"]], history[-1]["seconds"]


def purchase_days(policy: Any) -> np.ndarray:
    """The chance of buying on each day, from the expected payments on rent-or-buy."""
    menu = load_menu(MENUS["rent-or-buy"])
    (rent, price), renting, chances = menu.costs, 1.0, []
    for paid in policy.payments(menu, 1, HORIZON, False):
        chances.append((paid - renting * rent) / (price - rent))
        renting -= chances[-1]
    return np.array(chances)


def draw(run: Path, path: Path, shown: int = 130) -> None:
    """The agent's day of purchase beside Karlin et al.'s."""
    title = "The day of purchase when renting costs 1 and buying 100"
    figure, axes = plotting.canvas(title, "day", "chance of buying on that day", 4)
    policies = {"the agent": agents.load(run), "Karlin et al.": baselines.make("karlin")}
    for label, policy in policies.items():
        axes.step(range(1, shown + 1), purchase_days(policy)[:shown], where="mid", label=label)
    axes.yaxis.set_major_formatter("{x:.1%}")
    plotting.legend(axes)
    plotting.save(figure, path)


def main(folder: Path) -> None:
    """Train what is missing, and report."""
    rows = []
    for name, menu in MENUS.items():
        runs = [trained(folder / f"{name}-{seed}", menu, seed) for seed in SEEDS]
        own, (_, *others) = [worsts[0] for worsts, _ in runs], runs[0][0]
        above = ", ".join(f"{worst / others[-1] - 1:.1%}" for worst in own)
        seconds = f"{max(seconds for _, seconds in runs):.0f}"
        rows.append((name, *map(ratio, others), ", ".join(map(ratio, own)), above, seconds))
    table(("menu", "randomized", "deterministic", "limit", "agents", "above", "seconds"), rows)
    draw(folder / f"rent-or-buy-{SEEDS[0]}", folder / "purchase-day.png")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
