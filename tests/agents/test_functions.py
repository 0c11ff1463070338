"""A function or a torch module scores what a plain loop gives, and draws by its scores."""

import gymnasium as gym
import numpy as np
import pytest
import torch
from sb3_contrib import MaskablePPO, RecurrentPPO
from stable_baselines3 import DQN, PPO

import agents
import baselines
from baselines.permits import contest as calendars
from baselines.policy import extras
from baselines.trip import contest as trips
from ski_env import InputError
from tests.support import play, python

PROBLEMS = {
    "trips": ("MultiSkiRental-v0", {"scenario": "hard", "horizon": 60}, 4),
    "calendars": ("ParkingPermit-v0", {"scenario": "spells", "horizon": 40}, 5),
}
RENT_OR_BUY = [(1, 1), ("forever", 10)]


def network(env):
    torch.manual_seed(0)
    sizes = env.observation_space.shape[0], 16, env.action_space.n
    first, last = torch.nn.Linear(*sizes[:2]), torch.nn.Linear(*sizes[1:])
    return torch.nn.Sequential(first, torch.nn.Tanh(), last).double()


def as_function(module):
    first, _, last = ([array.detach().numpy() for array in layer.parameters()] for layer in module)
    return lambda rows: np.tanh(rows @ first[0].T + first[1]) @ last[0].T + last[1]


def plain_loop(env, choose, episodes):
    ratios = []
    for episode in range(episodes):
        (obs, info), done = env.reset(seed=None if episode else 0), False
        while not done:
            obs, _, done, _, info = env.step(choose(obs, info["action_mask"]))
        ratios.append(info["ratio"])
    return ratios


@pytest.mark.parametrize("shielded", [False, True])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_score_is_that_of_a_plain_loop(problem, shielded, monkeypatch):
    monkeypatch.setattr(trips, "PART", 16)
    monkeypatch.setattr(calendars, "copies_at_once", lambda setting: 16)
    env_id, terms, bound = PROBLEMS[problem]
    shield = bound if shielded else None
    env = gym.make(env_id, robustness=shield, **terms)
    module = network(env)
    scores = as_function(module)
    best = plain_loop(env, lambda obs, mask: np.where(mask, scores(obs), -np.inf).argmax(), 40)
    unmasked = plain_loop(env, lambda obs, mask: scores(obs).argmax(), 40)
    assert (best != unmasked) == shielded
    networks = scores, module, lambda rows: scores(rows).argmax(axis=1)
    # The shield may be the agent's own, or the environment's.
    for inner, outer, jobs in (shield, None, 1), (None, shield, 1), (shield, None, 2):
        policies = [agents.wrap(network, inner) for network in networks]
        results = baselines.evaluate(policies, 40, robustness=outer, jobs=jobs, **terms)
        assert [result.ratios.tolist() for result in results] == [best, best, unmasked]


def test_one_agent_plays_both_problems_and_is_asked_only_when_it_must_buy():
    asked = []

    def rent(rows):
        asked.append(len(rows))
        return np.zeros(len(rows), int)

    agent = agents.wrap(rent, robustness=4)
    for rows in {"durations": [5]}, {"calendars": [[0, 1, 1, 1, 0, 0, 1, 0]]}:
        asked.clear()
        (result,) = baselines.evaluate(agent, 2, menu=[(2, 1), (50, 20)], **rows)
        assert (asked.count(2), max(asked), result.spent) == (6, 2, 6)  # each is checked once


def test_a_function_needs_no_torch():
    done = python(
        "import sys; sys.modules.update(torch=None, stable_baselines3=None)\n"
        "import agents, baselines\n"
        "agent = agents.wrap(lambda rows: rows[:, 1] > 1)\n"
        "print(baselines.evaluate(agent, menu=[(1, 1), (9, 5)], durations=[8])[0].spent)"
    )
    assert done.stdout == "7.0\n", done.stderr


def test_a_module_plays_out_of_training_mode_and_is_left_as_it_was():
    class Watched(torch.nn.Linear):
        def forward(self, rows):
            assert not (self.training or torch.is_grad_enabled())
            return super().forward(rows)

    module = torch.nn.Sequential(
        torch.nn.BatchNorm1d(30), Watched(30, 4), torch.nn.Dropout().eval()
    )
    baselines.evaluate(agents.wrap(module), 9, menu="ski", horizon=9)
    agents.wrap(module).act(*gym.make("MultiSkiRental-v0", menu="ski").reset(seed=0))
    assert [part.training for part in module.modules()] == [True, True, True, False]
    assert module[0].num_batches_tracked == 0


def test_a_function_with_randomness_of_its_own_is_not_called_exact():
    generator = np.random.default_rng(0)
    agent = agents.wrap(lambda rows: generator.random(len(rows)) < 0.02)
    audit = baselines.audit(agent, RENT_OR_BUY, horizon=5, samples=40)
    assert audit.method.startswith("sampled")


def fixed_chance(kind):
    """Buys with a chance of 0.2 each day."""
    scores = np.log([0.8, 0.2]) + 5
    if kind is None:
        return lambda rows: np.tile(scores, (len(rows), 1))
    env = gym.make("MultiSkiRentalPurchase-v0", menu=RENT_OR_BUY, horizon=12)
    model = kind("MlpLstmPolicy" if kind is RecurrentPPO else "MlpPolicy", env)
    model.policy.action_net.weight.data[:] = 0
    model.policy.action_net.bias.data[:] = torch.as_tensor(scores)
    return model


