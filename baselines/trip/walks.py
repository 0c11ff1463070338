"""What a policy is expected to spend by each day of a trip, on one menu.

A policy learns only that the trip goes on, so one walk to the horizon prices every length.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from baselines import schedule
from baselines.algorithms.written import Written
from baselines.claims import is_ours, plays_as_built_in
from baselines.players import BatchedPlayer, GamePlayer, Player
from baselines.policy import NotIntegrable, as_key
from baselines.scoring.contest import policy_seeds, spans
from baselines.scoring.results import t95
from baselines.trip.chances import Chances, plays_by_them
from baselines.trip.playing import billed, walked
from baselines.trip.states import REPEATS, ROUNDING, expected_payments, intervals
from ski_env.plumbing.checks import Floats

CHECKS, PROBES = 3, 32
"""The fewest walks that must agree at a prediction: for a policy that claims to be deterministic,
before it is believed; and for one that claims nothing, before it gets no more."""
AT_ONCE = 2**23
"""The most that a batch's walks or states, times the numbers that each needs, may be."""
FEWEST_STATES, MOST_SHARING = 4, 60
"""Thinned states number `samples` a day in all. They are shared among the repeats, and among at
most so many predictions; but no repeat gets fewer than so many."""
UNTHINNED_WORK = 250
"""No state is dropped while a day's states, times the options, are at most `samples` times this."""


class Spending(NamedTuple):
    """The mean spending by each day, and how well that is known. `Audit` describes the fields."""

    spent: Floats
    method: str
    ci95: Floats | None = None
    accuracy: Floats | float = 0.0
    samples: float = math.inf
    exact: bool = False


