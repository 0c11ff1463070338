"""What the commands say about a sweep."""

from baselines.scoring.report import Blocks, Table, notes_of, ratio
from baselines.suite import sweeping


def sweep_blocks(swept: sweeping.Sweep) -> Blocks:
    """A sweep as text."""
    yield swept.scope
    pair = "consistency", "worst menu", "robustness", "worst menu", "past the horizon"
    yield Table(("policy", "lam", *pair, "wins"), map(_point_row, swept.points))
    yield (
        "consistency is the worst ratio when the prediction is right, and robustness the worst on "
        "any trip with any prediction. past the horizon is that for the far predictions alone. "
        f"wins counts the menus on which both figures are at least as good as {sweeping.RIVAL}'s "
        "at that lam; where none is shown, at the lam that gives the most. Lower ratios are better."
    )
    remarks = [f"{p.policy}: {p.method}." for p in swept.points if not p.exact]
    for point in swept.points:
        label = point.policy if point.lam is None else f"{point.policy}, lam {point.lam:g}"
        if broken := [each.broken for each in point.certificates if each.broken]:
            remarks.append(f"BROKEN ({label}): {broken[0]}")
    yield from dict.fromkeys([*remarks, *notes_of(swept.points)])


def _point_row(point: sweeping.Point) -> tuple[str, ...]:
    beyond = [each.beyond for each in point.certificates if each.beyond]
    return (
        point.policy,
        "-" if point.lam is None else f"{point.lam:g}",
        ratio(point.consistency, point.consistency_ci95),
        ratio(max(each.consistency or 1 for each in point.certificates)),
        ratio(point.robustness, point.robustness_ci95),
        ratio(max(each.robustness for each in point.certificates)),
        ratio(sum(beyond) / len(beyond) if len(beyond) == len(point.certificates) else None),
        "-" if point.policy == sweeping.RIVAL else f"{point.wins} of {len(point.certificates)}",
    )
