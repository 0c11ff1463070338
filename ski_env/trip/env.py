"""The Gymnasium environment of one unbroken trip."""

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
from ski_env.records import Trips
from ski_env.trip.adversary import new_game
from ski_env.trip.game import Game
from ski_env.trip.observation import observation_space
from ski_env.trip.render import Viewer
from ski_env.trip.setting import Setting


class SkiRentalEnv(BaseEnv, Env[Any, Any]):  # skrl reads only the direct bases
    """Cover a trip of unknown length T from a menu of options, given a prediction of T.

    The **action** is an index into the menu. On an uncovered day that option is bought; on a
    covered day nothing is. The **observation** describes the next purchase without a currency
    (see observation.py). The **return** is minus the competitive ratio: the money spent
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
        adversary: A lam from 0.1 to 1, to train for consistency and robustness. An adversary then
            deals the episodes, and the return is minus its weighted sum of the ratio's excess over
            1 (see adversary.py). A higher lam demands a lower robustness.
        render_mode: "ansi", "rgb_array" or "human".
        config: The same arguments in a dict, as RLlib passes them.
        **misspelt: Any other argument is refused, with the nearest known one.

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

    @takes_config
    def __init__(
        self,
        config: Mapping[str, Any] | None = None,
        /,
        *,
        scenario: str | Callable[..., Any] | Variant = "paper",
        sigma: float | None = None,
        menu: MenuLike | None = None,
        durations: ArrayLike | Trips | FilePath | None = None,
        predictions: ArrayLike | None = None,
        horizon: int | None = None,
        step: Literal["day", "purchase"] = "day",
        reward: Literal["cost", "increment", "terminal"] = "cost",
        robustness: float | None = None,
        adversary: float | None = None,
        render_mode: str | None = None,
        **misspelt: Any,
    ) -> None:
        self.setting = Setting(
            scenario,
            sigma,
            menu,
            durations,
            predictions,
            horizon,
            step,
            reward,
            robustness,
            adversary,
            **misspelt,
        )
        self.game = new_game(self.setting, copies=1, record=render_mode is not None)
        self.action_space = Discrete(self.setting.options)
        self.observation_space = observation_space(self.setting.options)
        self.render_mode = render_mode
        self._viewer = Viewer(render_mode, self.metadata["render_fps"])

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observations, dict[str, Any]]:
        """Draw a menu, a trip and its prediction. `options` may pin any of the three."""
        pins = self.game.pins(options)
        self._seed(seed)
        self.game.restart(self.game.everyone, pins)
        if self.render_mode == "human":
            self.render()
        return self.game.observations[0].copy(), self.game.info(0)

    def step(self, action: Any) -> tuple[Observations, float, bool, bool, dict[str, Any]]:
        """Buy the option `action` if today is not covered, and go on to the next day.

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
