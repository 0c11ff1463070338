"""Policies that meet the same calendars, and how a backtest splits those."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from gymnasium.utils import seeding

from baselines.permits.playing import play
from baselines.policy import extras
from baselines.trip.contest import policy_seeds
from ski_env.common.draws import new_key
from ski_env.permits.game import copies_at_once, optima
from ski_env.permits.setting import PermitEpisodes, PermitSetting
from ski_env.plumbing.checks import Floats


class Part(NamedTuple):
    """Episodes start..stop-1, and the episodes themselves if they are replayed and not drawn."""

    start: int
    stop: int
    calendars: Any = None
    forecasts: Any = None

    def head(self, count: int) -> "Part":
        """Its first episodes."""
        rows = (None if own is None else own[:count] for own in self[2:])
        return Part(self.start, min(self.stop, self.start + count), *rows)


class CalendarContest:
    """The episodes are those of an environment reset with `seed`, or its calendars in order."""

    def __init__(self, policies: Sequence[Any], setting: PermitSetting, seed: int) -> None:
        self.policies, self.setting = policies, setting
        generator = seeding.np_random(seed)[0]
        self._episode_key, self._policy_key = new_key(generator), new_key(generator)

    def drawn(self, count: int) -> list[Part]:
        """So many episodes, in parts that never depend on the number of workers."""
        size = copies_at_once(self.setting)
        return [Part(start, min(start + size, count)) for start in range(0, count, size)]

    def replayed(self, calendars: Any, forecasts: Any) -> list[Part]:
        """These calendars in parts. Each carries its own rows, so that no worker is sent all."""
        return [
            Part(a, b, calendars[a:b], forecasts[a:b]) for a, b, *_ in self.drawn(len(calendars))
        ]

    def _episodes(self, setting: PermitSetting, part: Part) -> PermitEpisodes:
        if part.calendars is not None:
            setting = setting.listing(part.calendars, part.forecasts)
        episodes = setting.numbered(self._episode_key, part.start, part.stop)
        if part.calendars is not None:
            episodes.calendars[:], episodes.forecasts[:] = part.calendars, part.forecasts
        return episodes

    def play(self, part: Part) -> tuple[Floats, Floats]:
        """What each policy pays in each episode, a row per policy; and what OPT pays."""
        episodes = self._episodes(self.setting, part)
        seeds = policy_seeds(self._policy_key, np.arange(part.start, part.stop))
        spent = np.empty((len(self.policies), len(seeds)))
        for row, policy in zip(spent, self.policies, strict=True):
            own, offered = episodes, extras(policy)
            if offered._truthful:
                own = self._episodes(self.setting.truthful(), part)
            if offered._on_rows:
                policy = offered._on_rows(part.start, part.stop)
            row[:] = play(policy, self.setting, own, seeds)[0]
        return spent, optima(episodes)[:, -1]
