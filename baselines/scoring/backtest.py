"""Replaying a user's rows: policies are fitted on the first ones, and scored on the rest."""

from abc import ABC, abstractmethod
from collections.abc import Sequence, Sized
from typing import Any, ClassVar

from baselines.policy import extras, fitted
from ski_env.plumbing.checks import InputError, number

FIT_SHARE = 0.7
LEAST_ROWS_TO_FIT = 20
"""With fewer rows, nothing is set aside unless a policy cannot do without."""


class Backtest(ABC):
    """The split of a setting's rows for some policies.

    Attributes:
        first: How many rows are set aside to fit on.
    """

    rows_are: ClassVar[str]
    """What to call the rows."""
    needs: ClassVar[str]
    """The arguments that ask for a backtest, in words."""

    def __init__(self, setting: Any, policies: Sequence[Any], fit_share: float | None) -> None:
        self.setting, rows = setting, self.rows(setting)
        self.learners = [policy for policy in policies if extras(policy).needs_fit]
        must_fit = any(map(self._needs_rows_aside, self.learners))
        if fit_share is None:
            may_fit = self.learners and len(rows) >= LEAST_ROWS_TO_FIT
            fit_share = FIT_SHARE if must_fit or may_fit else 0
        self.first = rows_to_fit(rows, number("fit_share", fit_share, 0, 1))
        if self.first == len(rows) or (must_fit and not self.first):
            raise InputError(
                f"Fitting on {fit_share:.0%} of {len(rows):,} {self.rows_are} leaves no "
                f"{self.rows_are} to {'score' if self.first else 'fit on'}."
            )
        self._known = self._earlier()

    @classmethod
    def applies(cls, setting: Any, episodes: int | None) -> bool:
        """Whether `evaluate` replays the setting's rows, and does not draw from them."""
        return episodes is None and cls.rows(setting) is not None and not setting.noisy

    @staticmethod
    @abstractmethod
    def rows(setting: Any) -> Any:
        """The setting's listed rows, or None."""

    @staticmethod
    def blinded(setting: Any) -> Any:
        """A setting that was given no horizon, with one that tells nothing of the later rows."""
        return setting

    def _needs_rows_aside(self, learner: Any) -> bool:
        return True

    @abstractmethod
    def _earlier(self) -> Any:
        """A setting with all that the policies may know: the rules and the first rows."""

    def fit(self, policy: Any) -> Any:
        """The policy as it plays the later rows."""
        return fitted(policy, self._known)

    @abstractmethod
    def later(self) -> Any:
        """The rows to score on, in the form that the contest's `parts` takes."""


def rows_to_fit(trips: Sized, share: float) -> int:
    """How many of the first rows make up this share."""
    return int(share * len(trips) + 1e-9)
