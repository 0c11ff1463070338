"""A policy's worst calendar, on one menu with one forecast."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from baselines.algorithms.scattered import Informed
from baselines.permits import search
from baselines.permits.playing import as_player, as_purchases
from baselines.players import BatchedPlayer, Bought, GamePlayer
from baselines.policy import Guarantee, as_key, extras, fitted, for_problem, guarantee_in, note_of
from baselines.progress import progress_bar
from baselines.scoring.contest import policy_seeds
from baselines.scoring.results import mean_and_ci95, unseen_purchase
from baselines.scoring.terms import PREDICTION, AuditTerms
from ski_env.menu import Menu
from ski_env.permits.game import copies_at_once, optima
from ski_env.permits.given import FIRST_CHANCE, checked_forecasts
from ski_env.permits.setting import PermitSetting
from ski_env.plumbing.checks import Bits, Floats, InputError, whole
from ski_env.problems import PERMITS

EXACT_DAYS = 16
"""Up to this horizon, every calendar is played."""
LONGEST = 100_000
SEARCH_DAYS, STEPPED_SEARCH_DAYS = 6_000_000, 600_000
"""About how many days a search plays: side by side, and for a policy that has only `act`."""
ROUND_SIZE, ROUNDS = 256, 64
"""The most calendars in one round of a search, and the most rounds."""
PROBED = 512
"""The worst calendars that must agree under other seeds, before a policy's claim to be
deterministic is believed."""


@dataclass
class CalendarAudit:
    """What `audit` found on scattered days.

    Attributes:
        worst: The ratio on the worst calendar; for a random policy, the mean over many runs.
        calendar: That calendar, with a 0 or a 1 for each day up to the horizon.
        purchases: The policy's (day, option) pairs on it; for a random policy, in one run.
        ci95: For a random policy, half the width of the ratio's 95% interval; else None.
        method: How the calendar was found, in words. Only "exact" rules out a worse one.
        guarantee: The policy's stated bounds. `broken` says if the ratio passes them.
        note: What the policy says of itself, such as a doubt about how a model was trained.
    """

    policy: str
    menu: Menu
    forecast: Floats = field(repr=False)
    worst: float
    calendar: Bits = field(repr=False)
    purchases: tuple[tuple[int, int], ...] = field(repr=False)
    ci95: float | None
    method: str
    guarantee: Guarantee
    note: str = ""

    @property
    def horizon(self) -> int:
        """The calendars' length."""
        return len(self.calendar)

    @property
    def needed(self) -> list[int]:
        """The worst calendar's needed days, counted from 1."""
        return (np.flatnonzero(self.calendar) + 1).tolist()

    @property
    def optimum(self) -> float:
        """What OPT pays for them."""
        return self.menu.opt_for(self.needed)

    @property
    def broken(self) -> str:
        """How the ratio disproves the policy's guarantee, in words; empty if it does not."""
        if self.worst - 1e-6 - 2 * (self.ci95 or 0) <= self.guarantee.robustness:
            return ""
        return (
            f"{self.policy} breaks its stated robustness of {self.guarantee.robustness:.6g}: on "
            f"this calendar its ratio is {self.worst:.6g}."
        )

    def as_dict(self) -> dict[str, Any]:
        """The findings as plain data."""
        keys = "policy", "method", "worst", "ci95", "needed", "purchases", "optimum"
        plain = {key: getattr(self, key) for key in keys} | {"proven": self.guarantee._asdict()}
        return plain | {key: getattr(self, key) for key in ("broken", "note") if getattr(self, key)}


class _Played(NamedTuple):
    calendars: Bits
    bought: Bought
    ratios: Floats

    def rows(self, rows: Any) -> "_Played":
        return _Played(*(column[rows] for column in self))

    def best(self, count: int) -> "_Played":
        return self.rows(search.best_distinct(self.calendars, self.ratios, count))


def _joined(parts: list[_Played]) -> _Played:
    return _Played(*map(np.concatenate, zip(*parts, strict=True)))


class _Trial:
    """Plays a policy on any calendars, each with a seed that it has not had before."""

    def __init__(self, player: GamePlayer, forecast: Floats, seed: int) -> None:
        self.player, self.setting, self.forecast = player, player.rules, forecast
        self.key, self.count = as_key(seed), 0
        self.advance: Callable[[int], None] = lambda amount: None

    def __call__(self, calendars: Bits, cut: bool = False) -> _Played:
        """With `cut`, each calendar loses its needed days after the one with the highest ratio."""
        size = copies_at_once(self.setting)
        starts = range(0, len(calendars), size)
        return _joined([self._part(calendars[start : start + size], cut) for start in starts])

    def _part(self, calendars: Bits, cut: bool) -> _Played:
        episodes = self.setting.blank(len(calendars))
        episodes.calendars[:], episodes.forecasts[:] = calendars, self.forecast
        seeds = policy_seeds(self.key, self.count + np.arange(len(calendars)))
        spent, bought = self.player.buy(episodes, seeds)
        self.count += len(calendars)
        self.advance(len(calendars))
        opt = optima(episodes)[:, 1:]
        if not cut:
            return _Played(calendars, bought, spent / opt[:, -1])
        # The ratio can only be highest on a day of purchase. An index of -1 picks the price 0.
        paid = np.append(episodes.costs[0], 0)[bought].cumsum(axis=1)
        ratios = np.divide(paid, opt, out=np.zeros_like(opt), where=bought >= 0)
        kept = np.arange(opt.shape[1]) <= ratios.argmax(axis=1)[:, None]
        return _Played(calendars * kept, np.where(kept, bought, -1), ratios.max(axis=1))


