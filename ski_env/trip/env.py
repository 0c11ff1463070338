"""The Gymnasium environment."""

from typing import Any

from gymnasium import Env

from ski_env.common.env import Problem, SingleEnv
from ski_env.trip.game import Game
from ski_env.trip.observation import observation_space
from ski_env.trip.render import Viewer
from ski_env.trip.setting import Setting


class _Trip(Problem):
    _setting_type, _game_type, _viewer_type = Setting, Game, Viewer
    _observation_space = staticmethod(observation_space)


class SkiRentalEnv(_Trip, SingleEnv, Env[Any, Any]):  # skrl reads only the direct bases
    """Cover a trip of unknown length T from a menu of options, given a prediction of T.

    The **action** is an index into the menu. On an uncovered day that option is bought; on a
    covered day nothing is. The **observation** describes the next purchase without a currency
    (see `ski_env.observation`). The **return** is minus the competitive ratio: the money spent
    over OPT(T), the least cost of covering the trip. The episode is **terminated** after day T,
    and until then neither observation nor info tells T. `reset(options=...)` may pin an episode's
    "menu", "days" and "prediction".

    Args:
        scenario: "paper", "paper-printed", "hard" or "rent-or-buy"; or your own function from
            a numpy Generator to (menu, T, prediction), also as "module:function".
        sigma: The scenario's prediction noise.
        menu: Fixes the menu: pairs, a `Menu`, a built-in name, a file or inline text.
        durations: Draw trips from this list or file in place of the scenario's.
        predictions: One for each of the durations. Without them, the prediction is the median
            duration; or, if `sigma` is given, the trip's length with the scenario's noise.
        horizon: The longest trip; by default the longest that can be drawn, or 1,000 days in
            a scenario of your own.
        step: "day", or "purchase" to jump to the next uncovered day.
        reward: "cost" (minus the payment over OPT(T)), "increment" (minus the change in
            `info["ratio"]`) or "terminal" (minus the ratio, at the end).
        robustness: Turns on the shield, which keeps the ratio within this for every T.
        render_mode: "ansi", "rgb_array" or "human".

    Example:
        >>> import gymnasium as gym
        >>> env = gym.make("MultiSkiRental-v0", menu="ski", step="purchase")
        >>> _ = env.reset(options={"days": 5, "prediction": 6})
        >>> _, reward, done, _, info = env.step(2)  # a week for 90, where OPT pays 75
        >>> reward, done, info["ratio"]
        (-1.2, True, 1.2)
    """

    setting: Setting
    game: Game
