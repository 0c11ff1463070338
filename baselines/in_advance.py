"""Policies for one trip that list their purchases in advance."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from baselines import schedule
from baselines.claims import still_holds
from baselines.policy import BasePolicy, Info, as_key, check_problem
from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats, Ints
from ski_env.problems import TRIP
from ski_env.trip.setting import Episodes


class Scheduled(BasePolicy, ABC):
    """A policy that can list its purchases in advance, and so be scored without stepping.

    Attributes:
        name: What `baselines.make` calls it.
        source: Where it was published.
        bounds: Its consistency and robustness as formulas.
        deterministic: Whether it ignores its seed.
    """

    name: ClassVar[str]
    source: ClassVar[str]
    bounds: ClassVar[str] = "none"
    skips_covered_days = deterministic = True
    appends_plans, accuracy = False, 0.0
    problem: str | None = TRIP

    def __init__(self, **parameters: Any) -> None:
        self.parameters = parameters
        self._runs: Floats | None = None

    @abstractmethod
    def schedule(self, menu: Menu, prediction: float, horizon: float, seed: int) -> Floats:
        """The purchases up to the horizon, in the form of `baselines.schedule`."""

    @abstractmethod
    def payments(self, menu: Menu, prediction: int, horizon: int, upfront: bool) -> Floats:
        """The exact expected payment on each day, if the trip lasts to the horizon."""

    def reset(self, info: Info, seed: int | None = None) -> None:
        """List the episode's purchases."""
        check_problem(self, info)
        menu = Menu.from_arrays(info["durations"], info["costs"])
        self._runs = self.schedule(menu, info["prediction"], info["horizon"], as_key(seed))

    def act(self, obs: Any, info: Info) -> int:
        """The option that the schedule has for today, or 0 if today is covered."""
        check_problem(self, info)
        if self._runs is None:
            raise RuntimeError("Call the policy's reset(info) before its act().")
        return 0 if info["covered"] >= info["day"] else schedule.option_on(self._runs, info["day"])

    def __repr__(self) -> str:
        given = ",".join(
            f"{key}={value:.10g}" if isinstance(value, float) else f"{key}={value}"
            for key, value in self.parameters.items()
            if isinstance(value, str | int | float) and value is not False
        )
        return f"{self.name}:{given}" if given else self.name


def spend_by_schedule(
    policy: Any, menu: Menu | None, episodes: Episodes, horizon: int, seeds: Ints, upfront: bool
) -> Floats:
    """What a policy's `schedule` pays in each episode. `menu` is the one they share, if any."""
    days, costs, trips, predictions = episodes
    repeats_itself = all(
        getattr(policy, claim, False) and still_holds(policy, claim)
        for claim in ("deterministic", "memoryless")
    )
    if menu is not None and repeats_itself:  # then equal predictions share a schedule
        order = predictions.argsort()
        groups = np.split(order, np.flatnonzero(np.diff(predictions[order])) + 1)
    else:
        groups = list(np.arange(len(trips))[:, None])
    totals = np.empty(len(trips))
    for group in groups:
        i = group[0]
        own = menu or Menu.from_arrays(days[i], costs[i])
        runs = policy.schedule(own, predictions[i], horizon, seeds[i])
        totals[group] = schedule.paid_each(runs, *own.arrays, upfront, trips[group])
    return totals
