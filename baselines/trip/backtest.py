"""Replaying past trips."""

import copy
import math

from baselines.scoring.backtest import Backtest
from ski_env.records import Trips
from ski_env.trip.setting import Setting

ROUND_HORIZON = 1000
"""The default horizon; or if a trip is longer, the next power of ten."""


class TripBacktest(Backtest):
    """Each row has its own prediction, or else the median of the rows before it."""

    rows_are = "rows"
    needs = "durations, without episodes or sigma"

    @staticmethod
    def rows(setting: Setting) -> Trips | None:
        return setting.trips

    @staticmethod
    def blinded(setting: Setting) -> Setting:
        blind = copy.copy(setting)
        blind.horizon = max(ROUND_HORIZON, 10 ** math.ceil(math.log10(setting.horizon)))
        return blind

    def _earlier(self) -> Setting:
        rules = self.setting.rules(self.setting.step)
        if not self.learners:
            return rules.as_past()
        return rules.replace(sigma=None, durations=self.setting.trips[: self.first]).as_past()

    def later(self) -> Trips:
        trips = self.setting.trips
        return Trips(trips.days, trips.given_or_medians())[self.first :]
