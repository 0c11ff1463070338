"""A subclass of an agent that changes its play inherits none of its claims."""

import gymnasium as gym
import numpy as np
import pytest
from stable_baselines3 import PPO

import agents
import baselines
from agents.playing.network_agent import NetworkAgent
from agents.playing.worst_case import WorstCaseAgent
from agents.sb3.models import ModelAgent
from baselines.policy import extras


class Greedy(WorstCaseAgent):
    def choose(self, observations, masks, wanted):
        return self._chances(observations[wanted], masks[wanted]).argmax(1)


class AlwaysOnDayOne(WorstCaseAgent):
    def _see(self, observations, infos):
        seen, masks = super()._see(observations, infos | {"covered": 0 * infos["covered"]})
        return seen, masks * (np.arange(4) == 0)


@pytest.mark.parametrize("kind", [Greedy, AlwaysOnDayOne])
def test_the_audit_of_a_subclass_is_what_it_plays(kind):
    parent = agents.load(name="transit-worst")
    agent = kind("mine", parent.record, parent.weights)
    audit = baselines.audit(agent, "transit", horizon=12, samples=4)
    (played,) = baselines.evaluate([agent], menu="transit", durations=list(range(1, 13)))
    np.testing.assert_allclose(audit.ratios, played.ratios)
    assert audit.worst > 1.6 > baselines.audit(parent, "transit", horizon=12).worst


def test_a_subclass_that_explores_is_sampled():
    class Exploring(NetworkAgent):
        generator = np.random.default_rng(0)

        def choose(self, observations, masks, wanted):
            return self.generator.integers(masks.shape[1], size=len(wanted))

    parent = agents.load(name="hard")
    agent = Exploring("mine", parent.record, parent.weights)
    audit = baselines.audit(agent, "transit", horizon=9, samples=9)
    assert audit.method.startswith("sampled: 9 walks")


@pytest.mark.parametrize("method", ["choose", "act_batch", "reset_batch", "run_batch"])
def test_no_claim_of_a_wrapped_model_survives_an_override(method):
    def claims(kind):
        offers = extras(kind("mine", PPO("MlpPolicy", gym.make("MultiSkiRental-v0")), 4))
        names = "deterministic", "memoryless", "skips_covered_days", "guarantee"
        return [bool(getattr(offers, name)) for name in names]

    assert claims(type("Same", (ModelAgent,), {})) == [True] * 4
    assert claims(type("Changed", (ModelAgent,), {method: lambda *_: None})) == [False] * 4
