"""The episodes that a run learns from, and those that it is scored on."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import baselines
from agents.playing.perception import AGENT_PROBLEMS
from agents.training.wide.environments import permit_environments, trip_environments
from baselines.by_problem import PROBLEMS
from baselines.scoring.backtest import FIT_SHARE, LEAST_ROWS_TO_FIT, rows_to_fit
from baselines.scoring.results import Result
from baselines.terminal.shell import show
from baselines.trip.report import describe_backtest
from ski_env.menu import Menu
from ski_env.permits.setting import PermitSetting
from ski_env.plumbing.checks import InputError
from ski_env.problems import PERMITS, TRIP, problem_of
from ski_env.trip.setting import Setting


@dataclass(frozen=True)
class Training:
    """What training needs to know of a problem, beyond `baselines.by_problem`."""

    algorithm: str
    """The default one."""
    rivals: Callable[[Any], list[str]]
    """Given the setting, the policies to compare an agent with."""
    wide_environments: Callable[[int, dict[str, Any]], list[Any]]
    with_rows: Callable[[Any, slice], dict[str, Any]]
    """A setting's arguments, with only these of the user's rows."""
    describe_split: Callable[[Any, int], list[str]]
    """Given those rows and how many were scored, how they were split."""
    least_rows: int
    too_few_rows: str


def _trip_rivals(setting: Setting) -> list[str]:
    return ["doubling", "doubling-pred:lam=0.3", "randomized-pred:lam=0.3", "bayes"]


def _permit_rivals(setting: PermitSetting) -> list[str]:
    rivals = ["meyerson", "trust", "habit", "blend", "best-single"]
    return [*rivals, "informed"] if setting.noisy else rivals


def _with_trips(setting: Any, rows: slice) -> dict[str, Any]:
    arguments = setting.arguments() | {"durations": setting.trips.days[rows]}
    if not setting.noisy:
        arguments["predictions"] = setting.trips.given_or_medians()[rows]
    return arguments


def _with_calendars(setting: Any, rows: slice) -> dict[str, Any]:
    return setting.listing(setting.calendars[rows], setting.forecasts[rows]).arguments()


def _describe_calendars(calendars: Any, scored: int) -> list[str]:
    return [
        f"Backtest: trained on the first {len(calendars) - scored:,} of {len(calendars):,} "
        f"calendars; every policy is scored on the later {scored:,}."
    ]


TRAINING = {
    TRIP: Training(
        algorithm="maskable-ppo",
        rivals=_trip_rivals,
        wide_environments=trip_environments,
        with_rows=_with_trips,
        describe_split=describe_backtest,
        least_rows=LEAST_ROWS_TO_FIT,
        too_few_rows=f"Training takes at least {LEAST_ROWS_TO_FIT} past trips.",
    ),
    PERMITS: Training(
        algorithm="soap-ppo",
        rivals=_permit_rivals,
        wide_environments=permit_environments,
        with_rows=_with_calendars,
        describe_split=_describe_calendars,
        least_rows=2,
        too_few_rows="Training takes at least 2 calendars, as the later ones are kept for "
        "scoring. For a single calendar, use the shipped agent:name=permit.",
    ),
}


class TrainingData:
    """The episodes of one setting. Of a user's rows, the later ones are kept for scoring.

    Attributes:
        setting: The environment's arguments, checked.
        arguments: The same as plain data.
        kind: What agent.json calls an agent that learns from them.
    """

    def __init__(self, setting: Any) -> None:
        self.setting, self.arguments = setting, setting.arguments()
        if callable(self.arguments["scenario"]):
            raise InputError(
                f"A run records its scenario by name, but {setting.scenario} cannot be imported by "
                "name. Define it with def, at the top level of a module."
            )
        self._problem = next(p for p in PROBLEMS.values() if isinstance(setting, p.setting))
        self._training = TRAINING[self._problem.name]
        self.kind = AGENT_PROBLEMS[self._problem.name].kinds[0]
        self._rows = self._problem.backtest.rows(setting)
        self._is_backtest = self._problem.backtest.applies(setting, None)
        if self._rows is not None and len(self._rows) < self._training.least_rows:
            raise InputError(self._training.too_few_rows)

    @classmethod
    def of(cls, arguments: dict[str, Any]) -> Self:
        """The data that these arguments of an environment describe."""
        return cls(PROBLEMS[problem_of(arguments)].make_setting(arguments))

    def to_learn_from(self) -> dict[str, Any]:
        """The training environment's arguments."""
        if self._rows is None:
            return dict(self.arguments)
        return self._training.with_rows(self.setting, slice(rows_to_fit(self._rows, FIT_SHARE)))

    def wide_environments(self, copies: int) -> list[Any]:
        """Vector environments with so many copies in all, which deal from the wide family."""
        return self._training.wide_environments(copies, self.to_learn_from())

    def score(self, policies: list[Any], episodes: int, seed: int) -> list[Result]:
        """Score on a replay of the later rows, or else on so many episodes of this seed."""
        if self._is_backtest:
            return baselines.evaluate(policies, fit_share=FIT_SHARE, **self.arguments)
        arguments = self.arguments
        if self._rows is not None:  # with noise in place of predictions, rows are drawn from
            later = slice(rows_to_fit(self._rows, FIT_SHARE), None)
            arguments = self._training.with_rows(self.setting, later)
        return baselines.evaluate(policies, episodes, seed, **arguments)

    def rivals(self) -> list[str]:
        """The policies to compare the agent with."""
        return self._training.rivals(self.setting)

    def describe(self, scored: int) -> list[str]:
        """What the agent was scored on."""
        if self._is_backtest:
            return self._training.describe_split(self._rows, scored)
        return [f"Scored on {scored:,} episodes that it did not train on."]

    def print_scores(self, results: list[Result], menu: Menu | None) -> None:
        """The table of the agent and its rivals."""
        show(self._problem.score_report.scores(results, menu))