def _searched(trial: _Trial, menu: Menu, size: int, rounds: int) -> _Played:
    """The worst calendars found, by changing the worst so far again and again."""
    horizon, rng = trial.setting.horizon, np.random.default_rng(trial.key)
    short = search.every_calendar(size.bit_length(), horizon)
    kept = trial(np.vstack((short, search.first_guesses(menu, horizon, 2 * size, rng))), cut=True)
    for _ in range(rounds):
        kept = kept.best(size // 2)
        picks = (len(kept.ratios) * rng.random(size) ** 2).astype(int)  # mostly of the worst
        changed = [search.changed(kept.calendars[i], kept.bought[i], menu, rng) for i in picks]
        kept = _joined([kept, trial(np.array(changed), cut=True)])
    return kept


def _worst_on_average(trial: _Trial, calendars: Bits) -> Bits:
    """For a random policy: keep the worse quarter, play those more often, and so on."""
    runs = 4
    while len(calendars) > 1:
        means = trial(calendars.repeat(runs, axis=0)).ratios.reshape(-1, runs).mean(axis=1)
        calendars, runs = calendars[np.argsort(-means)[: -(-len(means) // 4)]], 3 * runs
    return calendars


def audit_permits(label: str, policy: Any, terms: AuditTerms) -> CalendarAudit:
    """`baselines.audit` on scattered days."""
    policy = for_problem(PERMITS, label, policy)
    _check(label, policy, terms)
    menu, forecast = terms.menu, _forecast(terms)
    horizon = len(forecast)
    setting = PermitSetting(menu=menu, horizon=horizon, robustness=terms.robustness)
    player = as_player(fitted(policy, setting), setting)
    trial = _Trial(player, forecast, terms.seed)

    budget = (SEARCH_DAYS if isinstance(player, BatchedPlayer) else STEPPED_SEARCH_DAYS) // horizon
    size = int(np.clip(budget // ROUNDS, 8, ROUND_SIZE))
    rounds = int(np.clip(budget // size, 2, ROUNDS))
    total = 2**horizon if horizon <= EXACT_DAYS else size * (rounds + 6)
    with progress_bar(f"Auditing {label}", total, terms.progress) as trial.advance:
        if horizon <= EXACT_DAYS:
            played = trial(search.every_calendar(horizon, horizon))
            method = f"all {trial.count:,} calendars"
        else:
            played = _searched(trial, menu, size, rounds)
            method = f"worst found: a search of {trial.count:,} calendars"
        worst = played.best(max(2, min(PROBED, budget // 32)))
        claimed = player.offers.deterministic
        deterministic = claimed and (trial(worst.calendars).bought == worst.bought).all()
        if deterministic and horizon <= EXACT_DAYS:
            method = f"exact: {method}"

        ratio, ci95, samples = float(worst.ratios[0]), None, terms.samples
        if not deterministic:
            worst = trial(_worst_on_average(trial, worst.calendars).repeat(samples, axis=0))
            ratio, ci95 = mean_and_ci95(worst.ratios)
            optimum = menu.opt_for(np.flatnonzero(worst.calendars[0]) + 1)
            ci95 = max(ci95, unseen_purchase(float(menu.costs.max()) / optimum, samples))
            method = f"worst found among {trial.count - samples:,} runs; sampled {samples:,} times"
    proven = guarantee_in(setting, player.policy)
    calendar, purchases = worst.calendars[0].astype(np.int8), as_purchases(worst.bought[0])
    findings = ratio, calendar, purchases, ci95, method
    return CalendarAudit(label, menu, forecast, *findings, proven, note_of(player.policy))


def _check(label: str, policy: Any, terms: AuditTerms) -> None:
    if terms.prediction != PREDICTION or terms.billing != "lazy":
        raise InputError(
            "prediction and billing are for one unbroken trip. An audit on scattered days "
            "takes a forecast: the chance that a day is needed."
        )
    if extras(policy).needs_fit or isinstance(policy, Informed):
        raise InputError(
            f"{label} depends on where the calendars come from, so it has no audit. Audit "
            f"{'trust' if isinstance(policy, Informed) else 'always:option=N'} in its place."
        )


def _forecast(terms: AuditTerms) -> Floats:
    """A chance for each day up to the horizon, which a list of chances may set."""
    given, horizon = terms.forecast, terms.horizon
    if horizon is None:
        horizon = len(given) if hasattr(given, "__len__") and len(given) else EXACT_DAYS
    chances = np.empty(whole("The horizon of an audit on scattered days", horizon, 1, LONGEST))
    chances[:] = checked_forecasts(FIRST_CHANCE if given is None else given, 1, len(chances))
    return chances
