"""An episode so far, as text or as a picture. Nothing here reads the trip's length."""

import string
from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np

from ski_env.common.render import BaseViewer, headline, title_and_legend
from ski_env.trip.game import Game

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WIDTH = 60  # characters of the text timeline


class _Scene:
    """All that is shown of copy i. The timeline runs from day 1 to day `span`."""

    def __init__(self, game: Game, i: int) -> None:
        info = game.info(i)
        self.menu, self.purchases = game.menu(i), game.purchases[i]
        self.finished, self.prediction = info["day"] - 1, info["prediction"]
        self.title = headline(self.menu, info, self.menu.opt(self.finished))
        self.span = min(info["horizon"], max(10, int(1.25 * max(self.finished, self.prediction))))


def _text(scene: _Scene) -> str:
    menu, width = scene.menu, min(WIDTH, scene.span)
    letters = string.ascii_lowercase
    line, marks = ["."] * width, [" "] * width

    def column(day: float) -> int:
        return int((min(day, scene.span) - 1) * width // scene.span)

    counts = Counter(option for _, option in scene.purchases)
    for day, option in scene.purchases:
        letter = letters[list(counts).index(option) % len(letters)]
        first, last = column(day), column(day + menu.days[option] - 1)
        line[first : last + 1] = letter.upper() + letter * (last - first)
    if scene.prediction <= scene.span:
        marks[column(scene.prediction)] = "?"
    marks[column(scene.finished + 1)] = "^"
    return "\n".join(
        [
            scene.title,
            f"1 |{''.join(line)}| {scene.span:,}",
            f"   {''.join(marks)}  ^ next day, ? prediction ({scene.prediction:,})",
            *(
                f"{letters[k % len(letters)].upper()}: {count} x {menu.names[option]} "
                f"at {menu.price(menu.costs[option])}"
                for k, (option, count) in enumerate(counts.items())
            ),
        ]
    )


def _draw(figure: "Figure", scene: _Scene) -> None:
    from matplotlib.patches import Patch

    menu, span = scene.menu, scene.span
    figure.clear()
    money, timeline = figure.subplots(2, sharex=True, height_ratios=(5, 1))
    figure.subplots_adjust(left=0.1, right=0.76, top=0.91, bottom=0.11, hspace=0.08)
    days = np.array([day for day, _ in scene.purchases], int)
    options = np.array([option for _, option in scene.purchases], int)

    spent = np.cumsum(np.append(0, menu.costs[options]))
    corners = [0, *(days - 1), scene.finished], [*spent, spent[-1]]
    opt = menu.opts(max(scene.finished, 1))[: scene.finished + 1]
    keys: list[Any] = [
        *money.step(*corners, "k", where="post", label="spent"),
        *money.step(np.arange(len(opt)), opt, "--", color="0.55", where="pre", label="OPT"),
    ]
    if scene.prediction <= span:
        label = f"prediction: {scene.prediction:,}"
        keys.append(money.axvline(scene.prediction, color="0.3", linestyle=":", label=label))
    money.set(xlim=(0, span), ylim=(0, 1.1 * max(spent[-1], menu.opt(1))), ylabel="cost")

    for k, option in enumerate(dict.fromkeys(options.tolist())):
        bars = [(day - 1, min(menu.days[option], span)) for day in days[options == option]]
        edge = 0.8 if menu.days[option] > span / 100 else 0
        timeline.broken_barh(bars, (0, 1), facecolor=f"C{k % 10}", edgecolor="w", linewidth=edge)
        label = f"{menu.names[option][:14]}, {menu.price(menu.costs[option])}"
        keys.append(Patch(color=f"C{k % 10}", label=label))
    timeline.axvline(scene.finished, color="k")
    timeline.set(yticks=[], ylim=(0, 1), ylabel="bought", xlabel="day")
    title_and_legend(money, scene.title, keys[:18])


class Viewer(BaseViewer):
    """Renders a trip in one mode, and owns the window of the "human" one."""

    _scene, _text, _draw = _Scene, staticmethod(_text), staticmethod(_draw)
