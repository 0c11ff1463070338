"""How a run for the worst case ends: its agent's audit beside the yardsticks."""

from typing import Any

from agents.loading import load
from agents.training import curve
from agents.training.worst.run import WorstCaseRun
from baselines import plotting
from baselines.auditing import audit
from baselines.scoring.report import ratio
from baselines.terminal.shell import print_json, say, table
from baselines.trip import pictures
from ski_env.menu import Menu

YARDSTICKS = {
    "randomized": "the paper's randomized algorithm",
    "minimax": "the best deterministic policy",
    "minimax:randomized=true": "the limit: no policy does better",
}


def finish(run: WorstCaseRun, menu: Menu, json: bool) -> None:
    """Print the table or the JSON, and draw the run's two pictures. `menu` has the user's names."""
    policies: list[Any] = [load(run.folder), *YARDSTICKS]
    unused = run.horizon + 1  # none of them reads the prediction, and this one is not drawn
    results = [audit(policy, menu, unused, run.horizon) for policy in policies]
    agent, paper, deterministic, limit = results
    best = {"deterministic": deterministic.worst, "randomized": limit.worst}
    plotting.save(pictures.audits([agent, paper], best), run.folder / "audit.png")
    levels = [
        ("randomized", paper.worst, False),
        ("best deterministic", deterministic.worst, False),
        ("the limit", limit.worst, True),
    ]
    picture = run.folder / "learning_curve.png"
    curve.draw_panels(run.record["history"], [("worst", "worst-case ratio", levels)], picture)
    if json:
        settings = {"objective": "worst"} | {k: run.record[k] for k in ("environment", "training")}
        rows = [result.as_dict(ratios=False) for result in results]
        print_json({"format": 1, "results": rows, "best_possible": best, "settings": settings})
        return
    say(
        run.summary,
        f"The worst case is the highest expected ratio on any trip of 1 to {run.horizon:,} days. "
        "It is exact, and lower is better.",
    )
    table(
        ("policy", "worst case", "above the limit", "what it is"),
        (
            (r.policy, ratio(r.worst), f"{max(r.worst / limit.worst - 1, 0):.1%}", meaning)
            for r, meaning in zip(results, ("this run", *YARDSTICKS.values()), strict=True)
        ),
        left=(0, 3),
    )
    say(f"The agent, audit.png, learning_curve.png and the TensorBoard logs are in {run.folder}.")
