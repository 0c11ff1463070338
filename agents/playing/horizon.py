"""How an agent is shown an episode whose horizon is not the one that it trained at.

At one horizon, the features "today", "days left" and "today/horizon" always go together. A network
comes to rely on that, and can play very badly on any other mixture of the three.
"""

import numpy as np

from agents.playing.view import View
from baselines.policy import Info
from ski_env.common.observation import Observations
from ski_env.common.state import Masks
from ski_env.permits import observation as permit
from ski_env.plumbing.checks import InputError
from ski_env.trip import observation as trip


class TripHorizon:
    """Shows a trip just as it would look at the agent's own horizon, for as long as it fits.

    Once the trip or its prediction outlasts that horizon, it is shown in a longer unit than a day.
    The masks only ever get stricter, so a shield's guarantee holds at the real horizon.
    """

    def __init__(self, horizon: int, robustness: float | None) -> None:
        self.horizon, self.robustness = horizon, robustness
        self._view = View(robustness)

    def see(self, real: Observations, masks: Masks, infos: Info) -> tuple[Observations, Masks]:
        """From the observations and masks at the real horizon, those for the agent."""
        horizons, predictions = infos["horizon"], infos["prediction"]
        today = np.minimum(infos["covered"] + 1, horizons)
        reach = np.minimum(np.maximum(today, predictions), horizons)
        fits = reach <= self.horizon
        # The unit puts today or the prediction halfway, unless the real horizon is nearer.
        unit = np.where(fits, 1, np.minimum(2 * reach, horizons) / self.horizon)
        rescaled = self._in_unit(real, unit, today, predictions)
        try:
            own, allowed = self._view.see(infos | {"horizon": np.full(len(real), self.horizon)})
        except InputError:  # this menu can keep the shield's bound only up to the real horizon
            return rescaled, masks
        seen = np.where(fits[:, None], own, rescaled)
        seen[:, trip.GLOBAL.ahead] = real[:, trip.GLOBAL.ahead]
        # Of two horizons, the longer has the stricter shield.
        return seen, np.where((horizons < self.horizon)[:, None], masks & allowed, masks)

    def _in_unit(
        self, real: Observations, unit: np.ndarray, today: np.ndarray, predictions: np.ndarray
    ) -> Observations:
        """The observations with each count of days divided by the unit. Ratios do not change."""
        seen, log_unit = np.array(real), np.log(unit)
        day = np.clip(today / unit, 1, self.horizon)
        seen[:, trip.GLOBAL.today] = np.log(day)
        seen[:, trip.GLOBAL.today_over_horizon] = day / self.horizon
        seen[:, trip.GLOBAL.days_left] = np.log(self.horizon - day + 1)
        # This one is a logarithm, with a minus sign once the prediction has passed.
        left = seen[:, trip.GLOBAL.predicted_days_left]
        left[:] = np.sign(left) * np.maximum(abs(left) - log_unit, 0)
        # From then on, an option's days are not measured against the prediction, but counted.
        days = seen[:, trip.GLOBALS + trip.OPTION.days_over_predicted_days_left :: trip.PER_OPTION]
        days -= np.where(predictions < today, log_unit, 0)[:, None]
        return seen


class CalendarHorizon:
    """Shows today as the day of the agent's own horizon that is as far from the nearer end.

    A calendar ends at its horizon, so the options' features stay those of the real one: a pass is
    worth only the days that are really left.
    """

    def __init__(self, horizon: int, robustness: float | None) -> None:
        self.horizon, self.robustness = horizon, robustness

    def see(self, real: Observations, masks: Masks, infos: Info) -> tuple[Observations, Masks]:
        """From the observations and masks at the real horizon, those for the agent."""
        today = np.minimum(infos["day"], infos["horizon"])
        left, half = infos["horizon"] - today + 1, (self.horizon + 1) // 2
        from_start, from_end = np.minimum(today, half), self.horizon + 1 - np.minimum(left, half)
        day = np.where(today <= left, from_start, from_end)
        seen = np.array(real)
        seen[:, permit.GLOBAL.days_seen] = np.log(day) / 3
        seen[:, permit.GLOBAL.days_left] = np.log(self.horizon - day + 1) / 3
        seen[:, permit.GLOBAL.today_over_horizon] = day / self.horizon
        return seen, masks
