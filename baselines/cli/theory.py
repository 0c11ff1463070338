"""The commands on the paper's results: frontier, bounds and reproduce."""

import itertools
import math
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Option

from baselines import auditing
from baselines import bounds as lower
from baselines.scoring.report import notes_of, ratio
from baselines.studies import reproduction
from baselines.studies.frontier import Point
from baselines.studies.frontier import frontier as find_frontier
from baselines.terminal import flags
from baselines.terminal.flags import MENU_FLAGS, Files, reads_files
from baselines.terminal.shell import print_json, say, table
from ski_env.plumbing.checks import InputError

INSTANCES = ((1, 10), (2, 25), (4, 60), (10, 200), (20, 2000), (50, 20_000))  # delta, buttons
ROWS = 12


@reads_files(MENU_FLAGS)
def frontier(
    files: Files,
    policy: flags.Policies = None,
    menu: flags.MenuFlag = "transit",
    prediction: flags.Prediction = auditing.PREDICTION,
    horizon: flags.Horizon = None,
    billing: flags.Billing = "lazy",
    randomized: Annotated[bool, Option(help="Also solve for randomized policies.")] = True,
    json: flags.Json = False,
    plot: flags.Plot = Path("frontier.png"),
) -> None:
    """Plot a menu's exact trade-off between consistency and robustness, for one prediction."""
    from baselines import plotting
    from baselines.studies import pictures

    terms = files.menu(menu), prediction, horizon, billing, randomized
    front = find_frontier(*terms, progress=True, policies=policy or ())
    if plot:
        plotting.save(pictures.frontier(front), plot)
    if json:
        audits = [audit.as_dict(ratios=False) for audit in front.policies]
        plain = vars(front) | {"menu": front.menu.pairs(), "policies": audits}
        print_json({"format": 1, "billing": billing} | plain)
        return
    say(f"Menu: {front.menu}", f"Prediction {front.prediction:,}, horizon {front.horizon:,} days.")
    rows = []
    for kind, points in ("deterministic", front.deterministic), ("randomized", front.randomized):
        points = _worth_listing(points)
        picks = np.unique(np.linspace(0, len(points) - 1, min(ROWS, len(points))).round())
        rows += [(kind, ratio(points[int(i)][1]), ratio(points[int(i)][0])) for i in picks]
    for audit in front.policies:
        consistency = ratio(audit.consistency, audit.consistency_margin())
        rows.append((audit.policy, ratio(audit.worst, audit.worst_ci95), consistency))
    table(("policy", "robustness", "consistency"), dict.fromkeys(rows))
    say(
        "Robustness is the worst ratio over all trip lengths, and consistency is the ratio when the"
        " prediction is right. Lower is better for both. The rows deterministic and randomized have"
        " the least consistency that such a policy can have at that robustness."
    )
    for audit in front.policies:
        say(f"{audit.policy} was audited at this prediction alone ({audit.method}).")
    say(*(f"BROKEN: {a.broken}" for a in front.policies if a.broken), *notes_of(front.policies))
    if len(front.deterministic) == 1:
        say("Among deterministic policies there is no trade-off here: one is best on both counts.")
    say(f"Drew {plot}. --json has every point.")


def _worth_listing(points: list[Point]) -> list[Point]:
    """All but the points that the next one matches in consistency, with a lower worst case."""
    return [a for a, b in itertools.pairwise(points) if b[0] > a[0] + 1e-6] + points[-1:]


