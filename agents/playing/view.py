"""What an agent works out for itself from a trip's infos, so that it needs no call of `reset`."""

import numpy as np

from baselines.policy import Info
from ski_env.common.observation import Observations
from ski_env.common.state import ALLOWED, Masks
from ski_env.menu import Menu
from ski_env.plumbing.checks import InputError, Ints
from ski_env.trip.game import Game
from ski_env.trip.observation import GLOBAL
from ski_env.trip.setting import Episodes, Setting


class View:
    """The observations and allowed options that an environment with this shield would show.

    The answer depends on the infos alone. All that is kept between calls is each copy's tables,
    which are made again as soon as its menu or prediction changes.
    """

    def __init__(self, robustness: float | None) -> None:
        self.robustness = robustness
        self._games: dict[int, Game] = {}

    def see(self, infos: Info) -> tuple[Observations, Masks]:
        """A row of each for every copy."""
        horizons = infos["horizon"]
        if (horizons == horizons[0]).all():
            return self._see(int(horizons[0]), infos, slice(None))
        groups = [np.flatnonzero(horizons == horizon) for horizon in np.unique(horizons)]
        parts = [self._see(int(horizons[rows[0]]), infos, rows) for rows in groups]
        order = np.concatenate(groups).argsort()
        observations, masks = (np.concatenate(part)[order] for part in zip(*parts, strict=True))
        return observations, masks

    def _see(self, horizon: int, infos: Info, rows: Ints | slice) -> tuple[Observations, Masks]:
        days, costs, predictions = (infos[k][rows] for k in ("durations", "costs", "prediction"))
        episodes = Episodes(days, costs, infos["horizon"][rows], predictions)
        game = self._games.pop(horizon, None)  # it goes back only if its tables are all made
        if game is None or game.menus[0].shape != days.shape:
            menu = Menu.from_arrays(days[0], costs[0])
            game = Game(Setting(menu=menu, horizon=horizon, robustness=self.robustness), len(days))
            game.load(episodes)
        changed = ((game.menus[0] != days) | (game.menus[1] != costs)).any(axis=1)
        changed |= game.state["prediction"] != predictions
        if changed.any():
            game.load(episodes, np.flatnonzero(changed))
        if len(self._games) >= len(infos["horizon"]):
            self._games.clear()
        self._games[horizon] = game
        game.move_to(np.array(infos["covered"][rows], float), np.array(infos["spent"][rows], float))
        return self._shown(game), game.masks[ALLOWED]

    def _shown(self, game: Game) -> Observations:
        return game.observations


def with_every_copy(
    observations: Observations, infos: Info, last: tuple[Info, Ints] | None
) -> Info:
    """Infos in which no copy is blank.

    A reset of some copies leaves zeros in the infos of the others. Those are where the agent's
    `last` infos and actions have taken them.
    """
    blank = infos["day"] == 0
    if not blank.any():
        return infos
    if last is None or last[0]["costs"].shape != infos["costs"].shape:
        raise InputError(
            "These infos come from a reset of some copies, and are blank for the others. For those "
            "copies, keep the values from the infos of the last step."
        )
    before, actions = last
    bought, rows = before["covered"] < before["day"], np.arange(len(blank))
    covered = before["covered"] + np.where(bought, before["durations"][rows, actions], 0)
    now = {
        "covered": covered,
        "spent": before["spent"] + np.where(bought, before["costs"][rows, actions], 0),
        "day": np.where(observations[:, GLOBAL.ahead] > 0, before["day"] + 1, covered + 1),
        "action_mask": np.ones_like(before["action_mask"]),
    } | {key: before[key] for key in ("durations", "costs", "prediction", "horizon")}
    filled = {key: infos[key].copy() for key in now}
    for key, values in now.items():
        filled[key][blank] = values[blank]
    return infos | filled
