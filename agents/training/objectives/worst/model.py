"""PPO against an adversary that reweighs the trip lengths.

The two move in turn, and neither sees the linear program that finds the best possible worst case.
The adversary works out the agent's expected ratio for every trip length, and weighs the worst
ever more as its sharpness rises. The agent then plays `ROLLOUT` steps of `WeighedTrips`, which has
the expected return of a drawn trip and far less noise, and learns by one update.

Three things differ from ordinary PPO:

- The critic is a table: see `ppo.TableCritic`.
- The chances begin inverse to the prices, and a fading bonus pulls them back there. Otherwise a
  dear option is dropped early and never tried again.
- The first episodes are under way at different days, so that each update meets the whole horizon.
"""

import math
from functools import partial
from typing import Any

import numpy as np
from gymnasium.spaces import Discrete
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env.base_vec_env import VecEnvStepReturn, VecEnvWrapper

from agents.playing.worst_case import observations_by_day
from agents.sb3.vec_env import SkiRentalVecEnv
from agents.training.objectives.worst.ppo import FlowPolicy, TableCritic
from agents.training.recipe import Recipe
from baselines.optimal import flows
from ski_env.common.observation import Observations
from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats, Ints
from ski_env.trip.observation import GLOBAL

ROLLOUT = 8
"""Steps of each copy in an update."""
SHARPNESS = 3.0, 100.0
"""The adversary's exponent at the start and at the end."""
EXPLORATION = 0.05
"""The first weight of the bonus for trying every option. It falls in a straight line to 0."""
WARM_UP = 0.05
"""The share of the run over which the learning rate first rises."""


def trip_chances(ratios: Floats, sharpness: float) -> Floats:
    """The chance of each trip length T: in proportion to ratio(T) ** sharpness / T."""
    weights = (ratios / ratios.max()) ** sharpness / np.arange(1, len(ratios) + 1)
    return weights / weights.sum()


class WeighedTrips(VecEnvWrapper):
    """Trips that last to the horizon, rewarded as if their length were the adversary's draw.

    The environment charges a purchase its price over OPT(T), and nothing if the trip has ended.
    Here it is charged the mean of that over the adversary's T, so that an episode's return is minus
    its mean ratio. The observation is the number of days covered.
    """

    def __init__(self, copies: int, menu: Menu, horizon: int) -> None:
        trips = {"menu": menu, "durations": [horizon], "step": "purchase"}
        super().__init__(SkiRentalVecEnv(copies, brief_infos=True, **trips), Discrete(horizon))
        self._menu, self._opt = menu, menu.opts(horizon)[1:]
        self.weigh(np.full(horizon, 1 / horizon))

    def ratios(self, odds: Floats) -> Floats:
        """The expected ratio on each trip, of an agent with these chances on each day."""
        return flows.payments(*self._menu.arrays, odds, len(self._opt)).cumsum() / self._opt

    def weigh(self, chances: Floats) -> None:
        """Set the chance of each trip length."""
        # A purchase on day t counts 1 / OPT(T) for each T from t on, not 1 / OPT(horizon).
        self._factors = self._opt[-1] * flows.mean_weights(chances, self._opt)

    def reset(self) -> Ints:
        """Spread the copies evenly over the days, or they would all meet the same few at a time.

        Their first trips end on different days, and all renew the shortest option until the last.
        """
        horizon, shortest = len(self._opt), np.full(self.num_envs, self._menu.days.argmin())
        first_trips = np.linspace(horizon, 1, self.num_envs).astype(int)
        native = self.unwrapped.env  # type: ignore[attr-defined]
        self.venv.reset()
        observations, _ = native.reset(options={"days": first_trips})
        for _ in range(math.ceil(horizon / min(self._menu.days.min(), horizon))):
            observations, *_ = native.step(shortest)
        return self._covered_in(observations)

    def step_wait(self) -> VecEnvStepReturn:
        observations, rewards, dones, infos = self.venv.step_wait()
        rewards = rewards * self._factors[self._covered]
        return self._covered_in(observations), rewards, dones, infos

    def _covered_in(self, observations: Any) -> Ints:
        log_today: Observations = observations[:, GLOBAL.today]
        self._covered = np.rint(np.exp(log_today, dtype=float)).astype(np.int64) - 1
        return self._covered


class AdversarialPPO(PPO):
    """Before each rollout the adversary moves, from the ratios that the agent now has."""

    def collect_rollouts(self: Any, env: Any, *arguments: Any, **keywords: Any) -> bool:
        done = self.num_timesteps / self._total_timesteps
        first, last = SHARPNESS
        self.policy.set_training_mode(False)
        ratios = env.ratios(self.policy.log_odds().double().exp().numpy())
        env.weigh(trip_chances(ratios, first * (last / first) ** done))
        self.ent_coef = EXPLORATION * (1 - done)
        return super().collect_rollouts(env, *arguments, **keywords)


def make_model(recipe: Recipe, menu: Menu, horizon: int) -> PPO:
    """An untrained one, on this menu and up to this horizon."""
    return AdversarialPPO(
        FlowPolicy,
        WeighedTrips(recipe.copies, menu, horizon),
        learning_rate=partial(_rate, recipe.learning_rate),
        n_steps=ROLLOUT,
        batch_size=ROLLOUT * recipe.copies,
        n_epochs=1,
        gamma=1.0,
        vf_coef=0,
        max_grad_norm=1,
        rollout_buffer_class=TableCritic,
        policy_kwargs={"net_arch": [recipe.width], "table": observations_by_day(menu, horizon)},
        seed=recipe.training_seed() % 2**32,
        device="cpu",
    )


def _rate(highest: Any, left: float) -> float:
    """The learning rate. A sudden start can drive an option's chance too low to be tried again."""
    return highest * min((1 - left) / WARM_UP, 1) * max(left, 0)
