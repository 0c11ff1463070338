"""The chance that each day of a trip is needed, from what the buyer knows.

One assumption fills in the rest: the longer a need has lasted, the longer it is likely to go on.
So past the expected days, the chance of day t falls as 1/t.
"""

import math
from dataclasses import dataclass

import numpy as np

from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats, Ints

SHORTER, WITHIN, LONGER = 0.1, 0.8, 0.1
"""The shares of trips that are shorter than a predicted range, within it, and longer."""
SPREAD = 1.25
"""One prediction p stands for the range from p / SPREAD to p * SPREAD."""


@dataclass(frozen=True, eq=False)
class Outlook:
    """The chance that each day is needed.

    Attributes:
        expected: The chances of the expected days, from day 1.
        scale: Any later day t has the chance scale / (t + shift).
        shift: See `scale`.
    """

    expected: Floats
    scale: float
    shift: float = 0.0

    def chances(self, covered: int, days: int) -> Floats:
        """The chances of so many days, after those covered."""
        early = self.expected[covered : covered + days]
        later = np.arange(covered + len(early), covered + days) + 1
        return np.append(early, self.scale / (later + self.shift))

    def renewals(self, first_days: Ints, length: int) -> Floats:
        """The chances of every `length`-th day, summed from each of these days past the expected.

        The sums have no end and are infinite. But their differences are finite, and only those
        matter to a choice, so the same infinite part is left out of each.
        """
        from scipy.special import digamma  # slow to import

        return -self.scale / length * digamma((first_days + self.shift) / length)


def unknown(menu: Menu) -> Outlook:
    """With nothing known, a trip is as likely as not to last as long again."""
    shortest = float(menu.days[0]) if menu.days[0] < math.inf else 1.0
    return Outlook(np.empty(0), shortest, shortest - 1)


def likely(shortest: int, longest: int) -> tuple[int, int]:
    """The range that a prediction stands for, in whole days."""
    if shortest == longest:
        return round(shortest / SPREAD), round(longest * SPREAD)
    return shortest, longest


def predicted(shortest: int, longest: int) -> Outlook:
    """Shorter trips are spread evenly in days, and those within the range evenly in log days."""
    shortest, longest = likely(shortest, longest)
    before = np.linspace(1, 1 - SHORTER, shortest)[:-1]
    progress = np.log(np.arange(shortest, longest + 1) / shortest)
    progress /= math.log((longest + 1) / shortest)
    return Outlook(np.append(before, LONGER + WITHIN * (1 - progress)), LONGER * (longest + 1))


def from_past(lengths: Floats, trips: int) -> Outlook:
    """From the chance of each length, as so many past trips show it.

    The next trip is as likely as any of them to be the longest of all, so it outlasts them with
    the chance 1 / (trips + 1).
    """
    outlasts = 1 / (trips + 1)
    at_least = lengths[::-1].cumsum()[::-1]
    return Outlook(outlasts + (1 - outlasts) * at_least, outlasts * (len(lengths) + 1))
