"""What the commands say about the benchmark and a sweep, and their tables for a paper."""

from collections.abc import Sequence

from baselines.scoring.report import Blocks, Table, lam_cell, notes_of, ratio
from baselines.suite import sweeping
from baselines.suite.entries import RIVAL
from baselines.suite.rows import Row
from baselines.suite.tasks import VERSION

BENCHMARK_SCOPE = (
    f"benchmark version {VERSION}. A gap is to the task's yardstick. Consistency and robustness "
    "cover every prediction, and are means over ten menus."
)
_LIMIT = " limit is the least consistency that any policy has at that robustness."


def benchmark_table(rows: Sequence[Row], gaps: bool) -> Table:
    """A row for each policy and a column for each task; and one for its gaps, if they are asked."""
    columns: dict[str, dict[str, str]] = {}
    scored = [row for row in rows if row.score is not None]
    for row in scored:
        columns.setdefault(row.task, {})[row.policy] = ratio(row.score, row.ci95)
        if gaps and row.gap_ci95:
            columns.setdefault(f"{row.task} gap", {})[row.policy] = row.gap_in_words
    policies = dict.fromkeys(row.policy for row in scored)
    body = [(name, *(column.get(name, "") for column in columns.values())) for name in policies]
    return Table(("policy", *columns), body)


def sweep_table(swept: sweeping.Sweep) -> tuple[Table, str]:
    """A sweep's main columns, and what they cover."""
    columns = _columns(swept.points)
    kept = [
        name for name in columns if name in ("policy", "lam", "consistency", "robustness", "limit")
    ]
    scope = f"sweep. {swept.scope}{_LIMIT if 'limit' in columns else ''}"
    scope = " ".join([scope, *notes_of(swept.points)])
    return Table(kept, list(zip(*map(columns.get, kept), strict=True))), scope


def sweep_blocks(swept: sweeping.Sweep) -> Blocks:
    """A sweep as text."""
    yield swept.scope
    columns = _columns(swept.points)
    yield Table(list(columns), list(zip(*columns.values(), strict=True)))
    yield (
        "consistency is the worst ratio when the prediction is right, and robustness the worst on "
        "any trip with any prediction. After each comes that of the worst menu. past the horizon "
        "is the robustness at the far predictions alone. wins counts the menus on which both "
        f"figures are at least as good as {RIVAL}'s at that lam; where none is shown, at the lam "
        "that gives the most. Lower ratios are better." + (_LIMIT if "limit" in columns else "")
    )
    remarks = [f"{p.policy}: {p.method}." for p in swept.points if not p.exact]
    for point in swept.points:
        label = point.policy if point.lam is None else f"{point.policy}, lam {point.lam:g}"
        if broken := [each.broken for each in point.certificates if each.broken]:
            remarks.append(f"BROKEN ({label}): {broken[0]}")
        remarks += [each.doubt for each in point.certificates if each.doubt][:1]
    yield from dict.fromkeys([*remarks, *notes_of(swept.points)])


def _columns(points: Sequence[sweeping.Point]) -> dict[str, list[str]]:
    rows = [_row(point) for point in points]
    return {name: [row.get(name, "-") for row in rows] for name in rows[0]}


def _row(point: sweeping.Point) -> dict[str, str]:
    certificates = point.certificates
    beyond = [each.beyond for each in certificates if each.beyond]
    row = {
        "policy": point.policy,
        "lam": lam_cell(point.lam),
        "consistency": ratio(point.consistency, point.consistency_ci95),
        "worst consistency": ratio(max(each.consistency or 1 for each in certificates)),
        "robustness": ratio(point.robustness, point.robustness_ci95),
        "worst robustness": ratio(max(each.robustness for each in certificates)),
        "past the horizon": ratio(sum(beyond) / len(beyond) if beyond else None),
        "wins": "-" if point.policy == RIVAL else f"{point.wins} of {len(certificates)}",
    }
    return row if point.limit is None else row | {"limit": ratio(point.limit)}
