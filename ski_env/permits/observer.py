"""The observation and the shield's mask, worked out from `info` alone."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ski_env.common.game import COVERED, MASK, SPENT
from ski_env.permits.game import new_diary, read_only, refuse_menu
from ski_env.permits.quotes import fill_opt
from ski_env.permits.rules import learn, open_page, show
from ski_env.permits.state import OPT, SEEN, Bits, Diary
from ski_env.plumbing.checks import Floats, InputError, Ints
from ski_env.plumbing.compiled import inner_kernel, lean_kernel
from ski_env.trip.observation import Masks, Observations
from ski_env.trip.shield import as_robustness


class Observer:
    """Shows a policy what an environment with this shield would, whichever shield that one has.

    It needs no reset, and so works in any loop: what it returns depends on the infos alone. It
    keeps its work from one call to the next only where a row's episode evidently goes on.

    Args:
        robustness: The shield, or None for none.

    Example:
        >>> import gymnasium as gym
        >>> env = gym.make_vec("ParkingPermit-v0", 2, menu="transit", step="purchase")
        >>> observations, masks = Observer(4).see(env.reset(seed=0)[1])
        >>> masks.tolist()  # on the first needed day, a month for 100 is over 4 times OPT
        [[1, 1, 1, 0], [1, 1, 1, 0]]
    """

    _observed = True

    def __init__(self, robustness: float | None = None) -> None:
        self.robustness = as_robustness(robustness)
        self._diary: Diary | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_diary": None}

    def see(self, infos: Mapping[str, Any]) -> tuple[Observations, Masks]:
        """The observations and action masks, a row for each row of a vector environment's infos."""
        diary = self._follow(infos)
        return diary.observations.copy(), diary.masks[MASK].copy()

    def _follow(self, infos: Mapping[str, Any]) -> Diary:
        """The diary of those infos."""
        if "history" not in infos:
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
        diary = self._diary
        if diary is None or (diary.menus.shape, diary.history.shape) != (
            menus.shape,
            history.shape,
        ):
            sizes = len(day), menus.shape[2], history.shape[1]
            diary = self._diary = new_diary(*sizes, self.robustness or 0.0, self._observed)
        i = _catch_up(tuple(diary), menus, forecasts, history, day.astype(np.int64), covered, spent)
        if i >= 0:
            raise refuse_menu(diary, i)
        return diary


def _fixed(values: Any, dtype: Any) -> Any:
    """A read-only view, since a kernel compiles once for those and once for the others."""
    return read_only(np.ascontiguousarray(values, dtype))


@inner_kernel
def _kept(own: Any, given: Any) -> bool:
    """Whether the two arrays were equal. Afterwards they are."""
    differences = 0
    for j in range(len(own)):
        differences += own[j] != given[j]
    for j in range(len(own) if differences else 0):
        own[j] = given[j]
    return not differences


@lean_kernel
def _catch_up(
    fields: tuple[Any, ...],
    menus: Floats,
    forecasts: Floats,
    history: Bits,
    days: Ints,
    covered: Floats,
    spent: Floats,
) -> int:
    """Bring each copy to its day. Returns one whose menu cannot meet rho, or -1."""
    diary = Diary(*fields)
    for i in range(len(days)):
        seen, own = int(diary.notes[i, SEEN]), diary.menus[:, i]
        goes_on = _kept(own[0], menus[0, i]) & _kept(own[1], menus[1, i]) & (0 < seen <= days[i])
        goes_on &= _kept(diary.forecasts[i], forecasts[i])
        if not (goes_on and _kept(diary.history[i, :seen], history[i, :seen])):
            seen = 0
            if not open_page(diary, i):
                return i
        last, opt = min(days[i], history.shape[1]), diary.tables[i, OPT]
        diary.state[i, COVERED], diary.state[i, SPENT] = covered[i], spent[i]
        learn(diary, i, history[i], days[i])
        fill_opt(diary.menus[0, i], diary.menus[1, i], diary.history[i], opt, seen + 1, last)
        show(diary, i)
    return -1
