"""The algorithms of Anand et al. (2021), with which the paper compares its own."""

import numpy as np

from baselines.algorithms.base import Algorithm, WithLam
from baselines.algorithms.solution import LAST_COST, LAST_DAYS, Solution, append, b, opt, short
from baselines.policy import Guarantee
from ski_env.common.prices import at_most
from ski_env.menu import Menu
from ski_env.plumbing.compiled import inner_kernel


@inner_kernel
def anand(solution: Solution, limit: float) -> None:
    """opt(1), then b(2 opt(tau)); for as long as opt(tau + 1) is below `limit`."""
    tau = solution.totals[LAST_DAYS]
    while short(solution) and not at_most(limit, opt(solution, tau + max(1.0, tau * 1e-15)).cost):
        plan = b(solution, 2 * solution.totals[LAST_COST]) if tau else opt(solution, 1.0)
        append(solution, plan)
        tau = plan.days if tau else 1.0


class Anand(Algorithm):
    """Spend twice the last plan's cost."""

    name, source, bounds, _steps = "anand", "Anand et al. (2021)", "4, 4", anand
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

    name, source, _steps = "anand-pred", "Anand et al. (2021), reconstructed", anand_pred
    bounds, lams = "1 + lam, 5 + 5/lam", (0, 5)

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        return Guarantee(1 + self.lam, 5 + 5 * self._inverse)
