"""What an audit is asked."""

from typing import Any, NamedTuple

from ski_env.common.given import as_menu
from ski_env.menu import Menu
from ski_env.plumbing.checks import as_prediction, whole

PREDICTION = 30


def log_spaced(longest: int, count: int) -> list[int]:
    """So many whole days from 1 to `longest`, spread evenly in log days, without the repeats."""
    return sorted({round(longest ** (i / (count - 1))) for i in range(count)})


class AuditTerms(NamedTuple):
    """The arguments of `baselines.audit`, which documents them. Each problem reads its own."""

    menu: Menu
    prediction: Any
    forecast: Any = None
    horizon: int | None = None
    billing: str = "lazy"
    robustness: float | None = None
    samples: int = 1000
    seed: int = 0
    progress: bool = False

    def checked(self) -> "AuditTerms":
        """The same, with the menu read and the prediction in whole days."""
        return self._replace(
            menu=as_menu(self.menu),
            prediction=as_prediction(self.prediction),
            samples=whole("samples", self.samples, 2),
        )
