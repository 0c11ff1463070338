"""The three ways in which a policy is played. Each policy is resolved into one of them, once."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from baselines.claims import plays_as_built_in
from baselines.in_advance import spend_by_schedule
from baselines.policy import Extras, extras
from ski_env.common.game import BaseGame
from ski_env.plumbing.checks import Floats, Ints

T = TypeVar("T")
Bought = NDArray[np.int16]
"""A row an episode and a column a day: the option that was bought, or -1."""
GameType = Callable[[Any, int], BaseGame]
"""Makes so many copies of a setting's game."""
_FINDING_A_TURN = threading.Lock()
_TURNS: WeakValueDictionary[int, Any] = WeakValueDictionary()
"""A lock for each policy in play, by its id."""


class Player(ABC):
    """A policy, with what it offers and the rules that it plays by."""

    compiled = False
    """Whether it is a built-in algorithm, which a contest runs in one compiled pass with others."""

    def __init__(self, policy: Any, offers: Extras, setting: Any) -> None:
        self.policy, self.offers = policy, offers
        self.rules = setting.rules("purchase" if offers.skips_covered_days else setting.step)

    @abstractmethod
    def spend(self, episodes: Any, seeds: Ints) -> Floats:
        """What it pays in each episode, given a seed for each."""

    def replay(self, episodes: Any, seeds: Ints) -> Floats:
        """`spend` on a backtest's rows, of which a policy may see none before its turn."""
        return self.spend(episodes, seeds)

    def batch(self, work: Callable[[], T]) -> T:
        """Do some work that asks the policy about one batch of episodes.

        A policy holds the state of its episodes, so threads that share one take turns with it.
        """
        with _FINDING_A_TURN:
            turn = _TURNS.setdefault(id(self.policy), threading.RLock())
        with turn:
            return self.offers.run_batch(work) if self.offers.run_batch else work()


class ScheduledPlayer(Player):
    """Lists a trip's purchases in advance, so no game is played."""

    def spend(self, episodes: Any, seeds: Ints) -> Floats:
        rules = self.rules
        return spend_by_schedule(self.policy, rules.menu, episodes, rules.horizon, seeds, False)


class GamePlayer(Player):
    """Plays the game, by the same rules as the environment."""

    def __init__(self, policy: Any, offers: Extras, setting: Any, game_type: GameType) -> None:
        super().__init__(policy, offers, setting)
        self.game_type = game_type

    def spend(self, episodes: Any, seeds: Ints) -> Floats:
        return self.batch(lambda: self._play(episodes, seeds, None))

    def buy(self, episodes: Any, seeds: Ints) -> tuple[Floats, Bought]:
        """What it pays in each episode, and what it buys."""

        def play() -> tuple[Floats, Bought]:
            by_day = np.full((len(seeds), self.rules.horizon + 2), -1, np.int16)  # and one past
            return self._play(episodes, seeds, by_day), by_day[:, 1:-1]

        return self.batch(play)

    @abstractmethod
    def _play(self, episodes: Any, seeds: Ints, bought: Bought | None) -> Floats:
        """What it pays. Its purchases go into `bought`, if that is given."""


class BatchedPlayer(GamePlayer):
    """Plays all the episodes side by side, through `act_batch`."""

    def replay(self, episodes: Any, seeds: Ints) -> Floats:
        """One row at a time: the next row's prediction is made from this row's outcome.

        Only our own code, where it is known to keep the rows apart, is shown them all at once.
        """
        if getattr(self.policy, "rows_apart", False) and plays_as_built_in(self.policy):
            return self.spend(episodes, seeds)
        return self.batch(lambda: self._play_row_by_row(episodes, seeds))

    def _play_row_by_row(self, episodes: Any, seeds: Ints) -> Floats:
        game, spent = self.game_type(self.rules, 1), np.empty(len(seeds))
        for i in range(len(seeds)):
            (spent[i],) = self._play_in(game, _row(episodes, i), seeds[i : i + 1], None)
        return spent

    def _play(self, episodes: Any, seeds: Ints, bought: Bought | None) -> Floats:
        return self._play_in(self.game_type(self.rules, len(seeds)), episodes, seeds, bought)

    def _play_in(self, game: BaseGame, episodes: Any, seeds: Ints, bought: Bought | None) -> Floats:
        game.load(episodes)
        if self.offers.reset_batch:
            self.offers.reset_batch(game.batch_infos(), seeds.copy())
        while not game.done.all():
            days = game.state["day"].copy()
            game.advance(game.as_actions(self._act(game)))
            if bought is not None:
                bought[game.everyone, days] = game.state["bought"]
        return game.state["spent"].copy()

    def _act(self, game: Any) -> Any:
        return self.policy.act_batch(game.observations.copy(), game.batch_infos())


class SteppedPlayer(GamePlayer):
    """Plays one episode after another, through `reset` and `act`."""

    def _play(self, episodes: Any, seeds: Ints, bought: Bought | None) -> Floats:
        game, spent = self.game_type(self.rules, 1), np.empty(len(seeds))
        days, options = game.state["day"], game.state["bought"]  # views, which follow the game
        for i, seed in enumerate(seeds.tolist()):
            game.load(_row(episodes, i))
            self.policy.reset(game.info(0), seed=seed)
            while not game.done[0]:
                day, action = days[0], self.policy.act(game.observations[0].copy(), game.info(0))
                game.advance(game.as_action(action))
                if bought is not None:
                    bought[i, day] = options[0]
            spent[i] = game.state["spent"][0]
        return spent


def _row(episodes: Any, i: int) -> Any:
    return type(episodes)(*(column[i : i + 1] for column in episodes))


def game_player(policy: Any, setting: Any, game_type: GameType) -> GamePlayer:
    """The quickest way for this policy to play the game itself."""
    offers = extras(policy)
    kind = BatchedPlayer if offers.act_batch else SteppedPlayer
    return kind(policy, offers, setting, game_type)
