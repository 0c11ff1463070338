"""The observation and the shield's mask, worked out from `info` alone."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ski_env.common.given import as_robustness
from ski_env.common.observation import Observations
from ski_env.common.state import COSTS, DAYS, MASK, Masks
from ski_env.optima.permits import fill_opt
from ski_env.permits.game import new_arrays, read_only
from ski_env.permits.rules import prepare, show
from ski_env.permits.shield import out_of_reach
from ski_env.permits.state import OPT, Arrays, Fields
from ski_env.permits.statistics import learn
from ski_env.plumbing.checks import Bits, Floats, InputError, Ints
from ski_env.plumbing.compiled import inner_kernel, lean_kernel
from ski_env.problems import PERMITS, problem_of_info


class Observer:
    """Shows a policy what an environment with this shield would, whichever shield that one has.

    It needs no reset, and so works in any loop: what it returns depends on the infos alone. It
    keeps its work from one call to the next only where a row's episode evidently goes on.

    Args:
        robustness: The shield, or None for none.
        observed: False saves time where only `follow` is needed, and no observation.

    Example:
        >>> import gymnasium as gym
        >>> env = gym.make_vec("ParkingPermit-v0", 2, menu="transit", step="purchase")
        >>> observations, masks = Observer(4).see(env.reset(seed=0)[1])
        >>> masks.tolist()  # on the first needed day, a month for 100 is over 4 times OPT
        [[1, 1, 1, 0], [1, 1, 1, 0]]
    """

    def __init__(self, robustness: float | None = None, *, observed: bool = True) -> None:
        self.robustness, self.observed = as_robustness(robustness), observed
        self._arrays: Arrays | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_arrays": None}

    def see(self, infos: Mapping[str, Any]) -> tuple[Observations, Masks]:
        """The observations and action masks, a row for each row of a vector environment's infos."""
        game = self.follow(infos)
        return game.observations.copy(), game.masks[MASK].copy()

    def follow(self, infos: Mapping[str, Any]) -> Arrays:
        """The arrays of a game that has reached those infos. The next call changes them."""
        if problem_of_info(infos) != PERMITS:
            raise InputError(
                "This policy is for scattered days (ParkingPermit-v0), but the info is of one "
                "unbroken trip."
            )
        menus = np.array((infos["durations"], infos["costs"]), np.float64)
        history, forecasts = _fixed(infos["history"], np.int8), _fixed(infos["forecast"], float)
        day, covered, spent = (_fixed(infos[key], float) for key in ("day", "covered", "spent"))
        copies = day.shape
        if not (
            (menus.ndim, history.ndim) == (3, 2)
            and history.shape == forecasts.shape
            and menus.shape[1:2] == history.shape[:1] == covered.shape == spent.shape == copies
        ):
            raise InputError("The infos must have a row per copy, as a vector environment's have.")
        if not day.min() >= 1:
            raise InputError(
                "These infos come from a reset of some copies, and are blank for the others. For "
                "those copies, keep the values from the infos of the last step."
            )
        game, shapes = self._arrays, (menus.shape, history.shape)
        if game is None or (game.menus.shape, game.history.shape) != shapes:
            sizes = len(day), menus.shape[2], history.shape[1]
            game = self._arrays = new_arrays(*sizes, self.robustness or 0.0, self.observed)
        i = _catch_up(tuple(game), menus, forecasts, history, day.astype(np.int64), covered, spent)
        if i >= 0:
            raise out_of_reach(game.robustness, int(game.useful[i].sum()))
        return game


def _fixed(values: Any, dtype: Any) -> Any:
    """A read-only view, since a kernel compiles once for those and once for the others."""
    return read_only(np.ascontiguousarray(values, dtype))


@inner_kernel
def _copy_over(own: Any, given: Any) -> bool:
    """Copy `given` into `own`, and return whether they were equal already."""
    differences = 0
    for j in range(len(own)):
        differences += own[j] != given[j]
    if differences:
        for j in range(len(own)):
            own[j] = given[j]
    return not differences


@lean_kernel
def _catch_up(
    fields: Fields,
    menus: Floats,
    forecasts: Floats,
    history: Bits,
    days: Ints,
    covered: Floats,
    spent: Floats,
) -> int:
    """Bring each copy to its day. Returns one that the shield cannot serve, or -1."""
    game = Arrays(*fields)
    for i in range(len(days)):
        now, seen = game.state[i], game.statistics[i].days_seen
        # It is the same episode only if nothing that was known before has changed.
        goes_on = 0 < seen <= days[i]
        goes_on &= _copy_over(game.menus[DAYS, i], menus[DAYS, i])
        goes_on &= _copy_over(game.menus[COSTS, i], menus[COSTS, i])
        goes_on &= _copy_over(game.forecasts[i], forecasts[i])
        if not (goes_on and _copy_over(game.history[i, :seen], history[i, :seen])):
            seen = 0
            if not prepare(game, i):
                return i
        last, opt = min(days[i], history.shape[1]), game.tables[i, OPT]
        now.covered, now.spent = covered[i], spent[i]
        learn(game, i, history[i], days[i])
        fill_opt(game.menus[DAYS, i], game.menus[COSTS, i], game.history[i], opt, seen + 1, last)
        show(game, i)
    return -1
