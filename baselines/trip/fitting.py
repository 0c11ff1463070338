"""Choosing an algorithm's lam from past trips."""

from typing import Any, NoReturn

import numpy as np

from baselines.trip.contest import Contest
from ski_env.plumbing.checks import InputError
from ski_env.trip.setting import Setting

LAMS = (1.0, 0.7, 0.5, 0.3, 0.2, 0.1, 0.05)
"""The candidates. The safest comes first, and so wins a tie."""
DRAWS, SEED = 5000, 2**64
"""For trips whose predictions come from the scenario's noise, and so have to be drawn."""


class FittedLam:
    """Stands for "name:lam=fit" until `evaluate` has trips to choose lam on."""

    needs_fit, problem = True, "trip"

    def __init__(self, algorithm: Any, arguments: dict[str, Any]) -> None:
        lams = (lam for lam in LAMS if lam <= algorithm.lams[1])
        self._candidates = [algorithm(lam, **arguments) for lam in lams]

    def fitted(self, setting: Setting) -> Any:
        """The candidate with the least mean ratio on the setting's trips."""
        if setting.trips is None:
            self.reset()
        contest = Contest(self._candidates, setting, SEED, False)
        totals = np.zeros(len(self._candidates))
        for part in contest.parts(DRAWS if setting.noisy else setting.trips):
            spent, opt = contest.play(part)
            totals += (spent / opt).sum(axis=1)
        best = self._candidates[int(totals.round(9).argmin())]
        best.note = f"chose lam = {best.lam:g}"
        return best

    def reset(self, *arguments: Any, **keywords: Any) -> NoReturn:
        """Refuse to play."""
        raise InputError(f"{self} needs past durations: use it in evaluate, with durations.")

    act = reset

    def __repr__(self) -> str:
        return f"{self._candidates[0].name}:lam=fit"
