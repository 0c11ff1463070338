"""A linear program in HiGHS that can be solved again with other limits."""

import signal
import threading
from typing import Any

import numpy as np

from ski_env.plumbing.checks import Floats, InputError

OPTIONS = {
    "output_flag": False,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}
METHODS = "simplex", "ipm"
"""Each stands in when the other fails."""
LARGE = 20_000
"""Variables from which the interior point method is tried first, as it scales better."""


class SolverError(InputError):
    """HiGHS did not return a trustworthy optimum."""


class Unsolved(SolverError):
    """There is no solution, or rounding hid it. A time-out is not this: it is never tried again."""


class LinearProgram:
    """Minimise `costs @ x` over x >= 0, where `equal @ x` is (1, 0, 0, ...)."""

    def __init__(self, costs: Floats, equal: Any, limited: Any = None) -> None:
        import highspy
        from scipy import sparse

        self._highs = highs = highspy.Highs()
        for name, value in OPTIONS.items():
            highs.setOptionValue(name, value)
        parts = [sparse.csr_array(part) for part in (equal, limited) if part is not None]
        rows = sparse.vstack(parts, format="csr")
        sums = np.append(1.0, np.zeros(rows.shape[0] - 1))
        self._limited = range(equal.shape[0], rows.shape[0])
        self._columns = np.arange(len(costs), dtype=np.int32)
        highs.addVars(len(costs), np.zeros(len(costs)), np.full(len(costs), np.inf))
        highs.changeColsCost(len(costs), self._columns, costs)
        highs.addRows(len(sums), sums, sums, rows.nnz, rows.indptr, rows.indices, rows.data)
        self._methods = METHODS[::-1] if len(costs) > LARGE else METHODS

    def solve(self, most: Floats, limit: float, seconds: float) -> Floats:
        """The best x <= `most` with `limited @ x <= limit`, starting from the last answer."""
        from highspy import HighsModelStatus

        highs = self._highs
        highs.changeColsBounds(len(most), self._columns, np.zeros(len(most)), most)
        for row in self._limited:
            highs.changeRowBounds(row, -np.inf, limit)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)  # its clock runs on
        for method in self._methods:
            highs.setOptionValue("solver", method)
            _run(highs)
            status = highs.getModelStatus()
            if status == HighsModelStatus.kOptimal:
                self._methods = METHODS  # only the simplex method can start from an answer
                return np.array(highs.getSolution().col_value)
            if status == HighsModelStatus.kTimeLimit:
                raise SolverError(
                    f"The linear program timed out: it reached the time limit of {seconds:g} "
                    "seconds. Use a shorter horizon, or the deterministic form."
                )
            highs.clearSolver()
        raise Unsolved(f"The linear program was not solved: {highs.modelStatusToString(status)}.")


def _run(highs: Any) -> None:
    """`highs.run()`, which Ctrl-C stops at the solver's next iteration.

    Python handles a signal only while it runs Python code, so HiGHS is made to call some. What
    the handler raises must not pass through HiGHS, and is held until that has returned.
    """
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        highs.run()  # Ctrl-C raises nothing here
        return
    raised: list[BaseException] = []

    def hold(*arguments: Any) -> None:
        try:
            handler(*arguments)
        except BaseException as error:
            raised.append(error)

    def poll(event: Any) -> None:
        event.data_in.user_interrupt = bool(raised)

    callbacks = highs.cbSimplexInterrupt, highs.cbIpmInterrupt
    for callback in callbacks:
        callback.subscribe(poll)
    signal.signal(signal.SIGINT, hold)
    try:
        highs.run()
    finally:
        signal.signal(signal.SIGINT, handler)
        for callback in callbacks:
            callback.unsubscribe(poll)
    if raised:
        raise raised[0]
