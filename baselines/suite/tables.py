"""A table for a paper, in Markdown or LaTeX. A cell holds one figure and its interval."""

import re
from pathlib import Path

from baselines.scoring.report import Table
from ski_env import __version__
from ski_env.plumbing.atomic import atomic_write

_IN_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # which after a line's end would be read as its option
    "*": "{*}",
    "±": r"$\pm$",
} | {sign: "\\" + sign for sign in "&%$#_{}"}


def _cells(table: Table) -> list[list[str]]:
    """The header and the body, with no line break in a cell."""
    return [[" ".join(str(cell).split()) for cell in line] for line in (table.headers, *table.rows)]


def markdown(table: Table, caption: str) -> str:
    """The table in Markdown."""
    cells = [[re.sub(r"([\\`*_|<>\[\]&~$])", r"\\\1", c) for c in line] for line in _cells(table)]
    lines = [f"| {' | '.join(line)} |" for line in cells]
    lines.insert(1, "|---" * len(table.headers) + "|")
    return "\n".join([*lines, "", caption]) + "\n"


def latex(table: Table, caption: str) -> str:
    """The table as a LaTeX `tabular`, which needs no package. The caption is a comment."""
    header, *body = (
        " & ".join(cell.translate(str.maketrans(_IN_LATEX)) for cell in line) + r" \\"
        for line in _cells(table)
    )
    sides = ("l" if place in table.left else "r" for place in range(len(table.headers)))
    lines = [
        f"% {caption}",
        r"\begin{tabular}{" + "".join(sides) + "}",
        *(r"\hline", header, r"\hline", *body, r"\hline"),
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


FORMATS = {".md": markdown, ".tex": latex}


def save(table: Table, scope: str, path: Path) -> None:
    """Write it in the format that the name's ending says. `scope` is what its figures cover."""
    caption = f"Multi Ski Rental {__version__}, {scope} Lower is better; 95% intervals."
    with atomic_write(path) as file:
        file.write(FORMATS[path.suffix.lower()](table, " ".join(caption.split())).encode())
