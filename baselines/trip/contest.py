"""Playing policies on given episodes, by the fastest way that each one allows."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from gymnasium.utils import seeding

from baselines.algorithms.base import spend_together
from baselines.policy import Info, Policy, _overrides, _spend_by_schedule, extras
from baselines.schedule import BILLINGS, from_options
from ski_env.common.draws import new_key, subkeys
from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats, InputError, Ints, one_of
from ski_env.trip.env import SkiRentalEnv
from ski_env.trip.game import Game
from ski_env.trip.records import Trips
from ski_env.trip.rules import BOUGHT, DONE, SPENT
from ski_env.trip.setting import Episodes, Setting

PART = 2048
"""Episodes that are played together. It never depends on the number of workers."""


class Part(NamedTuple):
    """Episodes start..stop-1, with their trips if those are replayed and not drawn."""

    start: int
    stop: int
    trips: Trips | None

    def head(self, count: int) -> "Part":
        """Its first episodes."""
        return Part(
            self.start, min(self.stop, self.start + count), self.trips and self.trips[:count]
        )


class Contest:
    """Policies that meet the same episodes: those of an environment reset with `seed`."""

    def __init__(self, policies: Sequence[Any], setting: Setting, seed: int, upfront: bool) -> None:
        self.policies, self.setting, self.upfront = policies, setting, upfront
        self._unshielded = setting.robustness is None  # so that schedules are kept to
        generator = seeding.np_random(seed)[0]
        self._episode_key, self._policy_key = new_key(generator), new_key(generator)

    def parts(self, source: int | Trips) -> list[Part]:
        """Split a number of episodes, or trips to replay, into parts."""
        setting = self.setting
        size = min(PART, 2**20 // setting.options)
        if setting.menu is None:  # each episode in play has its own table of opt
            size = max(1, min(size, 2**23 // setting.horizon))
        if isinstance(source, int):
            return [Part(i, min(i + size, source), None) for i in range(0, source, size)]
        trips = Trips(source.days, source.given_or_medians())
        return [Part(a, b, trips[a:b]) for a, b, _ in self.parts(len(trips))]

    def episodes(self, part: Part) -> tuple[Episodes, Ints]:
        """A part's episodes, and the seed that a policy gets in each."""
        episodes, numbers = self.setting.blank(part.stop - part.start), np.arange(*part[:2])
        if part.trips is not None:
            episodes.trips[:] = part.trips.days
            episodes.predictions[:] = part.trips.given_or_medians()
        keys = np.full(len(numbers), self._episode_key)
        self.setting.deal(keys, numbers.copy(), numbers - part.start, episodes)
        return episodes, policy_seeds(self._policy_key, numbers)

    def play(self, part: Part) -> tuple[Floats, Floats]:
        """What each policy pays in each episode, a row per policy; and what OPT pays."""
        episodes, seeds = self.episodes(part)
        compiled = [p for p in self.policies if self._unshielded and extras(p)._spend_in]
        *rows, opt = spend_together(compiled, self.setting.menu, episodes, seeds, self.upfront)
        known = dict(zip(map(id, compiled), rows, strict=True))
        spent = [
            known[id(policy)] if id(policy) in known else self._spend(policy, episodes, seeds)
            for policy in self.policies
        ]
        return np.array(spent), opt

    def _spend(self, policy: Any, episodes: Episodes, seeds: Ints) -> Floats:
        setting, offered = self.setting, extras(policy)
        terms = setting.menu, episodes, setting.horizon, seeds
        upfront = self.upfront and offered.appends_plans
        if self._unshielded and offered.spend and not upfront:
            return offered.spend(*terms)
        if self._unshielded and offered.schedule:
            return _spend_by_schedule(policy, *terms, upfront)
        spent = self._stepped(policy, episodes, seeds)
        # A subclass has the plans that it inherits if it buys just those.
        if upfront and np.allclose(spent, _spend_by_schedule(policy, *terms, False), 1e-9, 0):
            return _spend_by_schedule(policy, *terms, True)
        return spent

    def _stepped(self, policy: Any, episodes: Episodes, seeds: Ints) -> Floats:
        setting = self.setting
        rules = rules_for(policy, setting)
        if extras(policy).act_batch:
            *_, game = walk_batch(policy, rules, episodes, seeds)
            return game.state[:, SPENT]
        env, totals = SkiRentalEnv(**rules.arguments()), np.empty(len(seeds))
        for i, (days, costs, trip, prediction) in enumerate(zip(*episodes, strict=True)):
            menu = None if setting.menu else Menu.from_arrays(days, costs)
            pins = {"menu": menu, "days": trip, "prediction": prediction}
            for info in walk(policy, env, pins, int(seeds[i])):
                totals[i] = info["spent"]
        return totals


def policy_seeds(key: int, numbers: Ints) -> Ints:
    """A seed for each episode, of 32 bits, since many libraries take no more."""
    return subkeys(key, numbers) % 2**32


def check_billing(billing: str, setting: Setting) -> bool:
    """Whether the billing is upfront."""
    if billing == "upfront" and setting.robustness is not None:
        raise InputError("Upfront billing has no meaning under the shield, which breaks up plans.")
    return one_of("billing", billing, BILLINGS) == "upfront"


def rules_for(policy: Any, setting: Setting) -> Setting:
    """The setting's rules, jumping over covered days if the policy does not mind."""
    skips = extras(policy).skips_covered_days
    return setting.without_trips("purchase" if skips else setting.step)


def walk(policy: Policy, env: SkiRentalEnv, pins: dict[str, Any], seed: int) -> Iterator[Info]:
    """Play one episode, and yield the info after each step."""
    obs, info = env.reset(options=pins)
    policy.reset(info, seed=seed)
    done = False
    while not done:
        obs, _, done, _, info = env.step(policy.act(obs, info))
        yield info


def walk_batch(policy: Any, rules: Setting, episodes: Episodes, seeds: Ints) -> Iterator[Game]:
    """Play episodes side by side, and yield the game after each step."""
    game = Game(rules, len(seeds))
    game.load(episodes)

    def infos() -> Info:
        return game.infos() | {"done": game.state[:, DONE] != 0}

    if reset := extras(policy).reset_batch:
        reset(infos(), seeds.copy())
    while not game.state[:, DONE].all():
        game.advance(game.as_actions(policy.act_batch(game.observations.copy(), infos())))
        yield game


def purchases(policy: Any, setting: Setting, prediction: int, seed: int) -> Floats:
    """The schedule of one walk to the horizon, on the setting's fixed menu."""
    rules, horizon = rules_for(policy, setting), setting.horizon
    if hasattr(policy, "act") and not _overrides(policy, "act_batch", "act"):
        env = SkiRentalEnv(**rules.arguments())
        steps = walk(policy, env, {"days": horizon, "prediction": prediction}, seed)
        bought = np.fromiter((env.game.state.item(BOUGHT) for _ in steps), int)
    else:
        episode = rules.blank(1)
        episode.trips[0], episode.predictions[0] = horizon, prediction
        games = walk_batch(policy, rules, episode, np.array([seed]))
        bought = np.fromiter((game.state.item(BOUGHT) for game in games), int)
    return from_options(rules.blank(1).days[0], bought[bought >= 0])
