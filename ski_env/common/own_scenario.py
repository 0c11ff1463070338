"""A scenario that a user wrote: a function from a numpy Generator to an episode."""

import functools
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ski_env.common.given import as_menu, import_name, imported
from ski_env.menu import Menu
from ski_env.plumbing.checks import InputError

_menu_from_text = functools.lru_cache(maxsize=256)(as_menu)


def is_own(scenario: Any) -> bool:
    """Whether this is a user's function, or names one as "module:function"."""
    return callable(scenario) or (isinstance(scenario, str) and ":" in scenario)


class OwnScenario:
    """A user's function, which returns a menu and two more things that the environment reads.

    Attributes:
        name: What to call it in messages.
        options: The size of its menus.
    """

    def __init__(self, given: Any, returns: str) -> None:
        self._given, self._returns = given, returns
        self.function = imported(given) if isinstance(given, str) else given
        plain = self.plain()
        self.name: str = plain if isinstance(plain, str) else getattr(given, "__name__", "own")
        try:
            inspect.signature(self.function).bind(None)
        except TypeError:
            raise InputError(
                f"The scenario {self.name} must be a function of one argument, a numpy Generator."
            ) from None
        self.options = 0
        self.options = len(self.draw(0, 0)[0])

    def plain(self) -> str | Callable[..., Any]:
        """Its "module:function"; or the function itself, if it cannot be imported by name."""
        given = self._given
        return given if isinstance(given, str) else import_name(given) or given

    def draw(self, key: int, number: int) -> tuple[Menu, Any, Any]:
        """Episode `number` of the sequence that has this key."""
        episode = self.function(np.random.default_rng([key, number]))
        with self.blamed():
            if not isinstance(episode, tuple | list) or len(episode) != 3:
                raise InputError(f"It must return {self._returns}, not {episode!r:.80}.")
            given, first, second = episode
            menu = _menu_from_text(given) if isinstance(given, str) else as_menu(given)
            if self.options not in (0, len(menu)):
                raise InputError(
                    f"Its menus must keep one size, but one has {self.options} options and "
                    f"another {len(menu)}."
                )
        return menu, first, second

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Name the scenario in any complaint about what it returned."""
        try:
            yield
        except InputError as error:
            raise InputError(f"The scenario {self.name} gave a bad episode. {error}") from None
