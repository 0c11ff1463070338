"""Policies that meet the same calendars."""

from typing import Any, NamedTuple

import numpy as np

from baselines.algorithms.scattered import Informed, ScatteredPolicy
from baselines.permits.playing import as_player
from baselines.players import Player
from baselines.scoring.contest import BaseContest, spans
from ski_env.permits.game import copies_at_once, optima
from ski_env.permits.setting import PermitEpisodes, PermitSetting
from ski_env.permits.state import Arrays
from ski_env.plumbing.checks import Floats, InputError, Ints


class Part(NamedTuple):
    """Episodes start..stop-1, with their calendars if those are replayed and not drawn."""

    start: int
    stop: int
    calendars: Any = None
    forecasts: Any = None

    def head(self, count: int) -> "Part":
        """Its first episodes."""
        rows = (None if own is None else own[:count] for own in (self.calendars, self.forecasts))
        return Part(self.start, min(self.stop, self.start + count), *rows)


class OptionByRow(ScatteredPolicy):
    """`best-single` in a backtest that sets nothing aside: an option for each calendar."""

    name = "best-single"
    note = "takes for each calendar the best option on those before it, and the shortest at first"

    def __init__(self, options: Ints) -> None:
        super().__init__()
        self.options = options

    def choose_from(self, game: Arrays) -> Ints:
        return self.options


class CalendarContest(BaseContest):
    """The contest on scattered days."""

    setting: PermitSetting

    @staticmethod
    def is_upfront(billing: str, setting: PermitSetting) -> bool:
        if billing != "lazy":
            raise InputError("On scattered days nothing is planned ahead, so billing is lazy.")
        return False

    def _player(self, policy: Any) -> Player:
        return as_player(policy, self.setting)

    def parts(self, source: int | tuple[Any, Any]) -> list[Part]:
        """A part of a backtest carries its own rows, so that no worker is sent all."""
        size = copies_at_once(self.setting)
        if isinstance(source, int):
            return [Part(start, stop) for start, stop in spans(source, size)]
        calendars, forecasts = source
        return [
            Part(start, stop, calendars[start:stop], forecasts[start:stop])
            for start, stop in spans(len(calendars), size)
        ]

    def _episodes(self, setting: PermitSetting, part: Part) -> PermitEpisodes:
        if part.calendars is None:
            return setting.drawn(self._episode_key, part.start, part.stop)
        listed = setting.listing(part.calendars, part.forecasts)
        episodes = listed.drawn(self._episode_key, part.start, part.stop)  # for their menus
        episodes.calendars[:], episodes.forecasts[:] = part.calendars, part.forecasts
        return episodes

    def play(self, part: Part) -> tuple[Floats, Floats]:
        episodes = self._episodes(self.setting, part)
        spent = [self._spend(player, part, episodes) for player in self.players]
        return np.array(spent), optima(episodes)[:, -1]

    def _spend(self, player: Player, part: Part, episodes: PermitEpisodes) -> Floats:
        """Two policies rest on what only the contest knows: the true chances, and the rows."""
        if isinstance(player.policy, Informed):
            episodes = self._episodes(self.setting.truthful(), part)
        elif isinstance(player.policy, OptionByRow):
            player = self._player(OptionByRow(player.policy.options[part.start : part.stop]))
        play = player.spend if part.calendars is None else player.replay
        return play(episodes, self._seeds(part))
