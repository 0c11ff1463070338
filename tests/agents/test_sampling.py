"""The audit by weighted states, against every path of the real environment."""

import copy

import gymnasium as gym
import numpy as np
import pytest
import torch
from sb3_contrib import MaskablePPO, RecurrentPPO
from stable_baselines3 import PPO

import agents
import baselines
from baselines.studies.frontier import frontier
from baselines.trip.states import thin
from ski_env import InputError

FINITE = [(1, 1), (2, 1.7), (5, 3.3)]
FOREVER = [(1, 1), (3, 2.2), ("forever", 6.1)]
HORIZON = 8


def leaning(options, seed=0):
    """A network that leans hard on the spending, which is feature 7."""
    weights = np.random.default_rng(seed).normal(size=(10 + 5 * options, options)) * 0.1
    return lambda rows: rows @ weights + np.sin(6 * rows[:, 7:8]) * np.linspace(-2, 2, options)


class Drawing:
    """A user's own policy, which reads its info and heeds no mask."""

    def act_probabilities(self, observations, infos):
        leaning = infos["ratio"] + infos["spent"] / infos["day"] + infos["prediction"] / 9
        scores = np.exp(np.sin(3 * leaning[:, None] * np.arange(infos["costs"].shape[1])))
        return scores / scores.sum(axis=1, keepdims=True)

    def reset_batch(self, infos, seeds):
        self.generator = np.random.default_rng(seeds)

    def act_batch(self, observations, infos):
        below = self.act_probabilities(observations, infos).cumsum(axis=1)[:, :-1]
        return (below <= self.generator.random((len(below), 1))).sum(axis=1)


def every_path(chances, menu, prediction, robustness):
    """The expected ratios, from a copy of the environment for each sequence of actions."""
    terms = {"menu": menu, "horizon": HORIZON, "robustness": robustness}
    env = gym.make("MultiSkiRentalPurchase-v0", **terms).unwrapped
    paid = np.zeros(HORIZON)

    def follow(env, obs, info, weight):
        for action, chance in enumerate(chances(obs, info)):
            if chance:
                twin = copy.deepcopy(env)
                seen, _, done, _, then = twin.step(action)
                paid[info["day"] - 1] += weight * chance * (then["spent"] - info["spent"])
                if not done:
                    follow(twin, seen, then, weight * chance)

    follow(env, *env.reset(options={"days": HORIZON, "prediction": prediction}), 1.0)
    return paid.cumsum() / env.setting.menu.opts(HORIZON)[1:]


@pytest.mark.parametrize("robustness", [None, 2.2])
@pytest.mark.parametrize("menu", [FINITE, FOREVER])
def test_the_audit_is_that_of_every_path(menu, robustness):
    network = leaning(len(menu))

    def of_network(obs, info):
        odds = np.exp(network(obs[None])[0]) * info["action_mask"]
        return odds / odds.sum()

    def of_policy(obs, info):
        return Drawing().act_probabilities(None, {k: np.array([v]) for k, v in info.items()})[0]

    by_network, by_policy = (every_path(f, menu, 4, robustness) for f in (of_network, of_policy))
    for policy, shield, truth in (
        (agents.wrap(network, sample=True), robustness, by_network),
        (agents.wrap(network, robustness, sample=True), None, by_network),
        (Drawing(), robustness, by_policy),
    ):
        audit = baselines.audit(policy, menu, 4, HORIZON, robustness=shield)
        np.testing.assert_allclose(audit.ratios, truth, 1e-6)
        assert (audit.exact, audit.ci95, audit.method) == (True, None, "exact: weighted states")


def test_a_rare_and_dear_purchase_counts_in_full():
    rare = agents.wrap(lambda rows: np.log([[1 - 1e-5, 1e-5]] * len(rows)), sample=True)
    audit = baselines.audit(rare, [(1, 1), ("forever", 1e6)], horizon=3, samples=2)
    np.testing.assert_allclose(audit.ratios, (11 - 1e-5) * np.array([1, 1 - 5e-6, 1 - 1e-5]), 1e-9)


