"""An agent plays the same in every loop that a user might write."""

from concurrent.futures import ThreadPoolExecutor

import gymnasium as gym
import numpy as np
import pytest
from sb3_contrib import RecurrentPPO

import agents
import baselines
from agents.playing.network_agent import NetworkAgent
from ski_env import InputError
from tests.support import play

ID, PERMITS, COPIES, SEED = "MultiSkiRentalHard-v0", "ParkingPermit-v0", 8, 3


def alone(agent, episodes, **arguments):
    """Each copy's first ratios in the documented loop, which resets the agent every time."""
    env, ratios = gym.make(ID, **arguments), []
    for copy in range(COPIES):
        env.np_random = np.random.default_rng(SEED + copy)
        ratios.append([play(env, agent)[0]["ratio"] for _ in range(episodes)])
    return ratios


def together(agent, episodes, mode, resets, env_id=ID, **arguments):
    """The same from a vector environment. `resets` is how often `reset_batch` is called."""
    env = gym.make_vec(env_id, COPIES, autoreset_mode=mode, **arguments)
    (obs, infos), ratios = env.reset(seed=SEED), [[] for _ in range(COPIES)]
    if resets != "never":
        agent.reset_batch(infos)
    while min(map(len, ratios)) < episodes:
        obs, _, done, _, infos = env.step(agent.act_batch(obs, infos))
        for i in np.flatnonzero(done):
            ratios[i].append(infos.get("final_info", infos)["ratio"][i])
        if mode == "Disabled" and done.any():
            obs, infos = env.reset(options={"reset_mask": done})
            if resets == "always":
                agent.reset_batch(infos)
    return [own[:episodes] for own in ratios]


LOOPS = [
    ("SameStep", "once"),
    ("NextStep", "never"),
    ("Disabled", "once"),
    ("Disabled", "always"),
]


@pytest.mark.parametrize("name", ["hard-safe", "hard"])
@pytest.mark.parametrize(("step", "horizon"), [("purchase", 1000), ("day", 25)])
def test_an_agent_plays_alike_in_every_autoreset_mode(name, step, horizon):
    expected = alone(agents.load(name=name), 5, step=step, horizon=horizon)
    assert np.max(expected) <= agents.load(name=name).robustness
    for loop in LOOPS:
        found = together(agents.load(name=name), 5, *loop, step=step, horizon=horizon)
        np.testing.assert_allclose(found, expected, err_msg=str(loop))


@pytest.mark.parametrize(
    ("env_id", "step", "robustness"),
    [(ID, "day", None), (ID, "day", 4), (PERMITS, "day", 5), (PERMITS, "purchase", None)],
)
def test_a_recurrent_model_forgets_each_episode(env_id, step, robustness):
    env = gym.make(env_id, horizon=8, step=step, robustness=robustness)
    model = RecurrentPPO("MlpLstmPolicy", env, policy_kwargs={"lstm_hidden_size": 8}, seed=1)
    for weights in model.policy.lstm_actor.parameters():
        weights.data *= 6  # so that its memory matters
    expected = []
    for copy in range(COPIES):
        expected.append([])
        for episode in range(3):
            (obs, info), done, state = env.reset(seed=None if episode else SEED + copy), False, None
            while not done:
                action, state = model.predict(obs, state, deterministic=True)
                obs, _, done, _, info = env.step(action)
            expected[-1].append(info["ratio"])
    for loop in LOOPS if env_id == ID else LOOPS[:2]:
        found = together(agents.wrap(model), 3, *loop, env_id, horizon=8, step=step)
        np.testing.assert_allclose(found, expected)


def test_one_agent_serves_environments_in_turn_with_no_reset():
    settings = [{"horizon": 50}, {"horizon": 900}, {"menu": "ski"}]
    agent, envs = agents.load(name="hard-safe"), [gym.make(ID, **s) for s in settings]
    pins = {"days": 50, "prediction": 3}
    states = [env.reset(seed=1, options=pins) for env in envs]
    for _ in range(50):
        steps = (env.step(agent.act(*state)) for env, state in zip(envs, states, strict=True))
        states = [(obs, info) for obs, *_, info in steps]
    for env, (_, info) in zip(envs, states, strict=True):
        env.np_random = np.random.default_rng(1)
        assert info["ratio"] == play(env, agents.load(name="hard-safe"), options=pins)[0]["ratio"]


def test_copies_may_differ_in_their_horizons():
    makers = [lambda h=h: gym.make(ID, horizon=h, step="purchase") for h in (900, 6, 900, 40)]
    env, agent = gym.vector.SyncVectorEnv(makers), agents.load(name="hard-safe")
    obs, infos = env.reset(seed=0)
    for _ in range(40):
        actions = agent.act_batch(obs, infos)
        rows = ({key: values[i] for key, values in infos.items()} for i in range(4))
        assert actions.tolist() == [*map(agents.load(name="hard-safe").act, obs, rows)]
        obs, *_, infos = env.step(actions)


def test_infos_that_do_not_describe_the_observation_are_refused():
    agent = agents.load(name="hard-safe")
    env = gym.make_vec(ID, 2)
    env.reset()
    with pytest.raises(InputError, match="blank"):
        agent.act_batch(*env.reset(options={"reset_mask": np.array([True, False])}))
    permit, env = agents.load(name="permit"), gym.make_vec(PERMITS, 2)
    permit.act_batch(*env.reset())
    with pytest.raises(InputError, match="blank"):
        permit.act_batch(*env.reset(options={"reset_mask": np.array([True, False])}))
    env = agents.SkiRentalVecEnv(1, durations=[1])
    env.reset()
    obs, *_, infos = env.step(np.zeros(1, int))
    with pytest.raises(InputError, match="reset_infos"):
        agent.act(obs[0], infos[0])


def test_a_subclass_that_acts_for_itself_states_no_bound():
    class Renter(NetworkAgent):
        def act(self, obs, info):
            return 0

    safe = agents.load(name="hard-safe")
    renter = Renter("renter", safe.record, safe.weights)
    assert (safe.consistency, safe.robustness) == (4, 4)
    assert renter.consistency == renter.robustness == np.inf
    assert baselines.audit(renter, "ski").worst == 30


def test_an_agent_refuses_the_other_problem():
    agent = agents.load(name="hard")
    obs, info = gym.make(PERMITS).reset(seed=0)
    batch = gym.make_vec(PERMITS, 2).reset(seed=0)
    for call in (
        lambda: agent.reset(info),
        lambda: agent.act(obs, info),
        lambda: agent.act_batch(*batch),
    ):
        with pytest.raises(InputError, match="one unbroken trip"):
            call()


@pytest.mark.parametrize("name", ["hard-safe", "balanced"])
def test_threads_that_share_an_agent_get_the_serial_figures(name):
    agent = agents.load(name=name)

    def ratios(seed):
        return baselines.evaluate(agent, 100, seed, horizon=100)[0].ratios

    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(list(pool.map(ratios, range(4))), list(map(ratios, range(4))))
