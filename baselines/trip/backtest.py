"""Replaying past trips."""

from baselines.scoring.backtest import Backtest
from ski_env.records import Trips
from ski_env.trip.setting import Setting


class TripBacktest(Backtest):
    """Each row has its own prediction, or else the median of the rows before it."""

    rows_are = "rows"
    needs = "durations, without episodes or sigma"

    @staticmethod
    def rows(setting: Setting) -> Trips | None:
        return setting.trips

    def _earlier(self) -> Setting:
        rules = self.setting.rules(self.setting.step)
        if not self.learners:
            return rules
        return rules.replace(sigma=None, durations=self.setting.trips[: self.first]).as_past()

    def later(self) -> Trips:
        trips = self.setting.trips
        return Trips(trips.days, trips.given_or_medians())[self.first :]