def bounds(
    delta: Annotated[float | None, Option(help="Solve one instance: prices e^(j/delta).")] = None,
    buttons: Annotated[int | None, Option(help="That instance's number of buttons.")] = None,
    policy: Annotated[str, Option(help="The policy to run through the reduction.")] = "doubling",
    prices: Annotated[str, Option(help="The buttons' prices in the reduction.")] = "1,2,3,4,6,8",
    prediction: Annotated[int, Option(help="The button predicted to be the first target.")] = 1,
    epsilon: Annotated[float, Option(help="What the reduction may add to the ratio.")] = 0.5,
    seed: flags.Seed = 0,
    json: flags.Json = False,
    plot: flags.Plot = None,
) -> None:
    """Compute the paper's lower bounds."""
    if (delta is None) != (buttons is None):
        raise InputError("Give --delta and --buttons together.")
    try:
        listed = [float(price) for price in prices.split(",")]
    except ValueError:
        raise InputError(f"--prices must be numbers between commas, not {prices!r}.") from None
    games = [
        lower.play_buttons(policy, listed, target, prediction, epsilon, seed)
        for target in range(1, len(listed) + 1)
    ]
    programs: list[dict[str, Any]] = []
    for d, m in INSTANCES if delta is None or buttons is None else [(delta, buttons)]:
        dual = lower.dual_solution(d, m)
        value = lower.button_lp(dual.prices) if m <= lower.MAX_LP_BUTTONS else None
        row = {"delta": d, "buttons": m, "lp": value, "dual": dual.w}
        programs.append(row | {"violation": dual.violation()})
    growth = {gamma: lower.growth_limits(gamma) for gamma in (3, 3.5, 3.9, 3.99, 3.999, 4)}
    ends = {gamma: len(a) if a[-1] <= 0 else None for gamma, a in growth.items()}
    curve = [(1 + lam, lower.trade_off(lam)) for lam in (0.1, 0.25, 0.5, 0.75, 1)]
    if plot:
        from baselines import plotting
        from baselines.studies import pictures

        plotting.save(pictures.lower_bounds(programs), plot)
    if json:
        content = {"format": 1, "lp": programs, "first_nonpositive": ends, "trade_off": curve}
        print_json(content | {"reduction": [game._asdict() for game in games]})
        return

    say(f"Randomized: the LP on prices e^(j/delta) rises toward e = {math.e:.6f} (section 5.2).")
    table(
        ("delta", "buttons", "LP", "dual solution", "its worst violation"),
        (
            (
                f"{row['delta']:g}",
                f"{row['buttons']:,}",
                "too large" if row["lp"] is None else f"{row['lp']:.6f}",
                f"{row['dual']:.6f}",
                f"{row['violation']:.0e}",
            )
            for row in programs
        ),
        left=(),
    )
    say("Deterministic: a ratio is ruled out once its sequence a_i falls to 0.")
    table(
        ("ratio", "a_1, a_2, ...", "first i with a_i <= 0"),
        (
            (gamma, ", ".join(f"{x:.3f}" for x in a[:4]), ends[gamma] or f"none in {len(a):,}")
            for gamma, a in growth.items()
        ),
        left=(0, 1),
    )
    say("Deterministic: with consistency 1 + lam, the robustness is at least 2 + lam + 1/lam.")
    headers = "consistency", "lower bound on robustness"
    table(headers, ([ratio(c), ratio(r)] for c, r in curve), left=())
    say(f"Lemma 1's reduction: {policy} on buttons priced {prices}.")
    table(
        ("first target", "buttons clicked", "paid", "ratio"),
        (
            (target, _clicks(game), f"{game.price:g}", ratio(game.ratio))
            for target, game in enumerate(games, 1)
        ),
        left=(1,),
    )


def _clicks(game: lower.Clicks) -> str:
    shown = (
        game.buttons if len(game.buttons) <= 12 else (*game.buttons[:8], "...", game.buttons[-1])
    )
    return " ".join(map(str, shown)) + (" (forced)" if game.forced else "")


def reproduce(
    out: Annotated[Path, Option(help="The folder to write to, or resume.")] = Path("reproduction"),
    instances: Annotated[int, Option("--instances", "--episodes", help="For each point.")] = 10_000,
    billing: flags.Billing = "lazy",
    printed: Annotated[bool, Option("--printed", help="Use the generator as printed.")] = False,
    sigma_step: Annotated[int, Option(help="Measure every so many sigmas.")] = 1,
    seed: flags.Seed = 0,
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
    json: flags.Json = False,
) -> None:
    """Run the experiment of the paper's section 6, and write its figure and numbers."""
    scenario = "paper-printed" if printed else "paper"
    experiment = reproduction.Experiment(instances, billing, scenario, seed)
    rows = reproduction.reproduce(out, experiment, sigma_step, jobs, scheduler, progress=True)
    if json:
        print_json({"format": reproduction.FORMAT, "results": rows, "settings": asdict(experiment)})
        return
    cells: dict[tuple[float, int], list[str]] = {}
    for row in rows:
        if row["sigma"] % 25 == 0:
            cell = f"{row['mean']:.3f} ±{row['ci95']:.3f}"
            cells.setdefault((row["lam"], row["sigma"]), []).append(cell)
    say(f"Scenario {scenario}, {billing} billing: {len(rows) * instances:,} episodes.")
    table(("lam", "sigma", *reproduction.SERIES), ((*point, *c) for point, c in cells.items()))
    say(
        "Each cell is a mean ratio with its 95% interval; lower is better. The last two columns"
        " read Anand et al.'s thresholds as lam/5 and as lam."
    )
    say(f"Wrote figure.png, results.csv and results.json in {out}.")
