"""The policies that the commands compare on trips when the user names none."""

from baselines.algorithms.rent_or_buy import is_rent_or_buy
from baselines.scoring.backtest import LEAST_ROWS_TO_FIT
from ski_env.trip.setting import Setting

TO_AUDIT = ("doubling", "randomized", "doubling-pred", "randomized-pred")


def to_evaluate(setting: Setting, is_backtest: bool) -> list[str]:
    """The published algorithms, the rules of thumb, a shipped agent if one fits, and `bayes`."""
    can_fit = setting.trips is None or len(setting.trips) >= LEAST_ROWS_TO_FIT
    lam = "fit" if is_backtest and can_fit else "0.3"
    chosen = ["shortest"] if setting.menu is not None else []
    chosen += ["doubling", "randomized"]
    chosen += [f"{name}-pred:lam={lam}" for name in ("doubling", "randomized", "anand")]
    if is_rent_or_buy(setting.menu):
        chosen += ["break-even", "karlin", f"kumar-det:lam={lam}", f"kumar-rand:lam={lam}"]
    chosen += ["trust", "best-rate"]
    if setting.menu is None and setting.scenario in ("paper", "hard"):
        chosen.append(f"agent:name={setting.scenario}{'-safe' if setting.robustness == 4 else ''}")
    if can_fit or not is_backtest:
        chosen.append("bayes")
    return chosen
