"""The algorithms of Anand et al. (2021), with which the paper compares its own."""

import numpy as np

from baselines.algorithms.base import Algorithm, WithLam
from baselines.algorithms.solution import LAST_COST, LAST_DAYS, Solution, append, b, opt, short
from baselines.policy import Guarantee
from ski_env.menu import Menu
from ski_env.optima.prices import at_most
from ski_env.plumbing.compiled import inner_kernel


@inner_kernel
def anand(solution: Solution, limit: float) -> None:
    """opt(1), then b(2 opt(tau)) while opt(tau + 1) < `limit`. tau is the last plan's days."""
    tau = solution.totals[LAST_DAYS]
    while short(solution):
        next_day = tau + max(1.0, tau * 1e-15)  # in a float, a huge tau + 1 would be tau
        if at_most(limit, opt(solution, next_day).cost):
            break
        plan = b(solution, 2 * solution.totals[LAST_COST]) if tau else opt(solution, 1.0)
        append(solution, plan)
        tau = plan.days if tau else 1.0


class Anand(Algorithm):
    """Spend twice the last plan's cost."""

    name = "anand"
    source = "Anand et al. (2021)"
    bounds = "4, 4"
    _steps = anand
    _arguments = (np.inf,)

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(4, 4)


@inner_kernel
def anand_pred(solution: Solution, lam: float) -> None:
    """Reconstructed: one leap past the prediction, between two runs of `anand`.

    The first run's plans cost under 2 lam P / 5, so up to lam = 5 none of them passes the leap.
    """
    predicted = opt(solution, solution.prediction).cost
    anand(solution, lam * predicted / 5)
    append(solution, b(solution, (1 + lam / 5) * predicted))
    anand(solution, np.inf)


class AnandPred(WithLam):
    """`anand`, with one leap to just past the predicted trip."""

    name = "anand-pred"
    source = "Anand et al. (2021), reconstructed"
    bounds = "1 + lam, 5 + 5/lam"
    lams = (0, 5)
    _steps = anand_pred

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(1 + self.lam, 5 + 5 * self._inverse)
