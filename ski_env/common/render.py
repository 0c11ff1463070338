"""The three render modes, whatever is shown in them."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from gymnasium import logger
from gymnasium.error import ResetNeeded

from ski_env.common.game import BaseGame
from ski_env.menu import Menu
from ski_env.plumbing.checks import one_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RENDER_MODES = ("ansi", "rgb_array", "human")
SIZE = (8, 4.8)  # inches of the picture


def headline(menu: Menu, info: dict[str, Any], opt: float) -> str:
    """The score so far."""
    money = f"spent {menu.price(info['spent'])}, OPT {menu.price(opt)}"
    return f"After day {info['day'] - 1:,}: {money}, ratio {info['ratio']:.3f}"


def title_and_legend(axes: Any, title: str, keys: list[Any], **style: Any) -> None:
    """Put a legend to the right of the axes. Dollar signs in it and in the title stay text."""
    axes.set_title(title, parse_math=False)
    place = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    legend = axes.legend(handles=keys, frameon=False, fontsize="small", **place, **style)
    for text in legend.get_texts():
        text.set_parse_math(False)


class BaseViewer:
    """Renders in one mode, and owns the window of the "human" one."""

    _scene: ClassVar[Any]
    """From (game, copy): all that the two below may show."""
    _text: ClassVar[Any]
    """From a scene: its text."""
    _draw: ClassVar[Any]
    """Draws on (figure, scene)."""

    def __init__(self, mode: str | None, fps: int) -> None:
        self.mode = mode and one_of("render_mode", mode, RENDER_MODES)
        self.fps = fps
        self._window: Figure | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.mode, self.fps)

    def render(self, game: BaseGame, i: int) -> Any:
        """Copy i as text or an RGB array; or show it, as text where no window can open."""
        if self.mode is None:
            logger.warn("render() does nothing without a render_mode.")
            return None
        if not game.state["day"][i]:
            raise ResetNeeded("There is nothing to render before reset().")
        scene = self._scene(game, i)
        if self.mode == "ansi":
            return self._text(scene)
        if self.mode == "rgb_array":
            from matplotlib.backends.backend_agg import FigureCanvasAgg
            from matplotlib.figure import Figure

            canvas = FigureCanvasAgg(Figure(SIZE, dpi=100))
            self._draw(canvas.figure, scene)
            canvas.draw()
            return np.asarray(canvas.buffer_rgba())[..., :3].copy()

        from matplotlib import pyplot

        if self._window is None:
            self._window = pyplot.figure(figsize=SIZE)
        if self._window.canvas.required_interactive_framework:
            self._draw(self._window, scene)
            self._window.canvas.draw()
            pyplot.pause(1 / self.fps)
        else:
            print(self._text(scene), end="\n\n")
        return None

    def close(self) -> None:
        """Close the window, if one is open."""
        if self._window is not None:
            from matplotlib import pyplot

            pyplot.close(self._window)
            self._window = None