def test_thinning_keeps_each_weight_on_average_and_a_heavy_state_always():
    draws = (np.arange(1000) + 0.5) / 1000
    spent = np.tile([5.0, 1, 3, 2, 4, 3, 9], (1000, 1))
    weights = np.tile([0.03, 0.02, 0.5, 0.04, 0.01, 0.4, 0], (1000, 1))
    thinned = np.zeros(1000, bool)
    amounts, kept = thin(spent, weights, 3, 4, draws, thinned)
    means = [kept[amounts == amount].sum() / 1000 for amount in (1, 2, 3, 4, 5, 9)]
    np.testing.assert_allclose(means, [0.02, 0.04, 0.9, 0.01, 0.03, 0], atol=1e-4)
    np.testing.assert_allclose(np.sort(kept), [[0.05, 0.05, 0.9]] * 1000)
    assert thinned.all()


def test_a_thinned_audit_is_not_called_exact_and_its_interval_covers_the_truth():
    menu, policy = [(1, 1), (2, 1.7), (3, 2.3), (7, 4.1)], agents.wrap(leaning(4), sample=True)
    truth = baselines.audit(policy, menu, 9, 30, samples=2000)
    audits = [baselines.audit(policy, menu, 9, 30, samples=2, seed=seed) for seed in range(20)]
    assert truth.exact and not any(audit.exact for audit in audits)
    assert audits[0].method == "sampled: 4 repeats of 4 weighted states a day"
    assert sum(abs(a.worst - truth.worst) <= a.worst_ci95 < 0.15 * a.worst for a in audits) >= 19
    errors = np.array([audit.ratios - truth.ratios for audit in audits])[:, 15:]
    assert 0.85 < np.mean(abs(errors) <= [audit.ci95[15:] for audit in audits]) < 1
    assert abs(errors.mean()) < 0.005


def test_the_interval_of_a_network_that_hardly_draws_covers_the_truth():
    menu = [(1, 1), (2, 1.7), (3, 2.3), (7, 4.1)]
    policy = agents.wrap(lambda rows: leaning(4)(rows) + np.array([0, 0, 9, 0]), sample=True)
    truth = baselines.audit(policy, menu, 9, 30, samples=2000)
    for seed in range(10):
        audit = baselines.audit(policy, menu, 9, 30, samples=2, seed=seed)
        assert truth.exact and (abs(audit.ratios - truth.ratios) <= audit.ci95).all()
        assert audit.ci95.max() < 1e-4


class GivesUp(Drawing):
    """Buys a very dear option after a run of short ones, which it makes on 3% of trips."""

    def act_probabilities(self, observations, infos):
        gives_up = (infos["covered"] >= 8) & (infos["spent"] > 9.8 * infos["covered"])
        gives_up &= infos["prediction"] >= 9
        return np.where(gives_up[:, None], [0, 0, 0, 0, 1], [0.5, 0.25, 0.15, 0.1, 0])

    def guarantee(self, menu):
        return baselines.Guarantee(4.02, 4.02)


def test_repeats_that_all_miss_one_state_give_no_confident_figure():
    menu = [(1, 10), (2, 19), (3, 27), (7, 50), ("forever", 6000)]
    (truth, *_) = baselines.sweep(GivesUp(), 0.3, [menu], 20, samples=4000).points
    assert truth.exact and 4 < truth.consistency == truth.robustness < 4.02
    for seed in range(20):
        rough = baselines.certify(GivesUp(), menu, 20, samples=2, seed=seed)
        assert abs(rough.consistency - truth.consistency) < rough.consistency_ci95
        assert abs(rough.robustness - truth.robustness) < rough.robustness_ci95
        assert not (rough.exact or rough.broken)


class Unlucky(Drawing):
    """Buys for good on day 21, if the prediction is 21 and luck has made it spend 55."""

    def act_probabilities(self, observations, infos):
        buys = (infos["day"] == 21) & (infos["spent"] >= 55) & (infos["prediction"] == 21)
        return np.where(buys[:, None], [0, 0, 0, 1], [0.6, 0.25, 0.15, 0])


