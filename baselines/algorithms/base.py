"""What turns a built-in algorithm's steps into a policy: one that steps, scores and audits."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from baselines import schedule
from baselines.algorithms.batch import Batch, on_one_menu, on_own_menus, optima, runs, split
from baselines.in_advance import Scheduled
from ski_env.common.draws import first_draws, uniform
from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats, Ints, number
from ski_env.trip.setting import Episodes

PAPER = "Shin, Lee, Lee and An (2023), section"
LAM = 0.3
"""The default lam. 0 trusts the prediction, and 1 ignores it."""
LAMS = 0.1, 0.3, 0.5, 0.7
"""Those of the paper's experiment."""
DRAWS_AT_ONCE = 2**16


class Algorithm(Scheduled):
    """A policy whose purchases come from a compiled function.

    A subclass names that function as `_steps`. It is called as `_steps(solution, *_arguments)`.
    """

    _steps: ClassVar[Any]
    appends_plans = True
    deterministic = True
    memoryless = True
    uses_prediction = False
    lam = 1.0
    base = math.e

    def __init__(self) -> None:
        super().__init__()

    @property
    def _arguments(self) -> tuple[float, ...]:
        return ()

    def check(self, menu: Menu) -> None:
        """Refuse a menu that the algorithm is not made for."""

    def cuts(self, menu: Menu, prediction: int, horizon: int) -> Floats:
        """The draws at which the schedule can change. Between two of them it is the same."""
        return np.empty(0)

    def _runs_of(self, batch: Batch) -> tuple[Floats, Ints]:
        return runs(type(self)._steps, tuple(map(float, self._arguments)), batch)

    def _schedules(self, menu: Menu, *episodes: Any) -> tuple[Floats, Ints]:
        """For a prediction, a horizon and some draws: all their runs, and how many each has."""
        self.check(menu)
        return menu.solve(lambda s: self._runs_of(on_one_menu(s, *menu.arrays, *episodes)))

    def schedule(self, menu: Menu, prediction: float, horizon: float, seed: int) -> Floats:
        return self._schedules(menu, prediction, horizon, uniform(seed, 0))[0]

    def payments(self, menu: Menu, prediction: int, horizon: int, upfront: bool) -> Floats:
        cuts = np.unique(np.append(self.cuts(menu, prediction, horizon), (0, 1)))
        total, upfront = np.zeros(horizon), upfront and self.appends_plans
        for first in range(0, len(cuts) - 1, DRAWS_AT_ONCE):
            edges = cuts[first : first + DRAWS_AT_ONCE + 1]
            draws = (edges[:-1] + edges[1:]) / 2
            table, sizes = self._schedules(menu, prediction, horizon, draws)
            chances = np.repeat(np.diff(edges), sizes)
            total += schedule.payments(table, menu, horizon, upfront, chances)
        return total

    def spend_in(self, batch: Batch, upfront: bool) -> Floats:
        """What it pays in each episode of a batch."""
        if type(self).check is not Algorithm.check:  # making each Menu is slow
            for days, costs in zip(batch.days, batch.costs, strict=True):
                self.check(Menu.from_arrays(days, costs))
        upfront, size = upfront and self.appends_plans, len(batch.draws)
        if not self.appends_plans:  # it may list every purchase, so bound what is held at once
            size = max(1, int(2**22 // batch.untils.max()))
        totals = []
        for part in split(batch, size):
            (table, sizes), trips = self._runs_of(part), part.untils.astype(np.int64)
            totals.append(schedule.paid_all(table, sizes, part.days, part.costs, upfront, trips))
        return np.concatenate(totals)


class WithLam(Algorithm):
    """An algorithm that trusts the prediction more as `lam` falls."""

    lams: ClassVar[tuple[float, float]] = (0, 1)
    uses_prediction = True

    def __init__(self, lam: float = LAM) -> None:
        super().__init__()
        self.lam = self.parameters["lam"] = number(f"lam of {self.name}", lam, *self.lams)

    @property
    def _arguments(self) -> tuple[float, ...]:
        return (self.lam,)

    @property
    def _inverse(self) -> float:
        """1/lam, which is infinite at 0."""
        return 1 / self.lam if self.lam else math.inf


def spend_together(
    players: Sequence[Algorithm], menu: Menu | None, episodes: Episodes, seeds: Ints, upfront: bool
) -> Floats:
    """What each algorithm pays in each episode, a row each; and in a last row, what OPT pays.

    They play together because most of the work is finding a fresh menu's steps of opt. `menu` is
    the one that the episodes share, if any.
    """
    columns = episodes.predictions, episodes.trips, first_draws(seeds)

    def spend(batch: Batch) -> Floats:
        least = np.empty(len(batch.draws))
        optima(batch.rows, batch.heads, batch.untils, least)
        return np.array([*(player.spend_in(batch, upfront) for player in players), least])

    if menu is not None:
        return menu.solve(lambda steps: spend(on_one_menu(steps, *menu.arrays, *columns)))
    batches = on_own_menus(episodes.days, episodes.costs, *columns)
    return np.hstack([spend(batch) for batch in batches])
