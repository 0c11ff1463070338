"""The paper's pair, over all predictions."""

import json
import tracemalloc

import cloudpickle
import numpy as np
import pytest
from typer.testing import CliRunner

import agents
import baselines
from baselines.cli import app
from baselines.registry import BUILT_IN
from baselines.scoring.terms import AuditTerms
from baselines.studies.frontier import frontier
from baselines.trip.auditing import Auditor
from ski_env import InputError
from tests import reference
from tests.support import INF, BlackBox

RENT_OR_BUY = [(1, 1), (INF, 10)]


def run(line):
    return CliRunner().invoke(app, line, catch_exceptions=False)


@pytest.mark.parametrize("billing", ["lazy", "upfront"])
@pytest.mark.parametrize("name", ["doubling-pred", "anand-pred"])
@pytest.mark.parametrize("menu", [[(1, 2), (4, 5), (11, 9)], [(1, 1), (3, 2.5), (INF, 12)]])
def test_the_pair_is_that_of_every_trip_with_every_prediction(menu, name, billing):
    days, upfront = range(1, 26), billing == "upfront"
    told = [*days, 26, 30, 38, 50, 68, 88, 125, 175, 250, 350, 475, 625, 2000, 10_000]
    table = np.array(
        [[reference.ratio(name, menu, t, p, 0.4, 0, upfront) for t in days] for p in told]
    )
    policy = f"{name}:lam=0.4"
    for given in [policy] if upfront else [policy, BlackBox(policy)]:
        certificate = baselines.certify(given, menu, horizon=25, billing=billing, samples=2)
        assert certificate.consistency == pytest.approx(table.diagonal().max())
        assert certificate.robustness == pytest.approx(table.max())
        row, column = np.argwhere(table > table.max() - 1e-9)[0]
        assert (certificate.worst_prediction, certificate.worst_days) == (told[row], days[column])
        np.testing.assert_allclose(certificate.worsts, table.max(axis=1))
        assert (certificate.broken, certificate.exact) == ("", given is policy)
        assert (certificate.robustness_ci95 == 0) == certificate.exact


class FailsOnce:
    """Buys on day 10, but on day 1 if the prediction is 17. It claims the bound of the former."""

    deterministic = True

    def __init__(self):
        self.batches = []

    def reset_batch(self, infos, seeds):
        self.batches.append(len(seeds))

    def act_batch(self, observations, infos):
        return ((infos["day"] >= 10) | (infos["prediction"] == 17)).astype(int)

    def guarantee(self, menu):
        return 1.9, 1.9


def test_a_policy_that_fails_at_one_prediction_only_is_found_in_one_batch():
    policy = FailsOnce()
    certificate = baselines.certify(policy, RENT_OR_BUY, horizon=40)
    assert (certificate.consistency, certificate.robustness) == (1.9, 10)
    assert (certificate.worst_prediction, certificate.worst_days) == (17, 1)
    assert certificate.broken.startswith(
        "With the prediction 17: FailsOnce breaks its stated robustness"
    )
    assert (
        certificate.method
        == "exact: one walk; all predictions from 1 to 40, and 14 past the horizon"
    )
    assert min(policy.batches) == 40 + 14
    others = baselines.certify(policy, RENT_OR_BUY, horizon=40, predictions=[18, 3, 16, 90, 3])
    assert (others.robustness, others.broken) == (1.9, "")
    assert others.predictions.tolist() == [3, 16, 18, 90]
    assert baselines.certify(policy, RENT_OR_BUY, 40, predictions=[90]).consistency is None
    assert baselines.certify(policy, RENT_OR_BUY, 40, robustness=2.5).robustness <= 2.5


class Tosses:
    """Buys on day 1 half of the time if the prediction is in `at`, and otherwise on day 10."""

    def __init__(self, at):
        self.at = at

    def reset_batch(self, infos, seeds):
        self.early = (seeds % 2 == 0) & np.isin(infos["prediction"], self.at)

    def act_batch(self, observations, infos):
        return ((infos["day"] >= 10) | self.early).astype(int)