@pytest.mark.parametrize(("horizon", "exact"), [(60, True), (200, False)])
def test_a_rare_state_at_one_prediction_counts_in_full(horizon, exact):
    menu = [(1, 3), (2, 5), (5, 9), ("forever", 3000)]
    weights = {(0, 0): 1.0}  # by the days covered and the spending
    paid = 0.0
    for covered in range(21):
        for (_, spent), weight in [each for each in weights.items() if each[0][0] == covered]:
            chances = [0, 0, 0, 1] if covered == 20 and spent >= 55 else [0.6, 0.25, 0.15, 0]
            for (days, cost), chance in zip(menu, chances, strict=True):
                paid += weight * chance * cost
                if days != "forever":
                    then = covered + days, spent + cost
                    weights[then] = weights.get(then, 0) + weight * chance
    certificate = baselines.certify(Unlucky(), menu, horizon)
    assert certificate.robustness == pytest.approx(paid / (4 * 9 + 3))
    assert (certificate.worst_prediction, certificate.exact) == (21, exact)


class SetsItselfUp(Drawing):
    """On `ski`, its first day costs 181.5 with a prediction in `trusted`, and otherwise 16.5."""

    deterministic, trusts = False, False

    def __init__(self, trusted):
        self.trusted = trusted

    def reset_batch(self, infos, seeds):
        super().reset_batch(infos, seeds)
        self.trusts = np.isin(infos["prediction"], self.trusted)[:, None]

    def act_probabilities(self, observations, infos):
        chances = np.where(self.trusts, [0.1, 0, 0, 0.9], [0.9, 0.1, 0, 0])
        return np.broadcast_to(chances, (len(observations), 4))


def test_chances_that_reset_sets_are_audited_as_they_are_played():
    alone = baselines.audit(SetsItselfUp([30]), "ski", 30, 30)
    assert (alone.worst, alone.exact) == (pytest.approx(181.5 / 15), True)
    among_others = baselines.certify(SetsItselfUp([7]), "ski", 9, samples=200)
    assert abs(among_others.robustness - 181.5 / 15) < among_others.robustness_ci95 < 1.5
    assert "200 walks, as its play belies the chances that it states" in among_others.method


@pytest.mark.parametrize("stated", [[1, 0, 0, 0], [0.8, 0.1, 0.05, 0.05]])
def test_chances_that_it_does_not_draw_by_are_not_believed(stated):
    class Boasts:
        def act_probabilities(self, observations, infos):
            return np.tile(stated, (len(observations), 1))

        def act_batch(self, observations, infos):
            return np.full(len(observations), 3)

    audit = baselines.audit(Boasts(), "ski", horizon=9, samples=50)
    assert (audit.worst, audit.exact) == (pytest.approx(200 / 15), False)


def test_a_small_difference_between_the_stated_chances_and_the_play_is_found():
    class Warmer(Drawing):
        def act_probabilities(self, observations, infos):
            return np.tile([0.45, 0.45, 0.1], (len(observations), 1))

        def act_batch(self, observations, infos):
            return self.generator.choice(3, len(observations), p=[0.4, 0.4, 0.2])

    audit = baselines.audit(Warmer(), [(1, 1), (7, 5), ("forever", 100)], horizon=10)
    assert abs(audit.worst - 22.4) < audit.worst_ci95


def test_a_network_may_give_chances_in_place_of_logits():
    def audited(row):
        policy = agents.wrap(lambda seen: np.tile(row, (len(seen), 1)), sample=True)
        return baselines.audit(policy, "ski", horizon=1).worst

    prices = np.array([15, 30, 90, 200]) / 15
    for chances in np.array(
        [[0.97, 0.01, 0.01, 0.01], [0, 0.5, 0, 0.5], [0.8, 0.2, 1 - 0.8 - 0.2, 0]]
    ):
        assert audited(chances) == pytest.approx(chances @ prices)
        assert audited(np.log(chances.clip(1e-300))) == pytest.approx(chances @ prices)


