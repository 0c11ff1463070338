"""What past trips say about the next one's length, given its prediction."""

from collections.abc import Callable

import numpy as np

from ski_env.plumbing.checks import Floats, Ints
from ski_env.records import Trips
from ski_env.trip.setting import Setting

TRUSTS = (0.0, 0.5, 1.0)
GROUPS = (1, 2, 4, 8, 16)
LEAST_GROUP = 30  # rows
LEVELS = (np.arange(20) + 0.5) / 20  # the quantiles by which a form is judged
MOST_VALUES = 20_000  # per group; more are thinned to evenly spaced quantiles
_DRAWS = 20_000  # of a user's scenario
_KEY = 2**62 + 1  # of those draws; no seed is likely to give it

Belief = Callable[[int, int], Floats]
"""From a prediction and a horizon, the chance of each trip length from 1 up."""


def belief_in(setting: Setting) -> Belief:
    """The true posterior of the setting's trips where that is known, and else a learned one."""
    if setting.trips is None and setting.has_own_scenario:
        return _Drawn(setting)
    if setting.trips is None or setting.noisy:
        return setting.posterior
    if setting.is_past or setting.trips.predictions is None:
        return Past(setting.trips)
    return _Listed(setting.trips)


def is_true_in(setting: Setting, belief: Belief) -> bool:
    """Whether a belief is the posterior of the setting's trips. Of past trips, none is known."""
    if setting.is_past or (setting.trips is None and setting.has_own_scenario):
        return False
    truth, horizon = belief_in(setting), setting.horizon
    for days in 1, horizon // 2 + 1, horizon:
        own, true = (np.trim_zeros(each(days, horizon), "b") for each in (belief, truth))
        if not np.array_equal(own, true):
            return False
    return True


class Past:
    """A distribution of trip lengths, learned from earlier trips.

    Past rows are split into groups by their prediction. A new trip is like the rows of its group,
    each stretched by (its prediction / theirs) ** trust. The trust and the number of groups are
    those which, fitted on the first two thirds of the rows, best predict the last third. One
    group and no trust is the plain past distribution, which rows without predictions get.

    Attributes:
        trust: From 0, where a prediction only picks the group, to 1, where lengths scale with it.
        groups: The number of groups.
    """

    def __init__(self, trips: Trips) -> None:
        self._trips, self.trust, groups = trips, 0.0, 1
        predictions = np.ones_like(trips.days) if trips.predictions is None else trips.predictions
        if trips.predictions is not None and len(trips) >= 3:
            split = 2 * len(trips) // 3
            forms = [(t, g) for g in GROUPS for t in TRUSTS if g == 1 or split >= g * LEAST_GROUP]
            losses = [_loss(trips.days, predictions, split, *form) for form in forms]
            self.trust, groups = forms[int(np.argmin(np.round(losses, 12)))]
        self._edges = _edges(predictions, groups)
        self.groups = len(self._edges) + 1
        self.uses_prediction = self.trust > 0 or self.groups > 1
        rests = trips.days / predictions**self.trust  # what the prediction leaves unexplained
        group = self._edges.searchsorted(predictions)
        self._rests = [_counted(rests[group == g]) for g in range(self.groups)]

    def __call__(self, prediction: int, horizon: int) -> Floats:
        """The chance of each trip length from 1 up. Longer trips count as the horizon."""
        rests, counts = self._rests[self._edges.searchsorted(prediction)]
        days = np.clip(np.rint(rests * prediction**self.trust), 1, horizon).astype(int)
        return np.bincount(days, counts)[1:] / counts.sum()

    def learned_from(self, trips: Trips | None) -> bool:
        """Whether these are the very trips that it learned from."""
        return (
            trips is not None
            and np.array_equal(self._trips.days, trips.days)
            and np.array_equal(self._trips.given_or_medians(), trips.given_or_medians())
        )

    def __str__(self) -> str:
        if not self.uses_prediction:
            return "goes by past lengths alone"
        uses = []
        if self.groups > 1:
            uses.append(f"sorts trips into {self.groups} groups by their prediction")
        if self.trust > 0:
            uses.append(f"scales lengths by the prediction to the power {self.trust:g}")
        return " and ".join(uses)


class _Listed(Past):
    """The true posterior when rows are drawn at random: those that have this very prediction."""

    def __init__(self, trips: Trips) -> None:
        super().__init__(trips)  # for a prediction that no row has
        predictions = trips.given_or_medians()
        order = predictions.argsort()
        self._predictions, self._days = predictions[order], trips.days[order]
        self.uses_prediction = True

    def __call__(self, prediction: int, horizon: int) -> Floats:
        first, last = self._predictions.searchsorted([prediction, prediction + 1])
        if first == last:
            return super().__call__(prediction, horizon)
        return np.bincount(self._days[first:last].clip(max=horizon))[1:] / (last - first)

    def __str__(self) -> str:
        return "knows the rows that are drawn, and which prediction each has"


class _Drawn(Past):
    """What draws of a user's scenario say, since its posterior is not known."""

    def __init__(self, setting: Setting) -> None:
        episodes = setting.drawn(_KEY, 0, _DRAWS)
        super().__init__(Trips(episodes.trips, episodes.predictions))

    def __str__(self) -> str:
        form = super().__str__()
        return f"is not exact: it learned from {_DRAWS:,} draws of the scenario, and {form}"


def _edges(predictions: Ints, groups: int) -> Ints:
    """The highest prediction of each group but the last. No group is empty."""
    edges = np.unique(np.quantile(predictions, np.arange(1, groups) / groups, method="lower"))
    return edges[edges < predictions.max()]


def _counted(values: Floats) -> tuple[Floats, Ints]:
    """The distinct values and how often each occurs, thinned to at most MOST_VALUES."""
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) <= MOST_VALUES:
        return distinct, counts
    levels = (np.arange(MOST_VALUES) + 0.5) / MOST_VALUES
    return np.unique(np.sort(values)[(levels * len(values)).astype(int)], return_counts=True)


def _loss(days: Ints, predictions: Ints, split: int, trust: float, groups: int) -> float:
    """The mean quantile loss of log days on the rows from `split` on, fitted on those before."""
    rests = np.log(days) - trust * np.log(predictions)
    edges = _edges(predictions[:split], groups)
    group, total = edges.searchsorted(predictions), 0.0
    for g in range(len(edges) + 1):
        earlier, later = rests[:split][group[:split] == g], rests[split:][group[split:] == g]
        for level, quantile in zip(LEVELS, np.quantile(earlier, LEVELS), strict=True):
            total += np.maximum(level * (later - quantile), (1 - level) * (quantile - later)).sum()
    return total / (len(days) - split)
