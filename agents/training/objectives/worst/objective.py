"""The worst case: the highest expected ratio over all trip lengths, on one menu."""

from pathlib import Path
from typing import Any

from agents.loading import load
from agents.playing.network import Weights
from agents.playing.perception import WORST
from agents.playing.worst_case import WorstCaseAgent
from agents.training import curve
from agents.training.objectives.base import Objective, Report
from agents.training.objectives.worst.model import make_model
from agents.training.recipe import Recipe
from baselines.auditing import audit
from baselines.scoring.report import Table, ratio
from baselines.scoring.terms import PREDICTION
from baselines.trip import pictures
from baselines.trip.auditing import default_horizon
from ski_env.common.given import as_menu
from ski_env.menu import Menu
from ski_env.plumbing.checks import InputError

LARGEST = 100_000
"""The most days times options, all of which are scored at every update."""
RIVALS = {
    "randomized": "the paper's randomized algorithm",
    "minimax": "the best deterministic policy",
    "minimax:randomized=true": "the limit: no policy does better",
}


class Worst(Objective):
    """Its agent draws each purchase, and is audited exactly."""

    name = WORST
    defaults = Recipe("ppo", steps=8_000_000, learning_rate=0.005, interval=500_000)
    takes = ("menu", "horizon", "copies")
    trains_on = "every trip length of one --menu up to --horizon, with no prediction"

    def __init__(self, record: dict[str, Any]) -> None:
        super().__init__(record)
        self.menu, self.horizon = _menu(record["environment"]), record["environment"]["horizon"]
        if self.horizon * len(self.menu) > LARGEST:
            raise InputError(
                f"Horizon times options is limited to {LARGEST:,} for --objective worst. "
                f"Give a --horizon of at most {LARGEST // len(self.menu):,}."
            )

    @classmethod
    def completed(cls, settings: dict[str, Any]) -> dict[str, Any]:
        settings = super().completed(settings)
        return {"horizon": default_horizon(_menu(settings), PREDICTION)} | settings

    def model(self) -> Any:
        return make_model(self.recipe, self.menu, self.horizon)

    def weights(self, model: Any) -> Weights:
        return model.policy.export()

    def measure(self, weights: Weights) -> dict[str, float]:
        agent = WorstCaseAgent("agent", self.record, weights)
        return {"worst": audit(agent, self.menu, horizon=self.horizon).worst}

    def report(self, folder: Path, menu: Menu | None) -> Report:
        policies: list[Any] = [load(folder), *RIVALS]
        unused = self.horizon + 1  # none of them reads the prediction, and this one is not drawn
        audits = [audit(policy, menu or self.menu, unused, self.horizon) for policy in policies]
        agent, paper, deterministic, limit = audits
        best = {"deterministic": deterministic.worst, "randomized": limit.worst}
        levels = [
            ("randomized", paper.worst, False),
            ("best deterministic", deterministic.worst, False),
            ("the limit", limit.worst, True),
        ]
        drawn = {
            "audit.png": pictures.audits([agent, paper], best),
            curve.FILE: curve.draw(self.record, [("worst", "worst-case ratio", levels)]),
        }
        meaning = (
            "The worst case is the highest expected ratio on any trip of 1 to "
            f"{self.horizon:,} days. It is exact, and lower is better."
        )
        rows = [
            (each.policy, ratio(each.worst), f"{max(each.worst / limit.worst - 1, 0):.1%}", what)
            for each, what in zip(audits, ("this run", *RIVALS.values()), strict=True)
        ]
        table = Table(("policy", "worst case", "above the limit", "what it is"), rows, left=(0, 3))
        data = {"results": [each.as_dict(ratios=False) for each in audits], "best_possible": best}
        return Report([meaning, table], data, drawn)


def _menu(settings: dict[str, Any]) -> Menu:
    if settings.get("menu") is None:
        raise InputError("--objective worst needs a --menu, such as --menu transit.")
    return as_menu(settings["menu"])
