"""The suite's rows as a table for a paper: a row for each policy, and a column for each task."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from baselines.suite.rows import Row
from baselines.suite.tasks import VERSION
from ski_env import __version__
from ski_env.plumbing.atomic import atomic_write
from ski_env.plumbing.checks import InputError

_CAPTION = (
    f"Multi Ski Rental {__version__}, benchmark version {VERSION}. Lower is better; 95% intervals. "
    "In brackets: the gap to the task's yardstick. The pair covers every prediction."
)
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


def _figure(row: Row) -> str:
    """The score with its interval; then the gap in brackets, if that has an interval too."""
    score = f"{row.score:.3f} ± {row.ci95:.3f}" if row.ci95 else f"{row.score:.3f}"
    return f"{score} ({row.gap:+.2%} ± {row.gap_ci95:.2%})" if row.gap_ci95 else score


def cells(rows: Sequence[Row], figure: Callable[[Row], str] = _figure) -> list[list[str]]:
    """The header and the body. A policy that has no score on a task has an empty cell there."""
    scored = {(row.policy, row.task): row for row in rows if row.score is not None}
    tasks = list(dict.fromkeys(task for _, task in scored))
    table = [["policy", *tasks]]
    for policy in dict.fromkeys(policy for policy, _ in scored):
        line = (scored.get((policy, task)) for task in tasks)
        table.append([" ".join(policy.split()), *("" if r is None else figure(r) for r in line)])
    return table


def markdown(rows: Sequence[Row]) -> str:
    """The table in Markdown."""
    table = [[re.sub(r"([\\`*_|<>\[\]&~$])", r"\\\1", c) for c in line] for line in cells(rows)]
    lines = [f"| {' | '.join(line)} |" for line in table]
    lines.insert(1, "|---" * len(table[0]) + "|")
    return "\n".join([*lines, "", _CAPTION]) + "\n"


def latex(rows: Sequence[Row]) -> str:
    """The table as a LaTeX `tabular`, which needs no package."""
    table = cells(rows)
    header, *body = (
        " & ".join(cell.translate(str.maketrans(_IN_LATEX)) for cell in line) + r" \\"
        for line in table
    )
    lines = [
        f"% {_CAPTION}",
        r"\begin{tabular}{l" + "r" * (len(table[0]) - 1) + "}",
        *(r"\hline", header, r"\hline", *body, r"\hline"),
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


FORMATS = {".md": markdown, ".tex": latex}


def check_name(path: Path) -> None:
    """Refuse a name that says neither format."""
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"A table's name must end in .md or .tex, unlike {path}.")


def save(rows: Sequence[Row], path: Path) -> None:
    """Write the table in the format that the name's ending says."""
    check_name(path)
    with atomic_write(path) as file:
        file.write(FORMATS[path.suffix.lower()](rows).encode())
