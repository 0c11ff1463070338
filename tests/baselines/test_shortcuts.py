"""What is scored is what the policy object does, whichever way it is played."""

import dataclasses
import math
import pkgutil
import random

import gymnasium as gym
import numpy as np
import pytest

import agents
import baselines
import ski_env
from baselines import schedule
from baselines.algorithms.doubling import Doubling
from baselines.algorithms.scattered import Habit, Meyerson, ScatteredPolicy
from baselines.claims import SHIPPED, is_ours
from baselines.optimal import Bayes
from baselines.policy import BasePolicy, extras
from baselines.trip import contest
from tests.baselines.test_written import randomized
from tests.support import BlackBox, play


class Acts(Doubling):
    def act(self, obs, info):
        return 0


class ActsInBatches(Doubling):
    def act_batch(self, observations, infos):
        return np.zeros(len(observations), int)


class Schedules(Doubling):
    def schedule(self, menu, prediction, horizon, seed):
        return schedule.from_options(menu.arrays[0], np.zeros(int(horizon), int))


class BayesActs(Bayes):
    act = Acts.act


class Wraps:
    """Passes on every shortcut of another policy, but acts for itself."""

    act = Acts.act

    def __getattr__(self, name):
        return getattr(Doubling(), name)


class Namesakes:
    """Has attributes that only share a name with the shortcuts."""

    act, spend, payments = Acts.act, 3.0, ()
    fitted, guarantee, act_batch, reset_batch, note = False, 0.9, 64, True, 7

    def reset(self, info, seed=None):
        self.schedule = [1, 2]


class SaysIfFitted(Namesakes):
    def fitted(self):
        return True


class InOurFolder(Doubling):
    __module__, act = "agents.mine", Acts.act


def in_our_file():
    return type("Mine", (Doubling,), {"act": Acts.act, "__module__": Doubling.__module__})()


def patched():
    policy = Doubling()
    policy.act = lambda obs, info: 0
    return policy


@pytest.mark.parametrize(
    "kind",
    [
        *(Acts, ActsInBatches, Schedules, BayesActs, Wraps, patched),
        *(Namesakes, SaysIfFitted, InOurFolder, in_our_file),
    ],
)
def test_a_changed_policy_is_what_gets_scored(kind):
    ours, daily = baselines.evaluate([kind(), "shortest"], 20, menu="ski", horizon=60)
    np.testing.assert_allclose(ours.ratios, daily.ratios)
    assert (ours.gap, ours.note) == (None, "")
    found = baselines.audit(kind(), "ski", samples=9)
    assert (found.worst, found.guarantee.robustness) == (30, math.inf)
    assert not found.exact
    assert baselines.bounds.play_buttons(kind(), [1, 2], 2).forced


def test_the_table_of_shipped_classes_has_every_policy_of_the_packages():
    found = set()
    for package in agents, baselines:
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if not (".cli" in module.name or ".training" in module.name):
                own = vars(pkgutil.resolve_name(module.name)).values()
                found |= {k for k in own if isinstance(k, type) and issubclass(k, BasePolicy)}
    assert not [kind for kind in found if not is_ours(kind)]
    for module, names in SHIPPED.items():
        assert all(is_ours(pkgutil.resolve_name(f"{module}:{name}")) for name in names.split())


def test_a_changed_policy_states_no_bound_and_an_unchanged_one_does():
    class Renamed(Doubling):
        name = "mine"

    assert (Acts().robustness, Schedules().consistency) == (math.inf, math.inf)
    assert (Renamed().robustness, baselines.audit(Renamed(), "ski").method) == (
        4,
        "exact: one walk",
    )


def test_a_schedule_of_ones_own_is_billed_upfront():
    class Same(Doubling):
        def schedule(self, *arguments):
            return super().schedule(*arguments)

    ours, theirs = baselines.evaluate([Same(), "doubling"], 50, menu="transit", billing="upfront")
    np.testing.assert_allclose(ours.ratios, theirs.ratios)
    ours, theirs = (baselines.audit(p, "transit", billing="upfront") for p in (Same(), "doubling"))
    np.testing.assert_allclose(ours.ratios, theirs.ratios)


class Explores:
    """Buys the longest option in one episode of five hundred."""

    def reset(self, info, seed=None):
        self.option = 3 * (random.Random(seed).random() < 0.002)

    def act(self, obs, info):
        return self.option


