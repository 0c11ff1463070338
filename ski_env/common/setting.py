"""An environment's arguments, checked: the part that both problems have."""

import functools
import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from ski_env.common.given import as_menu, as_robustness
from ski_env.common.own_scenario import OwnScenario, is_own
from ski_env.common.state import REWARDS
from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats, InputError, Ints, one_of

STEPS = ("day", "purchase")


@dataclass(frozen=True)
class Variant:
    """A scenario that is made from another, by drawing new menus and perhaps more.

    Attributes:
        scenario: The other one, in any form that `scenario=` takes.
        options: The size of the new menus.
        redraw: Takes the arguments of `BaseSetting.deal`, and is called after the other scenario
            has dealt. It must fill in the menus, and may change the rest of those episodes.
    """

    scenario: Any
    options: int
    redraw: Callable[[Ints, Ints, Ints, Any], None]


class BaseSetting(ABC):
    """Where episodes come from, and by which rules they run.

    Attributes:
        scenario: The scenario's name.
        menu: The fixed menu; or None, if each episode has its own.
        options: The size of the menus.
        noisy: Whether predictions or forecasts are the truth plus a built-in scenario's noise.
    """

    scenario_names: ClassVar[Sequence[str]]
    """The names that `scenario=` takes."""
    returns: ClassVar[str]
    """What a scenario of the user's own returns, in words."""
    options: int
    horizon: int
    sigma: float
    noisy: bool
    _own: OwnScenario | None = None
    _variant: Variant | None = None

    def __init__(
        self, scenario: Any, menu: Any, step: str, reward: str, robustness: float | None
    ) -> None:
        if isinstance(scenario, Variant):
            if menu is not None:
                raise InputError("This scenario draws its own menus, so it takes no menu.")
            self._variant, scenario = scenario, scenario.scenario
        if is_own(scenario):
            self._own = OwnScenario(scenario, self.returns)
        self.scenario = (
            self._own.name if self._own else one_of("scenario", scenario, self.scenario_names)
        )
        self.step = one_of("step", step, STEPS)
        self.reward = one_of("reward", reward, REWARDS)
        self.robustness = as_robustness(robustness)
        self.menu: Menu | None = None if menu is None else as_menu(menu)

    @classmethod
    @functools.cache
    def argument_names(cls) -> tuple[str, ...]:
        """The arguments that this kind of setting takes."""
        parameters = inspect.signature(cls).parameters.values()
        return tuple(p.name for p in parameters if p.kind is not p.VAR_KEYWORD)

    @property
    def has_own_scenario(self) -> bool:
        """Whether a function of the user's draws the episodes."""
        return self._own is not None

    @property
    def _scenario_draws_menus(self) -> bool:
        return self.menu is None and self._variant is None

    def _menu_size(self, built_in: int) -> int:
        """The number of options, given that of a built-in scenario's menus."""
        if self.menu is not None:
            return len(self.menu)
        source = self._variant or self._own
        return built_in if source is None else source.options

    def arguments(self) -> dict[str, Any]:
        """The plain-data arguments that make an equal setting."""
        return {
            "scenario": self._variant or (self._own.plain() if self._own else self.scenario),
            "sigma": self.sigma if self.noisy and self._own is None else None,
            "menu": None if self.menu is None else [list(pair) for pair in self.menu.pairs()],
            **self._listed_arguments(),
            "horizon": self.horizon,
            "step": self.step,
            "reward": self.reward,
            "robustness": self.robustness,
        }

    @abstractmethod
    def _listed_arguments(self) -> dict[str, Any]:
        """The two arguments that hold a user's trips or calendars."""

    def replace(self, **changes: Any) -> Self:
        """A setting with some arguments changed."""
        return type(self)(**self.arguments() | changes)

    @abstractmethod
    def rules(self, step: str) -> Self:
        """The same rules in this step mode, for episodes that the caller supplies."""

    @abstractmethod
    def blank(self, count: int) -> Any:
        """Episodes to be dealt: the fixed menu, if there is one, and zeros."""

    def _blank_menus(self, count: int) -> tuple[Floats, Floats]:
        days, costs = np.zeros((2, count, self.options))
        if self.menu is not None:
            days[:], costs[:] = self.menu.arrays
        return days, costs

    def deal(self, keys: Ints, numbers: Ints, which: Ints, episodes: Any) -> None:
        """For each i in `which`, draw episode `numbers[i]` of `keys[i]` into row i.

        That number then counts on by one. A fixed menu is left to the caller.
        """
        if self._own is not None:
            for i in which.tolist():
                menu, *rest = self._own.draw(int(keys[i]), int(numbers[i]))
                if self._scenario_draws_menus:
                    episodes.days[i], episodes.costs[i] = menu.arrays
                with self._own.blamed():
                    self._take_own(episodes, i, *rest)
        self._deal(keys, numbers, which, episodes)
        if self._variant is not None:
            self._variant.redraw(keys, numbers, which, episodes)

    @abstractmethod
    def _take_own(self, episodes: Any, i: int, need: Any, guess: Any, /) -> None:
        """Check what a user's scenario returned beside the menu, and put it in row i."""

    @abstractmethod
    def _deal(self, keys: Ints, numbers: Ints, which: Ints, episodes: Any) -> None:
        """The part of `deal` that draws from a built-in scenario or from listed rows."""

    def drawn(self, key: int, start: int, stop: int, episodes: Any = None) -> Any:
        """Episodes start..stop-1 of a key, dealt into these `episodes` or into blank ones."""
        count = stop - start
        episodes = self.blank(count) if episodes is None else episodes
        self.deal(np.full(count, key), np.arange(start, stop), np.arange(count), episodes)
        return episodes
