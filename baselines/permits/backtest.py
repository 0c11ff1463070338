"""Replaying past calendars."""

from typing import Any

import numpy as np

from baselines.algorithms.single_option import BestSingle, ratios_by_option
from baselines.claims import plays_as_built_in
from baselines.permits.contest import OptionByRow
from baselines.scoring.backtest import Backtest
from ski_env.permits.setting import PermitSetting
from ski_env.plumbing.checks import Bits, Floats


class CalendarBacktest(Backtest):
    """Each calendar has its own forecast, or else one learned from the calendars before it.

    Where none are set aside, `best-single` takes for each the best option on those before it.
    """

    rows_are = "calendars"
    needs = "calendars, without episodes"

    @staticmethod
    def rows(setting: PermitSetting) -> Bits | None:
        return setting.calendars

    def _needs_rows_aside(self, learner: Any) -> bool:
        return not _is_best_single(learner)

    def _earlier(self) -> PermitSetting:
        setting, first = self.setting, self.first
        if not first:
            return setting.listing(None, None)
        return setting.listing(setting.calendars[:first], setting.forecasts[:first])

    def fit(self, policy: Any) -> Any:
        if self.first or not _is_best_single(policy):
            return super().fit(policy)
        totals = ratios_by_option(self.setting).cumsum(axis=1).round(9)
        return OptionByRow(np.append(0, totals.argmin(axis=0)[:-1]))

    def later(self) -> tuple[Bits, Floats]:
        return self.setting.calendars[self.first :], self.setting.forecasts[self.first :]


def _is_best_single(policy: Any) -> bool:
    return isinstance(policy, BestSingle) and plays_as_built_in(policy)
