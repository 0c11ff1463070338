"""The Gymnasium environment of scattered days."""

from collections.abc import Callable, Mapping
from typing import Any, Literal

from gymnasium import Env
from gymnasium.error import ResetNeeded
from gymnasium.spaces import Discrete
from numpy.typing import ArrayLike

from ski_env.common.env import NO_EPISODE, BaseEnv, takes_config
from ski_env.common.given import FilePath, MenuLike
from ski_env.common.observation import Observations
from ski_env.common.setting import Variant
from ski_env.permits.game import PermitGame
from ski_env.permits.observation import observation_space
from ski_env.permits.render import CalendarViewer
from ski_env.permits.setting import PermitSetting
from ski_env.records import Calendars


class ParkingPermitEnv(BaseEnv, Env[Any, Any]):  # skrl reads only direct bases
    """Cover the needed ones of the days 1..H, learning of each on its morning, given a forecast.

    This is Meyerson's parking permit problem. The **action** is an index into the menu. On a day
    that is needed and not covered, that option is bought, and covers its days from today on,
    needed or not; on any other day nothing is. The **observation** describes today's purchase
    without a currency (see observation.py). The **return** is minus the competitive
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
        config: The same arguments in a dict, as RLlib passes them.
        **misspelt: Any other argument is refused, with the nearest known one.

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

    @takes_config
    def __init__(
        self,
        config: Mapping[str, Any] | None = None,
        /,
        *,
        scenario: str | Callable[..., Any] | Variant = "spells",
        sigma: float | None = None,
        menu: MenuLike | None = None,
        calendars: ArrayLike | Calendars | FilePath | None = None,
        forecasts: ArrayLike | None = None,
        horizon: int | None = None,
        step: Literal["day", "purchase"] = "day",
        reward: Literal["cost", "increment", "terminal"] = "cost",
        robustness: float | None = None,
        render_mode: str | None = None,
        **misspelt: Any,
    ) -> None:
        self.setting = PermitSetting(
            scenario,
            sigma,
            menu,
            calendars,
            forecasts,
            horizon,
            step,
            reward,
            robustness,
            **misspelt,
        )
        self.game = PermitGame(self.setting, copies=1, record=render_mode is not None)
        self.action_space = Discrete(self.setting.options)
        self.observation_space = observation_space(self.setting.options)
        self.render_mode = render_mode
        self._viewer = CalendarViewer(render_mode, self.metadata["render_fps"])

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observations, dict[str, Any]]:
        """Draw a menu, a calendar and its forecast. `options` may pin any of the three."""
        pins = self.game.pins(options)
        self._seed(seed)
        self.game.restart(self.game.everyone, pins)
        if self.render_mode == "human":
            self.render()
        return self.game.observations[0].copy(), self.game.info(0)

    def step(self, action: Any) -> tuple[Observations, float, bool, bool, dict[str, Any]]:
        """Buy the option `action` if today is needed and not covered, and go on to the next day.

        `step` in rules.py, beside this file, has the purchase and the reward.
        """
        game = self.game
        if game.done.item():
            raise ResetNeeded(NO_EPISODE)
        game.advance(game.as_action(action))
        if self.render_mode == "human":
            self.render()
        reward, terminated = game.rewards.item(), game.done.item()
        return game.observations[0].copy(), reward, terminated, False, game.info(0)