def test_only_a_declared_deterministic_policy_is_audited_exactly():
    def audited(**declared):
        policy = Explores()
        vars(policy).update(declared)
        return baselines.audit(policy, "ski", horizon=1, samples=2000)

    assert audited().method == "sampled: 2,000 walks"
    assert audited(deterministic=True).method == "exact: one walk"
    sampled = audited(deterministic=False)
    assert sampled.method == "sampled: 2,000 walks"
    assert 1 < sampled.worst < 1 + 0.002 * 185 / 15 + 2 * sampled.ci95[0]


class Remembers:
    """Buys the season at once if the episode before was a long one."""

    days = 0

    def reset(self, info, seed=None):
        self.option, self.days = 3 * (self.days > 3), 0

    def act(self, obs, info):
        self.days += 1
        return self.option


class Counts(Remembers):
    """Changes its mind only after more episodes than a worker sees."""

    episodes = 0

    def reset(self, info, seed=None):
        self.episodes += 1
        self.option = 3 * (self.episodes > 150)


class CountsItsCopies:
    """Forgets every episode, so it need not be played in the calling process."""

    def reset(self, info, seed=None):
        self.played = True

    def act(self, obs, info):
        return 1


def test_jobs_changes_no_result(monkeypatch):
    monkeypatch.setattr(contest, "PART", 40)

    def results(jobs):
        policies = [Remembers(), Counts(), BlackBox("randomized"), randomized, CountsItsCopies()]
        found = baselines.evaluate(policies, 400, menu="ski", horizon=6, jobs=jobs)
        return [(r.ratios.tolist(), r.spent) for r in found], vars(policies[-1])

    (here, played), (elsewhere, not_played) = results(1), results(2)
    assert here == elsewhere
    assert (played, not_played) == ({"played": True}, {})
    env, policy = gym.make("MultiSkiRental-v0", menu="ski", horizon=6), Remembers()
    env.reset(seed=0)
    policy.days = env.unwrapped.game._trips[0]
    assert here[0][0][1:] == [play(env, policy)[0]["ratio"] for _ in range(399)]


@pytest.mark.parametrize("name", ["minimax", "bayes"])
def test_a_wrapper_is_not_replaced_by_the_policy_that_it_fits(name):
    class Wrapper:
        act = Acts.act

        def __getattr__(self, attribute, inner=baselines.make(name)):  # noqa: B008
            return getattr(inner, attribute)

    ours, daily = baselines.evaluate([Wrapper(), "shortest"], 20, menu="ski", horizon=60)
    np.testing.assert_allclose(ours.ratios, daily.ratios)
    assert baselines.audit(Wrapper(), "ski").worst == 30


def test_a_subclass_is_billed_upfront_only_if_it_keeps_to_its_plans():
    class Logs(Doubling):
        def act(self, obs, info):
            return super().act(obs, info)

    policies, terms = [Logs(), "doubling", Acts(), "shortest"], {"billing": "upfront"}
    for found in (
        baselines.evaluate(policies, 30, menu="transit", horizon=30, **terms),
        [baselines.audit(policy, "transit", horizon=30, **terms) for policy in policies],
    ):
        np.testing.assert_allclose(found[0].ratios, found[1].ratios)
        np.testing.assert_allclose(found[2].ratios, found[3].ratios)


class Chooser:
    """A user's own class, whose claims are true of it."""

    deterministic, option = True, 0

    def guarantee(self, menu):
        return 30, 30

    def reset(self, info, seed=None):
        pass

    def act(self, obs, info):
        return self._pick()

    def act_batch(self, observations, infos):
        return np.zeros(len(observations), int)

    def _pick(self):
        return self.option


class PicksLast(Chooser):
    def _pick(self):
        return 3


class HasOtherData(Chooser):
    option = 3


class PassesOn:
    def __init__(self):
        self.inner = PicksLast()

    def __getattr__(self, name):
        return getattr(self.inner, name)


def with_another_helper():
    policy = Chooser()
    policy._pick = lambda: 3
    return policy


@pytest.mark.parametrize("kind", [PicksLast, HasOtherData, PassesOn, with_another_helper])
def test_any_override_voids_the_shortcuts_and_claims(kind):
    (result,) = baselines.evaluate([kind()], menu="ski", durations=[1])
    found, parent = (baselines.audit(each(), "ski", samples=9) for each in (kind, Chooser))
    assert result.mean == found.ratios[0] == pytest.approx(200 / 15)
    assert (found.exact, found.guarantee.robustness) == (False, math.inf)
    assert (parent.method, parent.guarantee.robustness) == ("exact: one walk", 30)


