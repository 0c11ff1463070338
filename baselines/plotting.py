"""What the pictures share. Importing this module imports matplotlib, but opens no window."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.markers import CARETRIGHT
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator

from ski_env.plumbing.atomic import atomic_write
from ski_env.plumbing.checks import InputError

FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
COLUMN = 5
"""The width in inches of a figure for a paper. At two thirds of that, its words have 6 points."""
FAR = 4
"""A bar stops at this many times the median bar, so that the others can be seen."""


class Bar(NamedTuple):
    """A ratio, with half the width of its interval."""

    label: str
    ratio: float
    ci95: float
    colour: str = "C0"


def check_name(path: Path) -> None:
    """Refuse a name that no picture can be saved under."""
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"A plot's name must end in one of {', '.join(FORMATS)}, unlike {path}.")


class Picture(Figure):
    """A figure whose PDF has TrueType fonts, as publishers refuse matplotlib's usual Type 3."""

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **keywords)


def new_figure(title: str, width: float, height: float) -> Figure:
    """An empty one. Its size is in inches."""
    figure = Picture((width, height), layout="constrained")
    figure.suptitle(title, fontsize=11)
    return figure


def column_figure(title: str, height: float) -> Figure:
    """A figure that can still be read when it is shrunk to one column of a paper."""
    lines = (textwrap.fill(line, 58, max_lines=3) for line in title.split("\n"))
    return new_figure("\n".join(lines), COLUMN, height)


def as_typed(figure: Figure) -> Figure:
    """The figure, with the dollar signs in its names and prices kept as they are."""
    for text in figure.findobj(Text):
        text.set_parse_math(False)
    return figure


def save(figure: Figure, path: Path) -> None:
    """Write a picture."""
    check_name(path)
    dots = 110 if figure.get_figwidth() > COLUMN else 150  # to the inch
    with atomic_write(path) as file:
        as_typed(figure).savefig(file, format=path.suffix[1:].lower(), dpi=dots)


def canvas(title: str, x: str, y: str, height: float = 5) -> tuple[Figure, Axes]:
    """A figure with one set of axes."""
    figure = new_figure(wrapped(title), 9, height)
    return figure, labelled(figure.subplots(), x, y)


def bars(axes: Axes, given: Sequence[Bar]) -> None:
    """Bars that start at the ratio 1, with the shortest at the top. A far longer one is cut."""
    ranked = sorted(given, key=lambda bar: -bar.ratio)
    longest, median, right = ranked[0].ratio - 1, ranked[len(ranked) // 2].ratio - 1, 0.0
    if longest > 1.5 * FAR * median > 1e-6:  # then a cut is worth its while
        longest = FAR * median
    for place, bar in enumerate(ranked):
        length, whisker = min(bar.ratio - 1, longest), min(bar.ci95, longest)
        if bar.ratio - 1 > longest:
            whisker = 0.0
            slash = [1 + 0.88 * length, 1 + 0.91 * length], [place - 0.4, place + 0.4]
            axes.plot(*slash, color="white", linewidth=4, solid_capstyle="butt")
        elif whisker < bar.ci95:  # an arrow's head says that it goes on
            axes.plot(1 + length + whisker, place, "k", marker=CARETRIGHT)
        axes.barh(place, length, 0.65, 1, color=bar.colour, xerr=whisker or None)
        figure = f" {bar.ratio:.3f}" + (f" ±{bar.ci95:.3f}" if whisker < bar.ci95 else "")
        axes.text(1 + length + whisker, place, figure, va="center", fontsize=8)
        right = max(right, length + whisker)
    axes.set_yticks(range(len(ranked)), [shown(bar.label) for bar in ranked], fontsize=8)
    axes.set_xlim(1, 1.001 + 1.15 * right)


def legend(axes: Axes, handles: Sequence[Any] | None = None) -> None:
    """A legend to the right of the axes."""
    axes.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)


def legend_below(figure: Figure, axes: Axes, columns: int) -> None:
    """The legend of these axes, at the foot of the figure."""
    handles, labels = axes.get_legend_handles_labels()
    columns = (
        columns if max(map(len, labels), default=0) * columns < 13 * figure.get_figwidth() else 1
    )
    figure.legend(
        handles, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize=9
    )


def band(axes: Axes, points: Sequence[tuple[float, float, float]], **look: Any) -> None:
    """A line through (x, y, half the width of y's interval), with those intervals shaded."""
    x, y, ci95 = np.transpose(points)
    (line,) = axes.plot(x, y, **look)
    axes.fill_between(x, y - ci95, y + ci95, color=line.get_color(), alpha=0.15, linewidth=0)


def log_scale(axes: Axes, which: str) -> None:
    """A logarithmic axis, labelled with plain numbers."""
    axes.set(**{f"{which}scale": "log"})
    axis, (low, high) = getattr(axes, f"{which}axis"), getattr(axes, f"get_{which}lim")()
    between = (1,) if high > 500 * low else (1, 2, 5) if high > 20 * low else (1, 1.5, 2, 3, 5, 7)
    axis.set_major_locator(LogLocator(subs=between))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(FuncFormatter(lambda value, _: ""))


def shown(policy: str) -> str:
    """A policy's label in a picture: in lines of 40 letters, with lam as the paper writes it."""
    label = textwrap.fill(policy.replace(":lam=", ":λ="), 40, break_on_hyphens=False)
    return f" {label}" if label.startswith("_") else label  # which a legend would leave out


def wrapped(title: str) -> str:
    """A title whose lines fit a figure."""
    return "\n".join(textwrap.shorten(line, 105, placeholder=" ...") for line in title.split("\n"))


def labelled(axes: Axes, x: str, y: str) -> Axes:
    """The axes, with their labels and the common look."""
    axes.set(xlabel=x, ylabel=y)
    axes.grid(alpha=0.25)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    return axes