class Walks:
    """One player's walks. They are numbered, and the number decides the seed.

    Attributes:
        chances: What to weigh states by; or None, if the policy is not audited so.
        is_written: Whether it is a written algorithm, which `bounded` can audit.
    """

    def __init__(self, player: Player, upfront: bool, seed: int) -> None:
        self.player, self.upfront, self._key = player, upfront, as_key(seed)
        self.menu, self.horizon, offers = player.rules.menu, player.rules.horizon, player.offers
        self._batch = max(1, AT_ONCE // (self.horizon + 2 * len(self.menu)))
        self._whole_plans = upfront and offers.appends_plans
        self._shielded = player.rules.robustness is not None
        self._is_built_in = plays_as_built_in(player.policy)
        is_shipped = self._is_built_in and is_ours(type(player.policy))
        self._ignores_prediction = is_shipped and not offers.uses_prediction
        self._first_walks: dict[int, int] = {}  # their hashes, where seeds disagreed
        self._why_walked = ""
        self._payments = None if self._shielded else offers.payments
        self.is_written = isinstance(player.policy, Written) and self._payments is not None
        self.chances = None
        is_priced_otherwise = self._payments or self._whole_plans
        if offers.act_probabilities and isinstance(player, GamePlayer) and not is_priced_otherwise:
            self.chances = Chances(player)

    def unsampled(self, predictions: Sequence[int], samples: int) -> Iterator[Spending | None]:
        """The spending at each prediction; or None, where it takes many walks to find."""
        count, claimed = len(predictions), self.player.offers.deterministic
        if self._ignores_prediction and count > 1:
            yield from [*self.unsampled(predictions[:1], samples)] * count
            return
        if self.chances and not self._is_built_in:
            check = partial(plays_by_them, self.chances, np.array(predictions), samples, self._key)
            if not self.player.batch(check):
                self.chances = None
                self._why_walked = ", as its play belies the chances that it states"
        if self.chances:
            yield from self._weighed(self.chances, predictions, samples)
            return
        if self._shielded and claimed and (payments := self.player.offers.payments):
            payments(self.menu, predictions[0], self.horizon, False)  # which may test that claim
        for start, stop in spans(count, self._batch):
            known = {each: self._stated(each) for each in predictions[start:stop]}
            unknown = [each for each, spending in known.items() if spending is None]
            if unknown and claimed in (True, None) and not self._why_walked:
                known |= self._repeated(unknown, self._walks_to_agree(samples, count))
            yield from known.values()

    def hours(self, predictions: int, most_sampled: int, samples: int) -> float:
        """About the time that so many predictions take, of which only so many would be sampled."""
        offers, options = self.player.offers, len(self.menu)
        a_walk = 1e-7 * (1 + options / 10) if isinstance(self.player, BatchedPlayer) else 4e-6
        # Seconds for each day of a prediction, as measured on one core.
        if self.chances:
            seconds = REPEATS * _few_states(samples, predictions) * options * 7e-8
        elif self._payments:
            seconds = self._seconds_to_state()
        elif offers.deterministic is False:
            seconds = samples * a_walk * most_sampled / predictions
        else:
            seconds = self._walks_to_agree(samples, predictions) * a_walk
        return (seconds * self.horizon + 5e-5) * predictions / 3600

    def _seconds_to_state(self) -> float:
        offers, options = self.player.offers, len(self.menu)
        if self._ignores_prediction or (self.player.compiled and offers.deterministic):
            return 3e-8
        if self.is_written:
            runs = len(self.player.policy.schedule(self.menu, 1, self.horizon, 0))
            return (3e-8 + 2e-6 * runs / self.horizon) * (4 if offers.deterministic else 300)
        if self.player.compiled:  # it lists a schedule for each value that OPT takes
            return 3e-8 + 1e-5 * len(np.unique(self.menu.opts(self.horizon))) / self.horizon
        return options * (3e-7 if offers.act_probabilities else 4e-8)  # a network, or a solver

    def _stated(self, prediction: int) -> Spending | None:
        """The spending that the policy works out itself, if it can and no shield changes it."""
        if not self._payments:
            return None
        try:
            return self._as_stated(
                self._payments(self.menu, prediction, self.horizon, self.upfront)
            )
        except NotIntegrable:
            return None

    def bounded(self, prediction: int, enough: Floats, rough: bool) -> Spending:
        """A written algorithm's spending. `Written.bounded_payments` describes the arguments."""
        terms = self.menu, prediction, self.upfront, enough, rough
        payments, unsure = self.player.policy.bounded_payments(*terms)
        spending = self._as_stated(payments)
        return spending._replace(accuracy=np.maximum(unsure, spending.accuracy))

    def _as_stated(self, payments: Floats) -> Spending:
        offers, spent = self.player.offers, payments.cumsum()
        if offers.accuracy:
            method = f"integrated over the draw, to {offers.accuracy:g}"
            return Spending(spent, method, accuracy=offers.accuracy)
        method = "exact: one walk" if offers.deterministic else "exact: integrated"
        return Spending(spent, method, exact=True)

    def _weighed(
        self, chances: Chances, predictions: Sequence[int], samples: int
    ) -> Iterator[Spending]:
        """The spending at each prediction, by weighted states."""
        count, options = len(predictions), len(self.menu)
        # A state's weight waits in memory for as many days as each option lasts.
        waiting = int(self.menu.days[self.menu.days < self.horizon].sum())
        room = AT_ONCE // (REPEATS * (self.horizon + waiting + 8 * options))
        few = min(_few_states(samples, count), max(room, FEWEST_STATES))
        many = max(few, min(samples * UNTHINNED_WORK // (REPEATS * count * options), 4 * room))
        thinned_method = f"sampled: {REPEATS} repeats of {few:,} weighted states a day"
        for start, stop in spans(count, max(1, 4 * room // max(many, 4 * few))):
            terms = chances, predictions[start:stop], few, many, self._key
            paid, thinned = self.player.batch(partial(expected_payments, *terms))
            repeats = paid.cumsum(axis=2)
            spent = repeats.mean(axis=1)
            # Repeats that were not thinned can still differ, if the policy's answers do.
            agree = np.isclose(repeats, spent[:, None], ROUNDING, 0).all(axis=(1, 2))
            exact, ci95 = agree & ~thinned.any(axis=1), intervals(repeats)
            for i in range(stop - start):
                if exact[i]:
                    yield Spending(spent[i], "exact: weighted states", exact=True)
                else:
                    yield Spending(spent[i], thinned_method, ci95[i])

    def _walks_to_agree(self, samples: int, predictions: int) -> int:
        """At each of so many predictions. Few of those share `samples` walks, where they help."""
        policy, shared = self.player.policy, samples // predictions
        if not self.player.offers.deterministic:
            return min(max(PROBES, shared), samples)
        if self._is_built_in and getattr(policy, "rows_apart", False):
            return 1  # no code of a user's has a part in it
        return max(CHECKS, shared) if isinstance(self.player, BatchedPlayer) else CHECKS

    def _repeated(self, predictions: list[int], count: int) -> dict[int, Spending]:
        """The spending at those predictions where so many seeds all give the same walk."""
        first = dict(zip(predictions, self._walks(predictions, [0], self.horizon), strict=True))
        at_once = self._batch // len(first) if isinstance(self.player, BatchedPlayer) else 1
        for start, stop in spans(count - 1, at_once):
            if not first:
                break
            at, numbers = np.meshgrid(list(first), range(start + 1, stop + 1))
            again = self._walks(at.ravel(), numbers.ravel(), self.horizon).reshape(*at.shape, -1)
            for prediction, walks in zip(list(first), again.swapaxes(0, 1), strict=True):
                if (walks != first[prediction]).any():
                    self._first_walks[prediction] = hash(first.pop(prediction).tobytes())
        if self.player.offers.deterministic:
            return {p: Spending(spent, "exact: one walk", exact=True) for p, spent in first.items()}
        method = f"sampled: {count:,} equal walks; declare it deterministic for an exact audit"
        no_spread = np.zeros(self.horizon)
        return {p: Spending(spent, method, no_spread, samples=count) for p, spent in first.items()}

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
        ci95 = t95(count) * np.sqrt(variance / count)
        return Spending(first + total / count, method + self._why_walked, ci95, samples=count)

    def _walks(self, at: ArrayLike, numbers: ArrayLike, days: int) -> Floats:
        """The spending by each day, with a row for each prediction and number of a walk."""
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


def _few_states(samples: int, predictions: int) -> int:
    return max(samples // REPEATS // min(predictions, MOST_SHARING), FEWEST_STATES)