def test_a_policy_that_is_not_deterministic_as_it_claims_is_sampled():
    policy = BlackBox("random")
    policy.deterministic = True
    assert baselines.audit(policy, "transit", horizon=60).method == "sampled: 1,000 walks"


class BuysShort(ScatteredPolicy):
    def act(self, obs, info):
        return 0


class MixedInSecond(Meyerson, BuysShort):
    pass


def test_a_mixin_voids_the_claims_wherever_it_stands():
    found = baselines.audit(MixedInSecond(), [(1, 1), (6, 2)], horizon=6)
    assert (found.worst, found.guarantee.robustness) == (3, math.inf)


def test_filling_in_an_abstract_method_inherits_no_claim_to_be_deterministic():
    class Coin(ScatteredPolicy):
        name = "coin"

        def choose_from(self, game):
            return np.zeros(len(game.state), int)

    assert baselines.audit(Coin(), "ski", horizon=3).ci95 > 0


def test_a_claim_that_a_parents_init_sets_is_the_parents():
    class Parent(Explores):
        def __init__(self):
            self.deterministic = True

    class Child(Parent):
        def act(self, obs, info):
            return 0

    exact = [baselines.audit(kind(), "ski", horizon=1).exact for kind in (Parent, Child)]
    assert exact == [True, False]


class Configured(Explores):
    def __init__(self):
        self.configure()

    def configure(self):
        self.skips_covered_days = True


@dataclasses.dataclass
class WithFields(Explores):
    skips_covered_days: bool = True


@pytest.mark.parametrize("parent", [Configured, WithFields])
def test_a_claim_on_the_object_that_outlives_an_override_gets_a_warning(parent):
    def child(**body):
        kind = type("Child", (parent,), {"act": Acts.act} | body)
        return (dataclasses.dataclass(kind) if parent is WithFields else kind)()

    with pytest.warns(UserWarning, match="Child overrides act.*skips_covered_days"):
        baselines.evaluate(child(), 3, menu="ski")
    for settled in parent(), child(skips_covered_days=True):
        assert extras(settled).skips_covered_days


def test_to_fill_in_the_protocols_act_is_no_override():
    class Mine(baselines.Policy):
        act = Acts.act

        def __init__(self):
            self.deterministic = True

    assert extras(Mine()).deterministic


def test_skipping_covered_days_decides_which_days_a_policy_sees():
    class Notes:
        def __init__(self, skips):
            self.skips_covered_days, self.days = skips, []

        def reset(self, info, seed=None):
            pass

        def act(self, obs, info):
            self.days.append(info["day"])
            return 1

    policies = Notes(False), Notes(True)
    baselines.evaluate(policies, menu="ski", durations=[5])
    assert [policy.days for policy in policies] == [[1, 2, 3, 4, 5], [1, 3, 5]]


def test_a_false_claim_to_be_deterministic_is_found_out_on_calendars_too():
    policy = BlackBox("habit")
    rng = random.Random(0)
    policy.deterministic, policy.act = True, lambda obs, info: rng.randrange(2)
    found = baselines.audit(policy, "ski", horizon=4, scenario="spells", samples=20)
    assert "sampled" in found.method


def test_a_reset_of_ones_own_is_called_though_act_batch_is_overridden_too():
    class OnePass(Habit):
        def reset(self, info, seed=None):
            self.option = 2

        def act_batch(self, observations, infos):
            option, self.option = self.option, 0
            return np.full(len(infos["day"]), option)

    (result,) = baselines.evaluate(OnePass(), menu="ski", calendars=[[1, 0], [0, 1]])
    assert result.spent == 2 * 90


def test_an_audit_says_when_walks_depend_on_more_than_the_seed():
    found = baselines.audit(Remembers(), "ski", horizon=9, samples=20)
    assert found.method == "sampled: 20 walks in a row, which its seed does not repeat"


def test_a_stated_bound_follows_the_policy():
    pareto, wider = baselines.make("pareto"), baselines.make("randomized")
    with pytest.raises(AttributeError, match="cannot be assigned"):
        pareto.robustness = 2.0
    terms = ski_env.Menu([(1, 5), (7, 20), (30, 60)]), 30, 400, False
    pareto.payments(*terms)
    pareto.cap = 2.5
    tighter = baselines.make("pareto", robustness=2.5)
    np.testing.assert_array_equal(pareto.payments(*terms), tighter.payments(*terms))
    wider.base = 20.0
    assert wider.robustness == math.inf
