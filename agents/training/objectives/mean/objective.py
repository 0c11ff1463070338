"""The mean ratio, in a scenario or on a user's rows, of which the later ones are held out."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import baselines
from agents.loading import load
from agents.playing.network import Weights
from agents.playing.network_agent import NetworkAgent
from agents.training import curve
from agents.training.objectives.base import Objective, Report
from agents.training.objectives.mean.model import MODELS, hyperparameters, make_model
from baselines.by_problem import PROBLEMS
from baselines.scoring.backtest import FIT_SHARE, LEAST_ROWS_TO_FIT, rows_to_fit
from baselines.scoring.results import Result
from baselines.trip.report import describe_backtest
from ski_env.menu import Menu
from ski_env.plumbing.checks import InputError, one_of
from ski_env.problems import PERMITS, TRIP, problem_of

RIVALS = {
    TRIP: ("doubling", "doubling-pred:lam=0.3", "randomized-pred:lam=0.3", "bayes"),
    PERMITS: ("meyerson", "trust", "habit", "blend", "best-single"),
}
LISTED = ("durations", "predictions", "calendars", "forecasts")
"""The environment's arguments that hold a user's rows."""


class Mean(Objective):
    """Its agent buys the option that scores highest."""

    name = "mean"

    def __init__(self, record: dict[str, Any]) -> None:
        super().__init__(record)
        one_of("algorithm for the mean", self.recipe.algorithm, MODELS)
        self.problem = PROBLEMS[problem_of(record["environment"])]
        self.setting = self.problem.make_setting(record["environment"])
        self.rows = self.problem.backtest.rows(self.setting)
        self.is_backtest = self.problem.backtest.applies(self.setting, None)
        self.first = 0 if self.rows is None else rows_to_fit(self.rows, FIT_SHARE)
        if self.rows is None:
            return
        if self.problem.name == TRIP and len(self.rows) < LEAST_ROWS_TO_FIT:
            raise InputError(f"Training takes at least {LEAST_ROWS_TO_FIT} past trips.")
        if len(self.rows) < 2:
            raise InputError(
                "Training takes at least 2 calendars, as the later ones are kept for scoring. For "
                "a single calendar, use the shipped agent:name=permit."
            )

    @classmethod
    def completed(cls, settings: dict[str, Any]) -> dict[str, Any]:
        if settings.get("wide") and settings.get("menu") is not None:
            raise InputError("Wide training draws its own menus: give --wide or --menu, not both.")
        if settings.get("wide") or problem_of(settings) == PERMITS:
            return {"algorithm": "soap-ppo"} | settings
        return settings

    def _arguments(self, rows: slice) -> dict[str, Any]:
        """The environment's, with only these of the user's rows, if there are any."""
        arguments = self.record["environment"]
        if self.is_backtest and self.problem.name == TRIP:
            arguments = arguments | {"predictions": self.rows.given_or_medians().tolist()}
        return arguments | {name: arguments[name][rows] for name in LISTED if arguments.get(name)}

    def model(self) -> Any:
        return make_model(self.recipe, self._arguments(slice(self.first)))

    def learn(self, model: Any, logger: Any, pause: Callable[[], None], **options: Any) -> None:
        if self.recipe.algorithm == "dqn":  # its replay buffer is not saved, and has to fill again
            filling = hyperparameters(self.recipe)["learning_starts"]
            model.learning_starts = model.num_timesteps + filling
            options["log_interval"] = math.inf  # which it counts in episodes
        if self.record["masked"]:  # only a shield or a day step can ever mask an action
            options["use_masking"] = bool(self.setting.robustness) or self.setting.step == "day"
        super().learn(model, logger, pause, **options)

    def score(self, *policies: Any) -> list[Result]:
        """Score on episodes that training never meets: the later rows, or another seed's."""
        if self.is_backtest:
            return baselines.evaluate(policies, fit_share=FIT_SHARE, **self.record["environment"])
        later, seed = self._arguments(slice(self.first, None)), self.recipe.scoring_seed()
        return baselines.evaluate(policies, self.recipe.episodes, seed, **later)

    def measure(self, weights: Weights) -> dict[str, float]:
        return {"mean": self.score(NetworkAgent("agent", self.record, weights))[0].mean}

    def report(self, folder: Path, menu: Menu | None) -> Report:
        rivals, scores = [*RIVALS[self.problem.name]], self.problem.score_report
        if self.problem.name == PERMITS and self.setting.noisy:
            rivals.append("informed")
        results = self.score(load(folder), *rivals)
        lines = self._scored_on(results[0].episodes)
        if self.setting.robustness is not None:
            lines.append(f"Every policy here is shielded at {self.setting.robustness:g}.")
        levels = [(r.policy, r.mean, r.policy == scores.yardstick) for r in results[1:]]
        drawn = curve.draw(self.record, [("mean", "mean ratio on held-out episodes", levels)])
        data = {"results": [result.as_dict() for result in results]}
        return Report([*lines, *scores.scores(results, menu)], data, {curve.FILE: drawn})

    def _scored_on(self, count: int) -> list[str]:
        if not self.is_backtest:
            return [f"Scored on {count:,} episodes that it did not train on."]
        if self.problem.name == TRIP:
            return describe_backtest(self.rows, count)
        return [
            f"Backtest: trained on the first {self.first:,} of {len(self.rows):,} calendars; "
            f"every policy is scored on the later {count:,}."
        ]
