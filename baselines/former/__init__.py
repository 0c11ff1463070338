"""Stand-ins for released names whose concept has gone. Nothing in the project uses them.

`ski_env.former.moved` says under which old paths they are found.
"""

from collections.abc import Iterator
from typing import Any

from baselines.permits.auditing import CalendarAudit, audit_permits
from baselines.permits.playing import as_player
from baselines.players import Bought, game_player
from baselines.policy import Info, Policy, extras, for_problem
from baselines.scoring.terms import PREDICTION, AuditTerms
from ski_env.former.importer import old_name
from ski_env.menu import Menu
from ski_env.permits.setting import PermitEpisodes, PermitSetting
from ski_env.plumbing.checks import Floats, Ints
from ski_env.problems import PERMITS
from ski_env.trip.env import SkiRentalEnv
from ski_env.trip.game import Game
from ski_env.trip.setting import Episodes, Setting


def former_module(name: str) -> Any:
    """`baselines.NAME`, for a module that has moved."""
    return old_name("baselines", name)


def rules_for(policy: Any, setting: Setting) -> Setting:
    """Now a player's `rules`."""
    return game_player(policy, setting, Game).rules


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
    if reset := extras(policy).reset_batch:
        reset(game.batch_infos(), seeds.copy())
    while not game.done.all():
        actions = policy.act_batch(game.observations.copy(), game.batch_infos())
        game.advance(game.as_actions(actions))
        yield game


def player(label: str, policy: Any) -> Any:
    """Now `for_problem`."""
    return for_problem(PERMITS, label, policy)


def play(
    policy: Any, setting: PermitSetting, episodes: PermitEpisodes, seeds: Ints
) -> tuple[Floats, Bought]:
    """Now a player's `buy`."""
    return as_player(policy, setting).buy(episodes, seeds)


def audit_calendars(
    label: str,
    policy: Any,
    menu: Menu,
    forecast: Any,
    horizon: int | None,
    robustness: float | None,
    samples: int,
    seed: int,
    progress: bool,
) -> CalendarAudit:
    """Now `audit_permits`."""
    terms = menu, PREDICTION, forecast, horizon, "lazy", robustness, samples, seed, progress
    return audit_permits(label, policy, AuditTerms(*terms))
