"""What a policy is expected to spend by each day of a trip, on one menu.

A policy learns only that the trip goes on, so one walk to the horizon prices every length.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from baselines import schedule
from baselines.players import GamePlayer, Player
from baselines.policy import NotIntegrable, as_key
from baselines.scoring.contest import policy_seeds, spans
from baselines.scoring.results import t95
from baselines.trip.playing import billed, walked
from baselines.trip.states import REPEATS, ROUNDING, expected_payments, intervals
from ski_env.plumbing.checks import Floats

PROBES = 32
"""Walks with different seeds that must agree, before a policy is assumed deterministic."""
CHECKS = 3
"""The same for one that claims to be, before it is believed."""
AT_ONCE = 2**23
"""The most that a batch's walks, times the days and options of each, may be."""
FEWEST_STATES, MOST_SHARING = 4, 60
"""A day's weighted states number `samples` in all. They are shared among the repeats, and among
at most so many predictions; but no repeat gets fewer than so many."""


class Spending(NamedTuple):
    """The mean spending by each day, and how well that is known."""

    spent: Floats
    method: str
    ci95: Floats | None = None
    accuracy: float = 0.0
    exact: bool = False


class Walks:
    """One player's walks. They are numbered, and the number decides the seed."""

    def __init__(self, player: Player, upfront: bool, seed: int) -> None:
        self.player, self.upfront, self._key = player, upfront, as_key(seed)
        self.menu, self.horizon = player.rules.menu, player.rules.horizon
        self._batch = max(1, AT_ONCE // (self.horizon + 2 * len(self.menu)))
        self._whole_plans = upfront and player.offers.appends_plans
        self._shielded = player.rules.robustness is not None
        self._first_walks: dict[int, int] = {}  # their hashes, where seeds disagreed

    @property
    def weighs(self) -> bool:
        """Whether the policy is audited by weighted states."""
        offers = self.player.offers
        states_payments = offers.payments and not self._shielded
        return bool(offers.act_probabilities) and not (states_payments or self._whole_plans)

    def unsampled(self, predictions: Sequence[int], samples: int) -> Iterator[Spending | None]:
        """The spending at each prediction; or None, where it takes many walks to find."""
        claimed = self.player.offers.deterministic
        states = max(samples // REPEATS // min(len(predictions), MOST_SHARING), FEWEST_STATES)
        batch = max(1, self._batch // (REPEATS * states)) if self.weighs else self._batch
        for start, stop in spans(len(predictions), batch):
            known = {each: self._stated(each) for each in predictions[start:stop]}
            unknown = [each for each, spending in known.items() if spending is None]
            if unknown and self.weighs:
                known |= self._weighed(unknown, states)
            elif unknown and claimed in (True, None):
                known |= self._repeated(unknown, min(CHECKS if claimed else PROBES, samples))
            yield from known.values()

    def seconds_a_day(self) -> float:
        """About the time that `unsampled` takes for each day of each prediction."""
        offers = self.player.offers
        if self.weighs:
            return 1e-6 * REPEATS * FEWEST_STATES
        if offers.payments:  # which for an agent take a pass of its network
            return 1e-6 if offers.act_probabilities and offers.uses_prediction else 2e-8
        if offers.deterministic is False:
            return 0.0
        trial = self._walks([1], range(CHECKS), min(self.horizon, 1000))
        walks = CHECKS if offers.deterministic or (trial != trial[0]).any() else PROBES
        return walks * (1e-7 if offers.act_batch or offers.skips_covered_days else 4e-6)

    def _stated(self, prediction: int) -> Spending | None:
        """The spending that the policy works out itself, if it can and no shield changes it."""
        offers, shielded = self.player.offers, self._shielded
        if not offers.payments or (shielded and not offers.deterministic):
            return None
        try:  # even under a shield, as this may test the claim to be deterministic
            spent = offers.payments(self.menu, prediction, self.horizon, self.upfront).cumsum()
        except NotIntegrable:
            return None
        if shielded:
            return None
        if offers.accuracy:
            method = f"integrated over the draw, to {offers.accuracy:g}"
            return Spending(spent, method, accuracy=offers.accuracy)
        method = "exact: one walk" if offers.deterministic else "exact: integrated"
        return Spending(spent, method, exact=True)

    def _weighed(self, predictions: list[int], states: int) -> dict[int, Spending]:
        """The spending at these predictions, from so many weighted states a day."""
        # An option's weight waits in memory for as many days as it lasts.
        waiting = 1 + int(self.menu.days[self.menu.days < self.horizon].sum())
        states = min(states, max(FEWEST_STATES, AT_ONCE // (REPEATS * waiting)))
        work = partial(expected_payments, self.player, predictions, states, self._key)
        paid, thinned = self.player.batch(work)
        repeats = paid.cumsum(axis=2)
        spent = repeats.mean(axis=1)
        # Repeats that were not thinned can still differ, if the policy's answers do.
        agree = np.isclose(repeats, spent[:, None], ROUNDING, 0).all(axis=(1, 2))
        exact, ci95 = agree & ~thinned.any(axis=1), intervals(repeats)
        method = f"sampled: {REPEATS} repeats of {states:,} weighted states a day"
        return {
            prediction: Spending(spent[i], "exact: weighted states", exact=True)
            if exact[i]
            else Spending(spent[i], method, ci95[i])
            for i, prediction in enumerate(predictions)
        }

    def _repeated(self, predictions: list[int], probes: int) -> dict[int, Spending]:
        """The spending at those predictions where so many seeds all give the same walk."""
        first = dict(zip(predictions, self._walks(predictions, [0], self.horizon), strict=True))
        for number in range(1, probes):
            if not first:
                break
            again = self._walks(list(first), [number], self.horizon)
            for prediction, spent in zip(list(first), again, strict=True):
                if (spent != first[prediction]).any():
                    self._first_walks[prediction] = hash(first.pop(prediction).tobytes())
        exact = bool(self.player.offers.deterministic)
        assumed = f"assumed deterministic: one walk, the same for {probes} seeds"
        method = "exact: one walk" if exact else assumed
        return {each: Spending(spent, method, exact=exact) for each, spent in first.items()}

    def sampled(self, prediction: int, count: int, days: int) -> Spending:
        """The mean of so many walks, each of so many days."""
        (first,) = self._walks([prediction], [0], days)
        total, squares = np.zeros((2, days))  # of the differences from the first walk
        for start, stop in spans(count - 1, self._batch):
            differences = self._walks([prediction], range(start + 1, stop + 1), days) - first
            total += differences.sum(axis=0)
            squares += np.square(differences).sum(axis=0)
        variance = np.maximum(squares - total**2 / count, 0) / (count - 1)
        method = f"sampled: {count:,} walks"
        replays = {hash(first.tobytes()), hash(self._walks([prediction], [0], days).tobytes())}
        if days == self.horizon and prediction in self._first_walks:
            replays.add(self._first_walks[prediction])
        if len(replays) > 1:
            # It has randomness of its own; or it remembers, and then the walks are not independent.
            method += " in a row, which its seed does not repeat"
        return Spending(first + total / count, method, t95(count) * np.sqrt(variance / count))

    def _walks(self, at: Sequence[int], numbers: Sequence[int], days: int) -> Floats:
        """The spending by each day: of one walk at many predictions, or of many walks at one."""
        predictions, seeds = np.broadcast_arrays(at, policy_seeds(self._key, np.array(numbers)))
        played: Floats | list[None] = [None] * len(seeds)
        if isinstance(self.player, GamePlayer):
            bought = walked(self.player, predictions, seeds, days)
            played = np.where(bought < 0, 0.0, self.menu.costs[bought])
        paid = [
            billed(row, partial(self._scheduled, prediction, seed, days), self._whole_plans)
            for row, prediction, seed in zip(played, predictions, seeds, strict=True)
        ]
        return np.cumsum(paid, axis=1)

    def _scheduled(self, prediction: int, seed: int, days: int, upfront: bool) -> Floats:
        """The payment on each day, by the policy's own schedule."""
        runs = self.player.policy.schedule(self.menu, int(prediction), self.horizon, int(seed))
        return schedule.payments(runs, self.menu, days, upfront)
