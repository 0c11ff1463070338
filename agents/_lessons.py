"""What a run learns from and is scored on. All that training knows of a problem is here."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import baselines
from baselines.cli import report
from baselines.scoring.evaluation import FIT_SHARE, LEAST_ROWS_TO_FIT, Result, rows_to_fit
from ski_env.checks import InputError
from ski_env.setting import Setting


class Lessons(ABC):
    """The episodes of one setting, split into those to learn from and those to be scored on.

    Attributes:
        kind: What agent.json calls the agent, or None for a trip's.
        setting: The environment's arguments, checked.
        arguments: The same as plain data.
    """

    kind: ClassVar[str | None] = None

    def __init__(self, setting: Any) -> None:
        self.setting, self.arguments = setting, setting.arguments()
        if callable(self.arguments["scenario"]):
            raise InputError(
                f"A run records its scenario by name, but {setting.scenario} cannot be imported by "
                "name. Define it with def, at the top level of a module."
            )

    @abstractmethod
    def to_learn_from(self) -> dict[str, Any]:
        """The training environment's arguments, which leave out a file's later rows."""

    @abstractmethod
    def score(self, policies: list[Any], episodes: int, seed: int) -> list[Result]:
        """Score on a file's later rows, or else on so many episodes of this seed."""

    @abstractmethod
    def rivals(self) -> list[str]:
        """The policies to compare the agent with."""

    def describe(self, scored: int) -> list[str]:
        """What the agent was scored on."""
        return [f"Scored on {scored:,} episodes that it did not train on."]


class TripLessons(Lessons):
    """Single trips."""

    def __init__(self, **arguments: Any) -> None:
        super().__init__(Setting(**arguments))
        self._trips = self.setting.trips
        if self._trips is not None and len(self._trips) < LEAST_ROWS_TO_FIT:
            raise InputError(f"Training takes at least {LEAST_ROWS_TO_FIT} past trips.")

    def to_learn_from(self) -> dict[str, Any]:
        arguments = dict(self.arguments)
        if (trips := self._trips) is not None:
            first = rows_to_fit(trips, FIT_SHARE)
            arguments["durations"] = trips.days[:first]
            if not self.setting.noisy:
                arguments["predictions"] = trips.given_or_medians()[:first]
        return arguments

    def score(self, policies: list[Any], episodes: int, seed: int) -> list[Result]:
        arguments = self.arguments
        if not self.setting.noisy:
            return baselines.evaluate(policies, fit_share=FIT_SHARE, **arguments)
        if (trips := self._trips) is not None:
            arguments = arguments | {"durations": trips[rows_to_fit(trips, FIT_SHARE) :]}
        return baselines.evaluate(policies, episodes, seed, **arguments)

    def rivals(self) -> list[str]:
        return ["doubling", "doubling-pred:lam=0.3", "randomized-pred:lam=0.3", "bayes"]

    def describe(self, scored: int) -> list[str]:
        if self.setting.noisy:
            return super().describe(scored)
        return report.describe_backtest(self._trips, scored)


def lessons_for(arguments: dict[str, Any]) -> Lessons:
    """The lessons of the problem that these arguments of an environment describe."""
    return TripLessons(**arguments)
