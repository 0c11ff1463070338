"""One record for each problem. Scoring, the commands and training all go by these.

`ski_env.problems` decides which is meant, by the names that `PROBLEMS` has as its keys.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from baselines.permits import defaults as permit_defaults
from baselines.permits.auditing import audit_permits
from baselines.permits.backtest import CalendarBacktest
from baselines.permits.contest import CalendarContest
from baselines.permits.report import CalendarAudits, CalendarScores
from baselines.scoring.backtest import Backtest
from baselines.scoring.contest import BaseContest
from baselines.scoring.report import AuditReport, ScoreReport
from baselines.scoring.terms import AuditTerms
from baselines.trip import defaults as trip_defaults
from baselines.trip.auditing import audit_trips
from baselines.trip.backtest import TripBacktest
from baselines.trip.contest import Contest
from baselines.trip.report import TripAudits, TripScores
from ski_env.common.env import BaseEnv
from ski_env.common.game import BaseGame
from ski_env.common.setting import BaseSetting
from ski_env.common.vector import BaseVectorEnv
from ski_env.permits import observation as permit_observation
from ski_env.permits.env import ParkingPermitEnv
from ski_env.permits.game import PermitGame
from ski_env.permits.setting import PermitSetting
from ski_env.permits.vector import ParkingPermitVectorEnv
from ski_env.problems import PERMITS, TRIP
from ski_env.trip import observation as trip_observation
from ski_env.trip.env import SkiRentalEnv
from ski_env.trip.game import Game
from ski_env.trip.setting import Setting
from ski_env.trip.vector import SkiRentalVectorEnv


@dataclass(frozen=True)
class Problem:
    """The classes and functions that make up one problem."""

    name: str
    setting: type[BaseSetting]
    game: type[BaseGame]
    env: Callable[..., BaseEnv]
    vector_env: Callable[..., BaseVectorEnv]
    observation: ModuleType
    """The module with its features, its space and its version."""
    contest: type[BaseContest]
    backtest: type[Backtest]
    audit: Callable[[str, Any, AuditTerms], Any]
    score_report: type[ScoreReport]
    audit_report: type[AuditReport]
    to_evaluate: Callable[[Any, bool], list[str]]
    """The default policies, given the setting and whether it is a backtest."""
    to_audit: Sequence[str]

    def make_setting(self, arguments: Mapping[str, Any], episodes: int | None = None) -> Any:
        """The setting to score in. Another problem's arguments may be given too, if they are None.

        `episodes` is as for `evaluate`, where it decides whether listed rows are a backtest.
        """
        own = self.setting.argument_names()
        setting = self.setting(**{k: v for k, v in arguments.items() if k in own or v is not None})
        if arguments.get("horizon") is None and self.backtest.applies(setting, episodes):
            return self.backtest.blinded(setting)
        return setting


PROBLEMS = {
    TRIP: Problem(
        name=TRIP,
        setting=Setting,
        game=Game,
        env=SkiRentalEnv,
        vector_env=SkiRentalVectorEnv,
        observation=trip_observation,
        contest=Contest,
        backtest=TripBacktest,
        audit=audit_trips,
        score_report=TripScores,
        audit_report=TripAudits,
        to_evaluate=trip_defaults.to_evaluate,
        to_audit=trip_defaults.TO_AUDIT,
    ),
    PERMITS: Problem(
        name=PERMITS,
        setting=PermitSetting,
        game=PermitGame,
        env=ParkingPermitEnv,
        vector_env=ParkingPermitVectorEnv,
        observation=permit_observation,
        contest=CalendarContest,
        backtest=CalendarBacktest,
        audit=audit_permits,
        score_report=CalendarScores,
        audit_report=CalendarAudits,
        to_evaluate=permit_defaults.to_evaluate,
        to_audit=permit_defaults.TO_AUDIT,
    ),
}
