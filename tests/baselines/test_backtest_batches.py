"""A row's prediction is made from the rows before it, so a batch of rows would show the future."""

import numpy as np
import pytest

import agents
import baselines
from agents.playing.network_agent import NetworkAgent

CALENDARS = np.random.default_rng(0).random((6, 12)) < 0.4
BACKTESTS = [{"durations": [9, 2, 30, 4, 1, 7]}, {"calendars": CALENDARS}]


class Looks:
    """Rents, and notes how many rows it is shown. Its claims are not to be taken on trust."""

    rows_apart = memoryless = deterministic = True

    def __init__(self):
        self.sizes, self.begun = set(), 0

    def reset_batch(self, infos, seeds):
        self.sizes.add(len(seeds))
        self.begun += len(seeds)

    def act_batch(self, observations, infos):
        self.sizes.add(len(observations))
        return np.zeros(len(observations), int)


@pytest.mark.parametrize("rows", BACKTESTS, ids=["trips", "calendars"])
def test_a_batched_policy_is_shown_one_row_at_a_time(rows):
    policy = Looks()
    own, rents = baselines.evaluate([policy, "shortest"], menu="transit", **rows)
    assert (policy.sizes, policy.begun) == ({1}, 6)
    np.testing.assert_allclose(own.ratios, rents.ratios)
    baselines.evaluate(policy, 5, menu="transit", **rows)  # drawn rows tell nothing of each other
    assert policy.sizes == {1, 5}


def test_a_subclass_of_our_agent_is_too():
    sizes, ours = set(), agents.load(name="general")

    class Mine(NetworkAgent):
        def choose(self, observations, masks, wanted):
            sizes.add(len(masks))
            return super().choose(observations, masks, wanted)

    mine = Mine("mine", ours.record, ours.weights)
    one, other = baselines.evaluate([mine, ours], menu="transit", **BACKTESTS[0])
    assert sizes == {1}
    np.testing.assert_array_equal(one.ratios, other.ratios)


@pytest.mark.parametrize(
    ("durations", "terms", "horizon"),
    [
        ([3, 4], {}, 1000),
        ([3, 900], {}, 1000),
        ([3, 1001], {}, 10_000),
        ([3, 4], {"horizon": 7}, 7),
        ([3, 4], {"episodes": 2}, 4),  # which draws as the environment does, and is no backtest
    ],
)
def test_a_backtests_horizon_does_not_tell_its_longest_trip(durations, terms, horizon):
    told = set()

    class Listens:
        def act_batch(self, observations, infos):
            told.update(infos["horizon"].tolist())
            return np.full(len(observations), 3)

    baselines.evaluate(Listens(), menu="ski", durations=durations, **terms)
    assert told == {horizon}
