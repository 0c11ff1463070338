"""Copies of a game in play: all that the single and the vector environment need to know of one."""

import operator
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ski_env.common.given import as_menu
from ski_env.common.observation import Observations
from ski_env.common.state import COSTS, DAYS, MAX_CELLS, Records
from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats, InputError, Ints, unknown


class BaseGame(ABC):
    """Some copies of a setting, each at a point of its own episode.

    Attributes:
        keys: Per copy, the key of its sequence of episodes.
        numbers: Per copy, the place of its next episode in that sequence.
        menus: The days and the costs, with shape (2, copies, options).
        state: A record for each copy. Its fields are listed in the problem's `state` module.
        done, rewards: Views of the two fields that every step reads.
        purchases: If recorded, each copy's (day, option) pairs in this episode.
    """

    observations: Observations

    def __init__(self, setting: Any, copies: int, record: bool, columns: Any) -> None:
        if 8 * copies * setting.options > MAX_CELLS:
            raise InputError(f"Copies times options is limited to {MAX_CELLS // 8:,}.")
        self.setting, self.copies = setting, copies
        self.everyone = np.arange(copies)
        self.keys, self.numbers = np.zeros((2, copies), np.int64)
        self.menus: Floats = np.zeros((2, copies, setting.options))
        self.state: Records = np.zeros(copies, columns)
        self._make_views()
        self.done[:] = True
        self.masks = np.ones((2, copies, setting.options), np.int8)
        self.purchases: list[list[tuple[int, int]]] = [[] for _ in range(copies)] if record else []
        self._named_menus: dict[int, Menu] = {}

    def _make_views(self) -> None:
        self.done, self.rewards = self.state["done"], self.state["reward"]
        self._one_action = np.zeros(1, np.int64)

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(saved)
        self._make_views()  # a pickled view is a copy

    @abstractmethod
    def pins(self, options: Mapping[str, Any] | None) -> dict[str, Any]:
        """Check the options of `reset`."""

    @abstractmethod
    def restart(self, which: Ints, pins: Mapping[str, Any] | None = None) -> None:
        """Begin these copies' next episodes. `pins` are the checked options of `reset`."""

    @abstractmethod
    def load(self, episodes: Any) -> None:
        """Begin these episodes, one a copy."""

    @abstractmethod
    def _advance(self, actions: Ints) -> int:
        """Step the copies that go on; or change nothing, and return one whose action is bad."""

    @abstractmethod
    def info(self, i: int) -> dict[str, Any]:
        """Copy i's info."""

    @abstractmethod
    def infos(self) -> dict[str, Any]:
        """The same for all copies, each value a new array with a row per copy."""

    def advance(self, actions: Ints) -> None:
        """Take a step in each copy that has not ended, by the problem's `rules.step`."""
        days = self.state["day"].copy() if self.purchases else None
        i = self._advance(actions)
        if i >= 0:
            raise self.bad_action(actions[i])
        if days is not None:
            for i in np.flatnonzero(self.state["bought"] >= 0).tolist():
                self.purchases[i].append((int(days[i]), int(self.state["bought"][i])))

    def batch_infos(self) -> dict[str, Any]:
        """What a policy that plays all the copies at once is told."""
        return self.infos() | {"done": self.done.copy()}

    def as_action(self, action: Any) -> Ints:
        """The action of a game of one copy, in the form that `advance` takes."""
        try:
            self._one_action[0] = operator.index(action)
        except (TypeError, OverflowError):
            raise self.bad_action(repr(action)) from None
        return self._one_action

    def as_actions(self, actions: Any) -> Ints:
        """One integer a copy, in the form that `advance` takes."""
        actions = np.asarray(actions)
        if actions.shape != (self.copies,) or actions.dtype.kind not in "iu":
            raise InputError(
                f"Actions must be {self.copies} integers, not {actions.dtype} of shape "
                f"{actions.shape}."
            )
        return np.array(actions, np.int64)

    def bad_action(self, action: object) -> InputError:
        """The error for anything but an index into the menu."""
        return InputError(
            f"The action {action} is out of range: it must be an integer from 0 to "
            f"{self.setting.options - 1}, an index into the menu."
        )

    def menu(self, i: int) -> Menu:
        """Copy i's menu; with its names, if purchases are recorded."""
        return self._named_menus.get(i) or Menu.from_arrays(
            self.menus[DAYS, i], self.menus[COSTS, i]
        )

    def _begin_records(self, which: Ints, menu: Menu | None) -> None:
        """Forget these copies' purchases. `menu` is the one that they now share, if any."""
        for i in which if self.purchases else ():
            self.purchases[i] = []
            self._named_menus.pop(i, None)
            if menu is not None:
                self._named_menus[i] = menu

    def _given_pins(
        self, options: Mapping[str, Any] | None, known: Sequence[str]
    ) -> Iterator[tuple[str, Any]]:
        """The known options that are set, with the menu checked. The others get a warning."""
        for key, value in (options or {}).items():
            if key not in known:
                warnings.warn(unknown("reset option", key, known) + " It is ignored.", stacklevel=4)
            elif value is not None:
                yield key, self._pinned_menu(value) if key == "menu" else value

    def _pinned_menu(self, value: Any) -> Menu:
        menu = as_menu(value)
        if len(menu) != self.setting.options:
            raise InputError(
                f"The menu must keep its size of {self.setting.options} options, but "
                f"this one has {len(menu)}. Make an environment with `menu=` instead."
            )
        return menu