def test_scores_that_are_chances_in_some_states_only_are_refused_unless_they_begin_as_logits():
    def audited(on_day_1):  # the two scores always differ by 1
        def scores(seen):
            return np.add.outer(seen[:, 1] + on_day_1, [0, 1])

        return baselines.audit(agents.wrap(scores, sample=True), [(1, 1), (1, 2)], horizon=3)

    with pytest.raises(InputError, match="chances in some states"):
        audited(0)
    np.testing.assert_allclose(audited(-np.log(2)).ratios, 1 + np.e / (1 + np.e), 1e-6)


def test_a_certificate_has_every_prediction_and_a_frontier_the_same_audit():
    policy = agents.wrap(leaning(3), sample=True)
    certificate = baselines.certify(policy, FOREVER, 12)
    audits = [baselines.audit(policy, FOREVER, p, 12) for p in (1, 7, 12)]
    assert (
        certificate.method
        == "exact: weighted states; all predictions from 1 to 12, and 15 past the horizon"
    )
    np.testing.assert_allclose(certificate.worsts[[0, 6, 11]], [audit.worst for audit in audits])
    (beside,) = frontier(FOREVER, 7, 12, randomized=False, policies=[policy]).policies
    assert (beside.worst, beside.exact, certificate.exact) == (audits[1].worst, True, True)


def test_chances_that_do_not_repeat_are_not_called_exact():
    generator = np.random.default_rng(0)
    policy = agents.wrap(lambda rows: generator.normal(size=(len(rows), 3)), sample=True)
    audit = baselines.audit(policy, FOREVER, horizon=3)
    assert not audit.exact and audit.worst_ci95 > 0


def model(kind):
    env = gym.make("MultiSkiRental-v0", menu=FINITE, horizon=HORIZON, robustness=2.2)
    made = kind("MlpLstmPolicy" if kind is RecurrentPPO else "MlpPolicy", env, seed=0)
    made.policy.action_net.weight.data *= 100
    return made


@pytest.mark.parametrize("kind", [PPO, MaskablePPO, "agent:name=transit-worst"])
def test_an_agent_plays_by_the_chances_that_it_states(kind):
    policy = (
        baselines.make(kind) if isinstance(kind, str) else agents.wrap(model(kind), sample=True)
    )
    audit = baselines.audit(policy, FINITE, 4, HORIZON, robustness=2.2)
    terms = {"menu": FINITE, "horizon": HORIZON, "robustness": 2.2, "predictions": [4]}
    (played,) = baselines.evaluate(policy, 8000, durations=[7], **terms)
    assert audit.method == "exact: weighted states"
    assert abs(played.mean - audit.ratios[6]) < 1.5 * played.ci95 < 0.015


def test_only_a_policy_that_draws_and_has_no_memory_states_chances():
    silent = [agents.wrap(model(RecurrentPPO), sample=True), agents.wrap(torch.nn.Linear(25, 3))]
    assert not any(hasattr(policy, "act_probabilities") for policy in silent)
    assert baselines.audit(silent[0], FINITE, 4, HORIZON, samples=20).method == "sampled: 20 walks"


def test_a_subclass_that_acts_otherwise_is_not_audited_by_its_parents_chances():
    class Renting(Drawing):
        def act_batch(self, observations, infos):
            return np.zeros(len(observations), int)

    assert baselines.audit(Renting(), FOREVER, horizon=61).worst == pytest.approx(10)


@pytest.mark.parametrize("row", [[0.5, 0.5], [2, -1, 0], [1, 1, 1], [np.nan, 0, 1]])
def test_what_are_no_chances_are_refused(row):
    class Wrong(Drawing):
        def act_probabilities(self, observations, infos):
            return np.array([row] * len(observations))

    with pytest.raises(InputError, match=r"must return chances of shape \(\d+, 3\)"):
        baselines.audit(Wrong(), FINITE)
