"""An episode so far as a calendar, in text or as a picture. Nothing here reads a later day."""

import string
from typing import TYPE_CHECKING, Any

import numpy as np

from ski_env.common.render import BaseViewer, headline, title_and_legend
from ski_env.permits.game import PermitGame
from ski_env.plumbing.checks import Ints

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ROW, ROWS = 28, 14
"""A page has rows of four weeks. Of a longer calendar, the page with today on it is shown."""


class Scene:
    """All that is shown of copy i. `history` has a 0 or a 1 for each day up to the horizon."""

    def __init__(self, game: PermitGame, i: int) -> None:
        info = game.info(i)
        self.menu, self.purchases = game.menu(i), game.purchases[i]
        self.history, self.today = info["history"], info["day"]
        opt = info["spent"] / info["ratio"] if info["spent"] else 0.0
        self.title = headline(self.menu, info, opt)

    def page(self) -> range:
        """The days that are shown."""
        first = (min(self.today, len(self.history)) - 1) // (ROW * ROWS) * (ROW * ROWS) + 1
        return range(first, min(first + ROW * ROWS, len(self.history) + 1))

    def kinds(self) -> tuple[list[int], Ints]:
        """The options bought so far; and for each day shown, the one that covers it, or -1."""
        page, options = self.page(), list(dict.fromkeys(option for _, option in self.purchases))
        kinds = np.full(len(page), -1)
        for day, option in self.purchases:
            stop = int(min(day + self.menu.days[option], page.stop))
            kinds[max(day - page.start, 0) : max(stop - page.start, 0)] = options.index(option)
        return options, kinds

    def label(self, option: int, width: int | None = None) -> str:
        """How often an option was bought, and at what price."""
        count = sum(bought == option for _, bought in self.purchases)
        price = self.menu.price(self.menu.costs[option])
        return f"{count:,} x {self.menu.names[option][:width]} at {price}"


def _text(scene: Scene) -> str:
    page, (options, kinds), letters = scene.page(), scene.kinds(), string.ascii_uppercase
    bought = {day for day, _ in scene.purchases}

    def mark(day: int) -> str:
        kind = kinds[day - page.start]
        if day in bought:
            return letters[kind % len(letters)]
        if scene.history[day - 1]:
            return "?" if kind < 0 else "x"
        return "-" if kind >= 0 else "." if day <= scene.today else " "

    lines, width = [scene.title], len(f"{page[-1]:,}")
    for start in range(0, len(page), ROW):
        row = page[start : start + ROW]
        weeks = ("".join(map(mark, row[day : day + 7])) for day in range(0, len(row), 7))
        here = f" < day {scene.today:,}" if scene.today in row else ""
        lines.append(f"{row.start:>{width},} |{'|'.join(weeks)}|{here}")
    lines.append("x needed and covered, - covered, . not needed, ? to buy today")
    lines += [f"{letters[k % len(letters)]}: {scene.label(o)}" for k, o in enumerate(options)]
    return "\n".join(lines)


def draw(figure: "Figure", scene: Scene) -> None:
    """A square a day: a dot if it was needed, in the colour of the option that covers it."""
    from matplotlib.colors import to_rgba
    from matplotlib.patches import Patch

    figure.clear()
    axes = figure.subplots()
    figure.subplots_adjust(left=0.09, right=0.72, top=0.91, bottom=0.05)
    page, (options, kinds) = scene.page(), scene.kinds()
    days, rows = np.array(page), -(-len(page) // ROW)
    y, x = np.divmod(days - page.start, ROW)
    colours = np.array([to_rgba(f"C{k % 10}", 0.55) for k in range(len(options))] + [(0, 0, 0, 0)])
    cells = np.zeros((rows, ROW, 4))
    cells[y, x] = colours[kinds]
    plain = kinds < 0
    cells[y[plain], x[plain], 3] = np.where(days[plain] <= scene.today, 0.14, 0.03)
    axes.pcolormesh(np.arange(ROW + 1) - 0.5, np.arange(rows + 1) - 0.5, cells, edgecolors="w")

    keys: list[Any] = []
    for shown, label, marker, size in (
        (scene.history[days - 1] > 0, "needed", "o", 3.5),
        (np.isin(days, [day for day, _ in scene.purchases]), "bought", "o", 9),
        (days == scene.today, "today", "s", 13),
    ):
        fill = "k" if label == "needed" else "none"
        if shown.any():
            keys += axes.plot(x[shown], y[shown], f"k{marker}", ms=size, mfc=fill, label=label)
    for k, option in enumerate(options[:12]):
        keys.append(Patch(facecolor=tuple(colours[k]), label=scene.label(option, 12)))
    axes.set_yticks(range(rows), [f"{day:,}" for day in page[::ROW]])
    axes.set(xticks=[], ylim=(ROWS - 0.5, -0.5), ylabel="first day of the row", frame_on=False)
    axes.tick_params(length=0)
    title_and_legend(axes, scene.title, keys, labelspacing=0.9)


class CalendarViewer(BaseViewer):
    """Renders scattered days in one mode."""

    _scene, _text, _draw = Scene, staticmethod(_text), staticmethod(draw)
