"""Predicting each trip from the earlier ones only.

The rows are cut into stages that grow by a fixed factor. At the start of each, a model is fitted
afresh to the trips known by then; what kind each column is, and which are used, is decided from
those trips too. So nothing in a row can reach the prediction for an earlier one.

With start dates, a trip is known once it has ended. Long trips then enter late, so early
predictions run short. Without them every earlier row counts as known, which flatters the forecast
where trips overlap. The first row, which has nothing to learn from, gets 1.
"""

from collections.abc import Callable, Iterator

import numpy as np

from agents.forecast.features import Feature, Unusable
from ski_env.plumbing.checks import Floats, Ints
from ski_env.records import Trips

MIN_ROWS = 30
"""With fewer trips to learn from, the prediction is their median."""
MAX_ROWS = 50_000
"""A model learns from at most this many of the latest trips."""
GROWTH = 1.25
"""A model is fitted again each time the log has grown by this factor."""


def _stages(days: Ints, begun: Ints | None) -> Iterator[tuple[Ints, Ints]]:
    """The rows that each model may learn from, and the rows that it predicts."""
    # Without dates, every trip ends on day 0 and begins on day 1, so all earlier rows are known.
    ended = np.zeros_like(days) if begun is None else begun + days - 1
    begun = np.ones_like(days) if begun is None else begun
    # A row goes to the latest stage whose trips had all ended, which matters if rows are unsorted.
    knowns: list[Ints] = []
    stage = np.full(len(days), -1)
    position = 1
    while position < len(days):
        known = np.flatnonzero(ended[:position] < begun[position])[-MAX_ROWS:]
        if len(known):
            stage[position:][begun[position:] > ended[known].max()] = len(knowns)
            knowns.append(known)
        position = position + 1 if position < MIN_ROWS else int(position * GROWTH)
    for i, known in enumerate(knowns):
        if len(rows := np.flatnonzero(stage == i)):
            yield known, rows


def walk_forward(
    days: Ints,
    begun: Ints | None,
    features: dict[int, Feature],
    advance: Callable[[int], None],
) -> tuple[Ints, dict[int, str]]:
    """The predictions, and why the last model did not use some of the features."""
    medians = Trips(days).earlier_medians()
    predictions = np.ones(len(days))
    unused = dict.fromkeys(features, f"learning starts after {MIN_ROWS} finished trips")
    for known, rows in _stages(days, begun):
        blocks, categorical = [], []
        if len(known) >= MIN_ROWS:
            unused = {}
            for i, feature in features.items():
                try:
                    values, is_category = feature.encode(known, days)
                except Unusable as why:
                    unused[i] = str(why)
                else:
                    blocks.append(values[np.append(known, rows)])
                    categorical += [is_category] * values.shape[1]
        if blocks:
            predictions[rows] = _fit_and_predict(np.hstack(blocks), days[known], categorical)
        else:
            predictions[rows] = medians[rows] if begun is None else np.median(days[known])
        advance(len(rows))
    return np.rint(predictions).astype(np.int64), unused


def _fit_and_predict(values: Floats, days: Ints, categorical: list[bool]) -> Floats:
    """Learn the median of log `days` from the first rows of `values`, and predict the rest."""
    from sklearn.ensemble import HistGradientBoostingRegressor
    from threadpoolctl import threadpool_limits  # type: ignore[import-untyped]

    model = HistGradientBoostingRegressor(
        loss="absolute_error",
        max_iter=60,
        max_leaf_nodes=16,
        min_samples_leaf=min(30, len(days) // 6),
        categorical_features=categorical,
        early_stopping=False,
        random_state=0,
    )
    with threadpool_limits(1, "openmp"):  # on tables this small, threads mostly wait
        logs = model.fit(values[: len(days)], np.log(days)).predict(values[len(days) :])
    return np.clip(np.exp(logs), days.min(), days.max())