def test_a_sampled_policy_gets_fewer_predictions_and_says_so():
    certificate = baselines.certify(Tosses(range(1, 101)), RENT_OR_BUY, horizon=100, samples=400)
    assert certificate.method.startswith("worst found at 21 of 100 predictions and 13 past the")
    assert certificate.predictions[[0, 1, 2, 19, 20]].tolist() == [1, 2, 3, 83, 100]
    # Day 1 costs 1 or 10. The interval is that of one among 21 x 100 means, or among 21.
    error = 4.5 / 400**0.5
    assert abs(certificate.robustness - 5.5) < certificate.robustness_ci95
    assert certificate.robustness_ci95 == pytest.approx(4.23 * error, rel=0.02)
    assert certificate.consistency_ci95 == pytest.approx(3.04 * error, rel=0.02)


def test_no_prediction_is_left_out_if_few_need_sampling_or_they_are_listed():
    rarely = baselines.certify(Tosses([37]), RENT_OR_BUY, horizon=100, samples=40)
    assert (rarely.worst_prediction, len(rarely.predictions)) == (37, 100 + 13)
    assert rarely.method.startswith("sampled: 32 equal walks") and "40 walks" in rarely.method
    listed = baselines.certify(Tosses(range(40)), RENT_OR_BUY, 30, predictions=range(1, 31))
    assert listed.method == "sampled: 1,000 walks; 30 predictions"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"predictions": []}, "the list is empty"),
        ({"predictions": 30}, "must be a list"),
        ({"predictions": ["soon"]}, "prediction"),
        ({"scenario": "spells"}, "Only one unbroken trip"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        baselines.certify("trust", "ski", **arguments)


@pytest.mark.usefixtures("in_empty_folder")
def test_the_command_prints_the_pair():
    line = "audit --menu day=1,buy=10 --horizon 20 --policy follow --prediction"
    printed = json.loads(run(f"{line} all --json --plot all.png").stdout)
    (row,) = printed["results"]
    assert (row["consistency"], row["robustness"], row["worst_prediction"]) == (1, 10, 10)
    assert printed["settings"]["prediction"] == "all"
    assert "follow 1.000 1.000 10.000 - 10 1" in " ".join(run(f"{line} all").stdout.split())
    for flags, cause in ("most", "a number of days or all"), ("all --forecast 0.5", "unbroken"):
        refused = run(f"{line} {flags}")
        assert (refused.exit_code, cause in refused.output) == (2, True)


@pytest.mark.usefixtures("in_empty_folder")
def test_a_frontier_has_any_policy_at_its_own_prediction():
    (audit,) = frontier(RENT_OR_BUY, 17, 20, randomized=False, policies=[FailsOnce()]).policies
    assert (audit.consistency, audit.worst) == (1, 10)
    line = "frontier --menu day=1,buy=10 --prediction 17 --horizon 20 --no-randomized"
    assert "shortest 2.000 1.700" in " ".join(run(f"{line} --policy shortest").stdout.split())


class TrustsTooFar(FailsOnce):
    """Buys on day 10, but on day 1 if the prediction is over 150."""

    guarantee = FailsOnce.guarantee

    def act_batch(self, observations, infos):
        return ((infos["day"] >= 10) | (infos["prediction"] > 150)).astype(int)


def test_the_robustness_counts_predictions_past_the_horizon():
    far = baselines.certify(TrustsTooFar(), RENT_OR_BUY, horizon=40)
    assert (far.robustness, far.beyond, far.beyond_prediction) == (10, 10, 200)
    assert (far.consistency, far.worst_prediction) == (1.9, 200)
    assert far.broken.startswith("With the prediction 200")
    assert json.loads(json.dumps(far.as_dict()))["beyond"] == 10
    listed = baselines.certify(TrustsTooFar(), RENT_OR_BUY, 40, predictions=[3])
    assert (listed.beyond, listed.beyond_prediction) == (None, None)
    assert baselines.certify("agent:name=paper", "cloud", 400).robustness >= 209


def test_the_map_holds_the_highest_ratio_of_each_cell_at_any_horizon():
    certificate = baselines.certify("doubling-pred", "transit", 300)
    (predictions, trips, highest), told = certificate.cells, certificate.predictions
    table = np.array([baselines.audit("doubling-pred", "transit", p, 300).ratios for p in told])
    expected = np.zeros(highest.shape)
    rows, columns = (
        predictions.searchsorted(told, "right"),
        trips.searchsorted(range(1, 301), "right"),
    )
    np.maximum.at(expected, np.ix_(rows - 1, columns - 1), table)
    np.testing.assert_allclose(highest, expected, 1e-6)
    axes = certificate.figure().axes[0]
    assert axes.lines[-1].get_xydata().tolist() == [[23, 6]]
    assert axes.get_xscale() == axes.get_yscale() == "log"
    assert baselines.certify("doubling", "ski", 3000).cells.highest.size <= 120 * 120


def test_the_far_predictions_reach_the_dearest_option_at_any_horizon():
    @baselines.algorithm
    def ninth(menu, prediction):
        while True:
            yield menu.plan(max(menu.reach(menu.opt(prediction) / 9), 1))

    assert baselines.certify(ninth, "cloud", 5).robustness == pytest.approx(1173 / 2.88)
    assert baselines.certify("follow", "cloud", 5).robustness == pytest.approx(1173 / 2.88)


def test_a_policy_that_fails_past_the_horizon_is_told_how_to_stay_within_it():
    class Tabled(FailsOnce):
        def act_batch(self, observations, infos):
            return np.zeros(41, int)[infos["prediction"]]

    with pytest.raises(InputError, match=r"raised IndexError.*predictions=range\(1, 41\)"):
        baselines.certify(Tabled(), RENT_OR_BUY, horizon=40)
    assert baselines.certify(Tabled(), RENT_OR_BUY, 40, predictions=range(1, 41)).robustness == 4


@pytest.mark.parametrize("name", [n for n, kind in BUILT_IN.items() if not kind.uses_prediction])
def test_a_policy_that_is_audited_once_does_ignore_the_prediction(name):
    worsts = [baselines.audit(name, RENT_OR_BUY, days, 30).worst for days in (1, 9, 11, 99)]
    assert baselines.certify(name, RENT_OR_BUY, 30).worsts.tolist() == worsts[:1] * 44
    assert len(set(worsts)) == 1


@pytest.mark.parametrize(
    ("policy", "options", "horizon"),
    [("randomized-pred", 15, 50_000), ("agent:name=balanced", 150, 15_000)],
)
def test_the_estimate_of_the_work_counts_the_menu(policy, options, horizon):
    with pytest.raises(InputError, match="hours"):
        baselines.certify(policy, [(d, d**0.7) for d in range(1, options + 1)], horizon)


def test_weighted_states_on_a_long_menu_come_in_small_batches():
    def even(rows):
        if rows[0, 1] > np.log(160):  # by this day, the weight of every option is waiting
            raise MemoryError(tracemalloc.get_traced_memory()[1])
        return np.zeros((len(rows), 150))

    tracemalloc.start()
    with pytest.raises(InputError) as stopped:
        baselines.certify(agents.wrap(even, sample=True), [(d, d**0.7) for d in range(1, 151)], 500)
    tracemalloc.stop()
    assert stopped.value.__cause__.args[0] < 300e6


@pytest.mark.parametrize(
    ("policy", "horizon"), [("doubling", 10**6), (FailsOnce(), 200_000), (BlackBox("trust"), 9000)]
)
def test_hours_of_work_are_refused_unless_the_predictions_are_listed(policy, horizon):
    with pytest.raises(InputError, match=r"hours. List some, as in predictions="):
        baselines.certify(policy, RENT_OR_BUY, horizon)
    if policy == "doubling":
        assert baselines.certify(policy, RENT_OR_BUY, horizon, predictions=[3]).exact


def test_a_sampled_policys_walks_are_not_kept_for_every_prediction():
    class Tossing:
        def reset_batch(self, infos, seeds):
            self.buys = seeds % 2

        def act_batch(self, observations, infos):
            return self.buys | (infos["day"] > 1)

    auditor = Auditor("tossing", Tossing(), AuditTerms(RENT_OR_BUY, 1, horizon=1000).checked())
    assert not any(auditor.unsampled(range(1, 1001)))
    assert len(cloudpickle.dumps(auditor)) < 200_000  # their walks would take 8 MB


def test_weighted_states_take_few_predictions_where_all_would_be_slow():
    class Buys:
        def act_batch(self, observations, infos):
            return np.ones(len(observations), int)

        def act_probabilities(self, observations, infos):
            return np.tile([0, 1], (len(observations), 1))

    certificate = baselines.certify(Buys(), RENT_OR_BUY, 30_000)
    assert certificate.method.startswith("worst found at 24 of 30,000 predictions and 12 past")
    assert certificate.exact