@pytest.mark.parametrize("kind", [None, PPO, MaskablePPO, RecurrentPPO])
def test_a_fixed_chance_of_buying_has_its_closed_form(kind):
    agent = agents.wrap(fixed_chance(kind), sample=True)
    (result,) = baselines.evaluate(agent, 4000, menu=RENT_OR_BUY, durations=[12])
    # It reaches day t + 1 without buying with chance 0.8^t, and then expects to pay 0.8 + 2.
    expected = 2.8 * (1 - 0.8**12) / 0.2 / 10
    assert abs(result.mean - expected) < 1.5 * result.ci95 < 0.015
    assert extras(agent).deterministic is False


@pytest.mark.parametrize("kind", [None, MaskablePPO])
def test_a_draw_is_among_the_allowed_options(kind):
    terms = {"menu": [(1, 1), (2, 1.5), (9, 8)], "robustness": 2.5, "durations": [1]}
    network = lambda rows: np.tile([0, 0, 50], (len(rows), 1))  # noqa: E731
    if kind is not None:
        network = kind("MlpPolicy", gym.make("MultiSkiRental-v0", **terms))
        network.policy.action_net.weight.data[:] = 0
        network.policy.action_net.bias.data[:] = torch.tensor([0, 0, 50])
    (result,) = baselines.evaluate(agents.wrap(network, sample=True), 1000, **terms)
    assert result.mean == pytest.approx(1.25, abs=0.03)


def test_a_recurrent_model_draws_with_its_memory():
    env = gym.make("MultiSkiRental-v0", menu="transit", horizon=30)
    model = RecurrentPPO("MlpLstmPolicy", env, policy_kwargs={"lstm_hidden_size": 8}, seed=0)
    for weights in model.policy.lstm_actor.parameters():
        weights.data *= 6  # so that its memory matters
    model.policy.action_net.weight.data *= 1e9  # so that every draw is the most likely action
    policies = agents.wrap(model), agents.wrap(model, sample=True)
    likeliest, drawn = baselines.evaluate(policies, 20, menu="transit", horizon=30)
    np.testing.assert_array_equal(drawn.ratios, likeliest.ratios)


@pytest.mark.parametrize("kind", [None, PPO])
def test_an_episodes_draws_depend_on_its_seed_alone(kind):
    agent, terms = agents.wrap(fixed_chance(kind), sample=True), {"durations": [12]}
    env = gym.make("MultiSkiRental-v0", menu=RENT_OR_BUY, **terms)
    alone = [play(env, agent, seed)[0]["spent"] for seed in range(8)]
    assert len(set(alone)) > 3
    for seeds in [0, 1, 2, 3, 4, 5, 6, 7], [7, 2, 2]:
        envs = gym.make_vec("MultiSkiRental-v0", len(seeds), menu=RENT_OR_BUY, **terms)
        observations, infos = envs.reset()
        agent.reset_batch(infos, np.array(seeds))
        for _ in range(12):
            observations, *_, infos = envs.step(agent.act_batch(observations, infos))
        assert infos["spent"].tolist() == [alone[seed] for seed in seeds]


@pytest.mark.parametrize(
    ("network", "arguments", "cause"),
    [
        ("model.zip", {}, "is no function"),
        (torch.nn.Linear, {}, "is no function"),
        (torch.nn.Linear(85, 15), {}, r"shape \(3, 30\), which is what a menu of 4"),
        (torch.nn.Linear(30, 5), {}, r"scores of shape \(3, 4\)"),
        (lambda rows: 0, {}, r"actions of shape \(3,\)"),
        (lambda rows: (rows, rows[0]), {}, "one array, not this tuple"),
        (lambda rows: rows[:, :4] * np.nan, {}, "NaN"),
        (lambda rows: [0, 1, 4], {}, "the action 4"),
        (lambda rows: [0, -1, 0], {}, "the action -1"),
        (lambda rows: [0, 0.5, 0], {}, "the action 0.5"),
        (lambda rows: [0, 0, 0], {"sample": True}, "needs scores"),
        (lambda rows: [0, 0, 0], {"normalize": "file.pkl"}, "normalize= is for"),
    ],
)
def test_a_bad_network_is_told_why(network, arguments, cause):
    with pytest.raises(InputError, match=cause):
        baselines.evaluate(agents.wrap(network, **arguments), 3, menu="ski")


def test_a_dqn_has_no_chances_to_sample():
    model = DQN("MlpPolicy", gym.make("MultiSkiRental-v0", menu="ski"), buffer_size=9)
    with pytest.raises(InputError, match=r"wrap\(model.q_net, sample=True\)"):
        agents.wrap(model, sample=True)
    policies = agents.wrap(model), agents.wrap(model.q_net)
    whole, values = baselines.evaluate(policies, 9, menu="ski")
    np.testing.assert_array_equal(whole.ratios, values.ratios)


def test_only_a_module_or_a_declared_function_is_audited_exactly():
    def function(rows):
        return np.zeros(len(rows))

    policies = torch.nn.Linear(30, 4), function, function
    audits = [
        baselines.audit(agents.wrap(each, deterministic=declared), "ski", horizon=5)
        for each, declared in zip(policies, (False, True, False), strict=True)
    ]
    assert [(audit.exact, audit.worst_ci95) for audit in audits[:2]] == [(True, 0)] * 2
    assert audits[2].worst_ci95 == pytest.approx(3 / 1000 * 200 / 15)
