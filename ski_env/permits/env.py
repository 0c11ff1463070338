"""The Gymnasium environments of scattered days, single and vector."""

from typing import Any

from gymnasium import Env
from gymnasium.vector import VectorEnv

from ski_env.common.env import Problem, SingleEnv
from ski_env.common.vector import NativeVectorEnv
from ski_env.permits.game import PermitGame
from ski_env.permits.observation import observation_space
from ski_env.permits.render import CalendarViewer
from ski_env.permits.setting import PermitSetting


class _ScatteredDays(Problem):
    _setting_type, _game_type, _viewer_type = PermitSetting, PermitGame, CalendarViewer
    _observation_space = staticmethod(observation_space)


class ParkingPermitEnv(_ScatteredDays, SingleEnv, Env[Any, Any]):  # skrl reads only direct bases
    """Cover the needed ones of the days 1..H, learning of each on its morning, given a forecast.

    This is Meyerson's parking permit problem. The **action** is an index into the menu. On a day
    that is needed and not covered, that option is bought, and covers its days from today on,
    needed or not; on any other day nothing is. The **observation** describes today's purchase
    without a currency (see `ski_env.permits.observation`). The **return** is minus the competitive
    ratio: the money spent over OPT, the least cost of the needed days. The episode is
    **terminated** after day H. Neither observation nor info shows a later day's need.
    `reset(options=...)` may pin an episode's "menu", "calendar" and "forecast".

    Args:
        scenario: "spells"; or your own function from a numpy Generator to (menu, calendar,
            forecast), also as "module:function".
        sigma: In "spells", the probability that a spell's forecast is drawn afresh; 0.25.
        menu: Fixes the menu: pairs, a `Menu`, a built-in name, a file or inline text.
        calendars: Draw calendars from these in place of the scenario's: lists with a 0 or a 1 for
            each day, a `Calendars`, or a file of dates.
        forecasts: A chance for each day: one list for each calendar, or one for all. Without
            them, each calendar's forecast is learned from the calendars before it.
        horizon: H; by default the calendars' length, or else 365.
        step: "day", or "purchase" to jump to the next day that is needed and not covered.
        reward: "cost" (minus the payment over OPT), "increment" (minus the change in
            `info["ratio"]`) or "terminal" (minus the ratio, at the end).
        robustness: Turns on the shield, which keeps the ratio within this on every calendar. It
            must be at least the menu's number of useful options.
        render_mode: "ansi", "rgb_array" or "human".

    Example:
        >>> import gymnasium as gym
        >>> env = gym.make("ParkingPermit-v0", menu="transit", horizon=5, step="purchase")
        >>> _, info = env.reset(options={"calendar": [0, 1, 0, 0, 1]})
        >>> info["day"], info["history"].tolist()
        (2, [0, 1, 0, 0, 0])
        >>> _, reward, done, _, info = env.step(2)  # a week for 28, where OPT pays 20
        >>> reward, done, info["ratio"]
        (-1.4, True, 1.4)
    """

    setting: PermitSetting
    game: PermitGame


class ParkingPermitVectorEnv(_ScatteredDays, NativeVectorEnv, VectorEnv):
    """Many copies of `ParkingPermitEnv`, stepped by one compiled loop.

    It returns what Gymnasium's `SyncVectorEnv` of single environments would, for the same seed.
    A pinned "calendar" or "forecast" is one for all the copies, or one for each.

    Args:
        num_envs: The number of copies.
        autoreset_mode: An `AutoresetMode`, or its value: "NextStep", "SameStep" or "Disabled".
        render_mode: As for `ParkingPermitEnv`. "human" shows the first copy.
        max_episode_steps: Truncate an episode after so many steps, as `TimeLimit` does.
        **arguments: Those of `ParkingPermitEnv`.
    """

    setting: PermitSetting
