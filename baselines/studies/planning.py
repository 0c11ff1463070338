"""Advice for one real decision: what to buy on which day, and how the usual choices compare."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from baselines import schedule
from baselines.optimal import Bayes, Minimax, Pareto, paths
from baselines.policy import as_key, fitted
from baselines.registry import resolve
from baselines.scoring.auditing import Audit, audit, default_horizon
from baselines.scoring.evaluation import FIT_SHARE, LEAST_ROWS_TO_FIT, Result, evaluate
from baselines.scoring.playing import purchases
from ski_env.checks import Floats, InputError, as_prediction
from ski_env.menu import Menu
from ski_env.setting import Setting
from ski_env.trips import Trips

MARGIN = 1.25
"""With a prediction and no robustness, the cap is this times the least that the menu allows."""
USUAL = ("shortest", "best-rate", "doubling")


class Purchase(NamedTuple):
    """One option so many `times` in a row, the first on `day`; and all that is spent after them."""

    day: int
    option: int
    times: int
    spent: float


@dataclass
class Advice:
    """A plan and its evidence.

    Attributes:
        aim: What the plan is best at, in words.
        worst: The worst case of these very purchases, with the trip's length that has it.
        audits: The plan's, averaged over draws if it is random; and then the usual choices'.
        backtest: On past trips, the same method's result and then the usual choices'; or empty.
    """

    aim: str
    purchases: list[Purchase]
    worst: tuple[float, int]
    audits: list[Audit]
    backtest: list[Result]


def advise(
    menu: Menu,
    prediction: float | None = None,
    trips: Trips | None = None,
    robustness: float | None = None,
    horizon: int | None = None,
    policy: Any = None,
    seed: int = 0,
) -> Advice:
    """Plan with `policy`; or else bayes given trips, pareto given a prediction, or minimax."""
    if trips is not None and prediction is None:
        trips = Trips(trips.days)  # past predictions say nothing without one for this trip
    elif trips is not None and trips.predictions is None:
        raise InputError(
            "Give a prediction or durations. Both together need a prediction column in the file, "
            "to learn how far predictions can be trusted."
        )
    guess = 1 if prediction is None else as_prediction(prediction)
    if trips is not None and prediction is None:
        guess = trips.median()
    if horizon is None:
        horizon = default_horizon(menu, guess if trips is None else max(guess, trips.days.max()))
    blind = prediction is None and trips is None

    cap = "" if robustness is None else f", with a worst case of at most {robustness:g}"
    if policy is not None:
        label, method = resolve(policy)
        aim = f"the purchases of {label}{cap}"
        if not getattr(method, "deterministic", True):
            aim += f" (one random draw, from seed {seed})"
        if trips is None and getattr(method, "needs_fit", False):
            raise InputError(f"{label} needs past durations to learn from.")
        if blind and getattr(method, "uses_prediction", True):
            raise InputError(f"{label} needs a prediction or past durations.")
    elif trips is not None:
        method, aim = Bayes(robustness=robustness), f"the least mean ratio on past trips{cap}"
    elif not blind:
        if robustness is None:
            robustness = math.ceil(100 * MARGIN * paths.least_robustness(menu, horizon)) / 100
        method = Pareto(robustness)
        aim = f"the least cost for {guess:,} days, with a worst case of at most {robustness:g}"
    else:
        method, aim = Minimax(), "the least worst case"

    # The optimal policies keep their own cap. Any other is held to it by the shield.
    shield = robustness if policy is not None or blind else None
    setting = Setting(menu=menu, horizon=horizon, robustness=shield, durations=trips)
    player = fitted(method, setting)
    usual = [*USUAL] if blind else [*USUAL, "trust"]
    audits = [audit(player, menu, guess, horizon, robustness=shield, seed=seed)]
    audits += [audit(other, menu, guess, horizon) for other in usual]

    backtest = []
    if trips is not None and len(trips) >= LEAST_ROWS_TO_FIT:
        terms: dict[str, Any] = {"menu": menu, "durations": trips, "horizon": horizon}
        backtest = evaluate([method], robustness=shield, fit_share=FIT_SHARE, **terms)
        backtest += evaluate([*usual, "doubling-pred:lam=fit"], **terms)
    runs = purchases(player, setting, guess, as_key(seed))
    own = replace(audits[0], ratios=schedule.ratios(runs, menu, setting.horizon))
    return Advice(aim, _listed(runs, menu), (own.worst, own.worst_days), audits, backtest)


def _listed(runs: Floats, menu: Menu) -> list[Purchase]:
    listed, spent = [], 0.0
    for start, option, count, _ in runs.tolist():
        spent += count * float(menu.costs[int(option)])
        listed.append(Purchase(int(start) + 1, int(option), int(count), spent))
    return listed
