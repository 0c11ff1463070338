"""What a run learns from and is scored on. All that training knows of a problem is here."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import baselines
from agents.training.wide import environments
from baselines.cli.shell import show
from baselines.permits.report import CalendarScores
from baselines.scoring.backtest import FIT_SHARE, LEAST_ROWS_TO_FIT, rows_to_fit
from baselines.scoring.results import Result
from baselines.trip.report import TripScores, describe_backtest
from ski_env.menu import Menu
from ski_env.permits.setting import PermitSetting
from ski_env.plumbing.checks import InputError
from ski_env.problems import PERMITS, problem_of
from ski_env.trip.setting import Setting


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
    def wide_environments(self, copies: int) -> list[Any]:
        """Vector environments with so many copies in all, which deal from the wide family."""

    @abstractmethod
    def score(self, policies: list[Any], episodes: int, seed: int) -> list[Result]:
        """Score on a file's later rows, or else on so many episodes of this seed."""

    @abstractmethod
    def rivals(self) -> list[str]:
        """The policies to compare the agent with."""

    def describe(self, scored: int) -> list[str]:
        """What the agent was scored on."""
        return [f"Scored on {scored:,} episodes that it did not train on."]

    def print_scores(self, results: list[Result], menu: Menu | None) -> None:
        """The table of the agent and its rivals."""
        show(TripScores.scores(results, menu))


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

    def wide_environments(self, copies: int) -> list[Any]:
        return environments.trip_environments(copies, self.to_learn_from())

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
        return describe_backtest(self._trips, scored)


class PermitLessons(Lessons):
    """Scattered days."""

    kind = "permit"

    def __init__(self, **arguments: Any) -> None:
        super().__init__(PermitSetting(**arguments))
        self._calendars = self.setting.calendars
        if self._calendars is not None and len(self._calendars) < 2:
            raise InputError(
                "Training takes at least 2 calendars, as the later ones are kept for scoring. "
                "For a single calendar, use the shipped agent:name=permit."
            )

    def to_learn_from(self) -> dict[str, Any]:
        if self._calendars is None:
            return self.arguments
        first = slice(rows_to_fit(self._calendars, FIT_SHARE))
        return self.setting.listing(
            self._calendars[first], self.setting.forecasts[first]
        ).arguments()

    def wide_environments(self, copies: int) -> list[Any]:
        return environments.permit_environments(copies, self.to_learn_from())

    def score(self, policies: list[Any], episodes: int, seed: int) -> list[Result]:
        if self._calendars is None:
            return baselines.evaluate(policies, episodes, seed, **self.arguments)
        return baselines.evaluate(policies, fit_share=FIT_SHARE, **self.arguments)

    def rivals(self) -> list[str]:
        return ["meyerson", "trust", "habit", "best-single"] + ["informed"] * self.setting.noisy

    def describe(self, scored: int) -> list[str]:
        if self._calendars is None:
            return super().describe(scored)
        count = len(self._calendars)
        return [
            f"Backtest: trained on the first {count - scored:,} of {count:,} calendars; "
            f"every policy is scored on the later {scored:,}."
        ]

    def print_scores(self, results: list[Result], menu: Menu | None) -> None:
        show(CalendarScores.scores(results, menu))


def lessons_for(arguments: dict[str, Any]) -> Lessons:
    """The lessons of the problem that these arguments of an environment describe."""
    return (PermitLessons if problem_of(arguments) == PERMITS else TripLessons)(**arguments)
