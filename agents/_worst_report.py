"""How a run for the worst case ends: its agent's audit beside the yardsticks."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from agents._worst_training import WorstCaseRun
from agents.policy import load
from baselines import drawing
from baselines.cli.shell import print_json, ratio, say, table
from baselines.scoring import pictures
from baselines.scoring.auditing import Audit, audit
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
    results = agent, paper, deterministic, limit = [
        audit(policy, menu, unused, run.horizon) for policy in policies
    ]
    best = {"deterministic": deterministic.worst, "randomized": limit.worst}
    drawing.save(pictures.audits([agent, paper], best), run.folder / "audit.png")
    _draw_curve(run.record["history"], results[1:], run.folder / "learning_curve.png")
    if json:
        settings = {"objective": "worst"} | {k: run.record[k] for k in ("environment", "training")}
        rows = [result.as_dict(ratios=False) for result in results]
        print_json({"format": 1, "results": rows, "best_possible": best, "settings": settings})
        return
    last = run.record["history"][-1]
    say(
        f"Trained for {last['steps']:,} steps, in {last['seconds']:,.0f} seconds.",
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


def _draw_curve(history: Sequence[dict[str, Any]], others: Sequence[Audit], path: Path) -> None:
    steps, worsts = ([point[key] for point in history] for key in ("steps", "worst"))
    title = f"Learning curve, from {worsts[0]:.3f} untrained"
    figure, axes = drawing.canvas(title, "training steps", "worst-case ratio (lower is better)")
    axes.plot(steps, worsts, "o-", markersize=4, label=f"agent: {worsts[-1]:.3f}")
    labels = "randomized", "best deterministic", "the limit"
    for other, label, color in zip(others, labels, ("C1", "C2", "k"), strict=True):
        axes.axhline(other.worst, c=color, ls="--", lw=1.2, label=f"{label}: {other.worst:.3f}")
    shown = [*worsts[1:], *(other.worst for other in others)]  # the untrained one may be far off
    margin = 0.1 * (max(shown) - min(shown)) + 0.005
    axes.set_ylim(min(shown) - margin, max(shown) + margin)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params("x", nbins=5)
    drawing.legend(axes)
    drawing.save(figure, path)
