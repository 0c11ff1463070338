"""What a policy is expected to spend by each day of a trip, on one menu.

A policy learns only that the trip goes on, so one walk to the horizon prices every length.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from baselines import schedule
from baselines.players import GamePlayer, Player
from baselines.policy import NotIntegrable, as_key
from baselines.scoring.contest import policy_seeds, spans
from baselines.scoring.results import t95
from baselines.trip.playing import walked
from ski_env.plumbing.checks import Floats

PROBES = 32
"""Walks with different seeds that must agree, before a policy is assumed deterministic."""
CHECKS = 3
"""The same for one that claims to be, before it is believed."""
AT_ONCE = 2**23
"""The most that a batch's walks, times the days and options of each, may be."""


class Spending(NamedTuple):
    """The mean spending by each day, and how well that is known."""

    spent: Floats
    method: str
    ci95: Floats | None = None
    accuracy: float = 0.0


class Walks:
    """One player's walks. They are numbered, and the number decides the seed."""

    def __init__(self, player: Player, upfront: bool, seed: int) -> None:
        self.player, self.upfront, self._key = player, upfront, as_key(seed)
        self.menu, self.horizon = player.rules.menu, player.rules.horizon
        self._batch = max(1, AT_ONCE // (self.horizon + 2 * len(self.menu)))
        self._first_walks: dict[int, Floats] = {}  # of the predictions at which seeds disagreed

    def exact(self, predictions: Sequence[int], samples: int) -> Iterator[Spending | None]:
        """The spending at each prediction; or None, where it has to be sampled."""
        probes = min(CHECKS if self.player.offers.deterministic else PROBES, samples)
        for start, stop in spans(len(predictions), self._batch):
            found = {own: self._stated(own) for own in predictions[start:stop]}
            unknown = [own for own, spending in found.items() if spending is None]
            if unknown and self.player.offers.deterministic in (True, None):
                found |= self._repeated(unknown, probes)
            yield from (found[own] for own in predictions[start:stop])

    def _stated(self, prediction: int) -> Spending | None:
        """The spending that the policy works out itself, if it can and no shield changes it."""
        offers, shielded = self.player.offers, self.player.rules.robustness is not None
        if not offers.payments or (shielded and not offers.deterministic):
            return None
        try:  # even under a shield, as this may test the claim to be deterministic
            payments = offers.payments(self.menu, prediction, self.horizon, self.upfront)
        except NotIntegrable:
            return None
        if shielded:
            return None
        if offers.accuracy:
            method = f"integrated over the draw, to {offers.accuracy:g}"
        else:
            method = "exact: one walk" if offers.deterministic else "exact: integrated"
        return Spending(payments.cumsum(), method, accuracy=offers.accuracy)

    def _repeated(self, predictions: list[int], probes: int) -> dict[int, Spending]:
        """The spending at those predictions where so many seeds all give the same walk."""
        method = f"assumed deterministic: one walk, the same for {probes} seeds"
        if self.player.offers.deterministic:
            method = "exact: one walk"
        first = dict(zip(predictions, self._walks(predictions, [0], self.horizon), strict=True))
        for number in range(1, probes):
            if not first:
                break
            again = self._walks(list(first), [number], self.horizon)
            for prediction, spent in zip(list(first), again, strict=True):
                if (spent != first[prediction]).any():
                    self._first_walks[prediction] = first.pop(prediction)
        return {prediction: Spending(spent, method) for prediction, spent in first.items()}

    def sampled(self, prediction: int, count: int, days: int) -> Spending:
        """The mean of so many walks, each of so many days."""
        if prediction in self._first_walks:
            first = self._first_walks[prediction][:days]
        else:
            (first,) = self._walks([prediction], [0], days)
        total, squares = np.zeros((2, days))  # of the differences from the first walk
        for start, stop in spans(count - 1, self._batch):
            differences = self._walks([prediction], range(start + 1, stop + 1), days) - first
            total += differences.sum(axis=0)
            squares += np.square(differences).sum(axis=0)
        variance = np.maximum(squares - total**2 / count, 0) / (count - 1)
        method = f"sampled: {count:,} walks"
        if (self._walks([prediction], [0], days) != first).any():
            # It has randomness of its own; or it remembers, and then the walks are not independent.
            method += " in a row, which its seed does not repeat"
        return Spending(first + total / count, method, t95(count) * np.sqrt(variance / count))

    def _walks(self, at: Sequence[int], numbers: Sequence[int], days: int) -> Floats:
        """The spending by each day: of one walk at many predictions, or of many walks at one."""
        predictions, seeds = np.broadcast_arrays(at, policy_seeds(self._key, np.array(numbers)))
        whole_plans = self.upfront and self.player.offers.appends_plans

        def scheduled(i: int, upfront: bool) -> Floats:
            terms = self.menu, int(predictions[i]), self.horizon, int(seeds[i])
            return schedule.payments(self.player.policy.schedule(*terms), self.menu, days, upfront)

        if not isinstance(self.player, GamePlayer):
            return np.cumsum([scheduled(i, whole_plans) for i in range(len(seeds))], axis=1)
        bought = walked(self.player, predictions, seeds, days)
        paid = np.where(bought < 0, 0.0, self.menu.costs[bought])
        for i in range(len(seeds)) if whole_plans else ():
            # A subclass has the plans that it inherits only if it buys just those.
            if np.allclose(paid[i], scheduled(i, False), 1e-9, 0):
                paid[i] = scheduled(i, True)
        return paid.cumsum(axis=1)
