"""The three render modes, whatever is shown in them."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from gymnasium import logger

from ski_env.common.game import BaseGame
from ski_env.plumbing.checks import one_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RENDER_MODES = ("ansi", "rgb_array", "human")
SIZE = (8, 4.8)  # inches of the picture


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
