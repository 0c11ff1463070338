"""Policies that meet the same trips."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from baselines.algorithms.base import spend_together
from baselines.in_advance import spend_by_schedule
from baselines.players import Player, ScheduledPlayer
from baselines.policy import joined_notes
from baselines.schedule import BILLINGS
from baselines.scoring.contest import BaseContest, spans
from baselines.trip.playing import as_player, billed, billing_note
from ski_env.plumbing.checks import Floats, InputError, Ints, one_of
from ski_env.records import Trips
from ski_env.trip.setting import Episodes, Setting

PART = 2048
"""Episodes that are played together."""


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


class Contest(BaseContest):
    """The contest on trips."""

    setting: Setting

    @staticmethod
    def is_upfront(billing: str, setting: Setting) -> bool:
        if billing == "upfront" and setting.robustness is not None:
            raise InputError(
                "Upfront billing has no meaning under the shield, which breaks up plans."
            )
        return one_of("billing", billing, BILLINGS) == "upfront"

    def _player(self, policy: Any) -> Player:
        return as_player(policy, self.setting)

    def note(self, player: Player) -> str:
        return joined_notes(super().note(player), billing_note(player, self.upfront))

    def parts(self, source: int | Trips) -> list[Part]:
        size = min(PART, 2**20 // self.setting.options)
        if self.setting.menu is None:  # each episode in play has its own table of opt
            size = max(1, min(size, 2**23 // self.setting.horizon))
        if isinstance(source, int):
            return [Part(start, stop, None) for start, stop in spans(source, size)]
        trips = Trips(source.days, source.given_or_medians())
        return [Part(start, stop, trips[start:stop]) for start, stop in spans(len(trips), size)]

    def episodes(self, part: Part) -> tuple[Episodes, Ints]:
        """A part's episodes, and the seed that a policy gets in each."""
        episodes = self.setting.blank(part.stop - part.start)
        if part.trips is not None:  # then only the menus are left to draw
            episodes.trips[:] = part.trips.days
            episodes.predictions[:] = part.trips.given_or_medians()
        self.setting.drawn(self._episode_key, part.start, part.stop, episodes)
        return episodes, self._seeds(part)

    def play(self, part: Part) -> tuple[Floats, Floats]:
        episodes, seeds = self.episodes(part)
        # The built-in algorithms, such as doubling-pred, play no game. One compiled pass lists
        # their purchases, and prices those and OPT's up to the end of each trip.
        compiled = [player for player in self.players if player.compiled]
        algorithms = [player.policy for player in compiled]
        *rows, opt = spend_together(algorithms, self.setting.menu, episodes, seeds, self.upfront)
        known: dict[Player, Floats] = dict(zip(compiled, rows, strict=True))
        spent = [
            known[player] if player in known else self._spend(player, part, episodes, seeds)
            for player in self.players
        ]
        return np.array(spent), opt

    def _spend(self, player: Player, part: Part, episodes: Episodes, seeds: Ints) -> Floats:
        play = player.spend if part.trips is None else player.replay
        whole_plans = self.upfront and player.offers.appends_plans
        by_schedule = whole_plans and isinstance(player, ScheduledPlayer)
        terms = player.policy, self.setting.menu, episodes, self.setting.horizon, seeds
        played = None if by_schedule else play(episodes, seeds)
        return billed(played, partial(spend_by_schedule, *terms), whole_plans)
