"""What a policy is, what more it may offer, and what the built-in ones have in common."""

import dataclasses
import inspect
import math
import secrets
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from baselines import schedule
from ski_env.menu import Menu
from ski_env.permits.setting import PermitSetting
from ski_env.plumbing.checks import Floats, InputError, Ints, whole
from ski_env.trip.setting import Episodes, Setting

Info = dict[str, Any]


class Policy(Protocol):
    """Anything with these two methods. `Extras` lists what more it may offer."""

    def reset(self, info: Info, seed: int | None = None) -> None:
        """Begin an episode. Any randomness should come from `seed`."""

    def act(self, obs: Any, info: Info) -> int:
        """Choose today's action."""


class Guarantee(NamedTuple):
    """Proven bounds on the expected ratio: with a right prediction, and with any. inf is none."""

    consistency: float = math.inf
    robustness: float = math.inf


class _NotIntegrable(InputError):
    """`payments` cannot be found to its accuracy, so the policy has to be sampled."""


@dataclasses.dataclass(frozen=True)
class Extras:
    """The optional parts of a policy. Each is an attribute or a method of the same name.

    The shortcuts and claims describe what the policy does. A subclass that changes what it does
    does not inherit them: see `extras`.
    """

    name: str | None = None
    """Its label."""
    note: str = ""
    """What it learned by fitting."""
    problem: str | None = None
    """Either "trip" or "permits" (scattered days), if it is meant for only one of the two."""
    uses_prediction: bool = True
    needs_fit: bool = False
    """Whether it learns from past trips, so that a backtest must set some aside."""
    fitted: Callable[[Any], Any] | None = None
    """From an environment's setting, the policy to play there."""
    appends_plans: bool = False
    """Whether upfront billing charges the plans in its `schedule` whole."""
    accuracy: float = 0.0
    """How far a ratio from its `payments` may be from the truth."""

    # Shortcuts, by which it is scored without being stepped an episode at a time.
    act_batch: Callable[[Any, Info], Any] | None = None
    """From observations and infos with a row per episode, an action each."""
    reset_batch: Callable[[Info, Ints], None] | None = None
    """Given infos and seeds, before each batch."""
    schedule: Callable[[Menu, float, float, int], Floats] | None = None
    """See `Scheduled.schedule`."""
    payments: Callable[[Menu, int, int, bool], Floats] | None = None
    """See `Scheduled.payments`."""
    spend: Callable[[Menu | None, Episodes, int, Ints], Floats] | None = None
    """See `Scheduled.spend`."""
    _spend_in: Callable[..., Floats] | None = None
    """The compiled loop of a built-in algorithm."""
    _act_on: Callable[[Any], Ints] | None = None
    """The actions of a built-in policy of scattered days, from the game's own diary."""
    _on_rows: Callable[[int, int], Any] | None = None
    """The policy for a range of a backtest's calendars, if it has learned from those before."""
    _walking_forward: Callable[[Any], Any] | None = None
    """In place of `fitted`, where a backtest sets no calendars aside."""
    _truthful: bool = False
    """Whether it is to be told the true chances in place of the forecast."""
    _on_scattered_days: Callable[[], Any] | None = None
    """For a name that both problems have, makes the policy that it is on scattered days."""

    # Claims, which nobody checks before relying on them.
    deterministic: bool | None = None
    """Whether it ignores its seed; None if it does not say."""
    memoryless: bool = False
    """Whether no episode affects a later one."""
    skips_covered_days: bool = False
    """Whether it need only be asked on days that are not covered."""
    yardstick: bool = False
    """Whether it is the best possible, so that `evaluate` gives the others' gap to it."""
    guarantee: Callable[[Menu | None], Guarantee] | None = None
    """Its proven bounds on a menu, or with None on every menu."""


_STEPPING = ("act", "reset")
_PLAYING = (*_STEPPING, "act_batch", "schedule")
_STANDS_FOR = {
    "act_batch": _STEPPING,
    "skips_covered_days": (*_STEPPING, "act_batch"),
    **dict.fromkeys(("schedule", "payments", "spend", "_spend_in"), _PLAYING),
    **dict.fromkeys(("_act_on", "_on_scattered_days", "_walking_forward"), _PLAYING),
    **dict.fromkeys(("deterministic", "memoryless", "yardstick", "guarantee"), _PLAYING),
}


def extras(policy: Any) -> Extras:
    """What a policy offers.

    A shortcut or a claim counts only if it is defined no further from the object than the methods
    that it stands for. So whoever overrides `act` is scored by `act`, and has no guarantee.
    """
    names = [field.name for field in dataclasses.fields(Extras)]
    found = {name: getattr(policy, name) for name in names if hasattr(policy, name)}
    for name in ("payments", "schedule", "spend"):  # words with other uses too
        if name in found and not ("payments" in found and _takes(policy, name, *range(4))):
            del found[name]
    offered = {*found, *(name for name in _STEPPING if hasattr(policy, name))}
    for name in found.keys() & _STANDS_FOR.keys():
        methods = offered.intersection(_STANDS_FOR[name])
        if found[name] and any(_overrides(policy, method, name) for method in methods):
            del found[name]
    return Extras(**found)


def _overrides(policy: Any, method: str, other: str) -> bool:
    """Whether `method` is set nearer to the object than `other`: on it, or in a subclass."""
    for owner in (policy, *type(policy).__mro__):
        own = getattr(owner, "__dict__", ())
        if method in own or other in own:
            return other not in own
    return False


def _takes(policy: Any, method: str, *arguments: Any, **keywords: Any) -> bool:
    """Whether the policy has a method that can be called so."""
    try:
        inspect.signature(getattr(policy, method)).bind(*arguments, **keywords)
    except (AttributeError, TypeError):
        return False
    except ValueError:  # compiled code need not have a signature
        pass
    return True


class Scheduled(ABC):
    """A policy that can list its purchases in advance, and so be scored without stepping.

    Attributes:
        name: What `baselines.make` calls it.
        source: Where it was published.
        bounds: Its consistency and robustness as formulas.
        deterministic: Whether it ignores its seed.
    """

    name: ClassVar[str]
    source: ClassVar[str]
    bounds: ClassVar[str] = "none"
    deterministic = skips_covered_days = True
    appends_plans, accuracy = False, 0.0
    problem: str | None = "trip"

    def __init__(self, **parameters: Any) -> None:
        self.parameters = parameters
        self._runs: Floats | None = None

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        """The proven bounds on every menu, or on this one if they depend on it."""
        return Guarantee()

    @property
    def consistency(self) -> float:
        """The proven bound when the prediction is right."""
        return guarantee_of(self).consistency

    @property
    def robustness(self) -> float:
        """The proven bound whatever the prediction."""
        return guarantee_of(self).robustness

    @abstractmethod
    def schedule(self, menu: Menu, prediction: float, horizon: float, seed: int) -> Floats:
        """The purchases up to the horizon, in the form of `baselines.schedule`."""

    @abstractmethod
    def payments(self, menu: Menu, prediction: int, horizon: int, upfront: bool) -> Floats:
        """The exact expected payment on each day, if the trip lasts to the horizon."""

    def spend(self, menu: Menu | None, episodes: Episodes, horizon: int, seeds: Ints) -> Floats:
        """What it pays, lazily, in each episode. `menu` is the one that they share, if any."""
        return _spend_by_schedule(self, menu, episodes, horizon, seeds, False)

    def reset(self, info: Info, seed: int | None = None) -> None:
        """Plan the episode."""
        if "history" in info:
            _check_problem(self, info)
            return
        menu = Menu.from_arrays(info["durations"], info["costs"])
        self._runs = self.schedule(menu, info["prediction"], info["horizon"], as_key(seed))

    def act(self, obs: Any, info: Info) -> int:
        """The option that the schedule has for today, or 0 if today is covered."""
        if "history" in info:
            return self._as_scattered(info).act(obs, info)
        if self._runs is None:
            raise RuntimeError("Call the policy's reset(info) before its act().")
        return 0 if info["covered"] >= info["day"] else schedule.option_on(self._runs, info["day"])

    def _as_scattered(self, info: Info) -> Any:
        _check_problem(self, info)
        if "_twin" not in vars(self):
            self._twin = self._on_scattered_days()  # type: ignore[attr-defined]
        return self._twin

    def __repr__(self) -> str:
        given = ",".join(
            f"{key}={value:.10g}" if isinstance(value, float) else f"{key}={value}"
            for key, value in self.parameters.items()
            if isinstance(value, str | int | float) and value is not False
        )
        return f"{self.name}:{given}" if given else self.name


def _spend_by_schedule(
    policy: Any, menu: Menu | None, episodes: Episodes, horizon: int, seeds: Ints, upfront: bool
) -> Floats:
    offered = extras(policy)
    days, costs, trips, predictions = episodes
    order = predictions.argsort()
    if menu is not None and offered.deterministic and offered.memoryless:
        # equal predictions share a schedule
        groups = np.split(order, np.flatnonzero(np.diff(predictions[order])) + 1)
    else:
        groups = list(np.arange(len(trips))[:, None])
    totals = np.empty(len(trips))
    for group in groups:
        i = group[0]
        own = menu or Menu.from_arrays(days[i], costs[i])
        runs = policy.schedule(own, predictions[i], horizon, seeds[i])
        totals[group] = schedule.paid_each(runs, *own.arrays, upfront, trips[group])
    return totals


def _check_problem(policy: Any, info: Info) -> None:
    """Refuse the info, or the infos, of a problem that the policy is not meant for."""
    _meant_for("permits" if "history" in info else "trip", policy, policy)


def _meant_for(problem: str, label: object, policy: Any) -> None:
    own = getattr(policy, "problem", None)
    if own == "trip" and problem != own:
        raise InputError(
            f"{label} is for one unbroken trip, not for scattered days. On those, try meyerson, "
            "trust or habit."
        )
    if own == "permits" and problem != own:
        raise InputError(
            f"{label} is for scattered days (ParkingPermit-v0), not for one unbroken trip. Score "
            "it on the scenario spells, or on calendars."
        )


def as_key(seed: int | np.integer | None) -> int:
    """A seed of any size, or a fresh one, as a key for `ski_env.draws`."""
    return secrets.randbits(63) if seed is None else whole("seed", seed, 0, math.inf) % 2**63


def fitted(policy: Any, setting: Setting | PermitSetting) -> Any:
    """The policy as it plays in this setting: itself, unless it can adapt to one.

    A wrapper that only passes `fitted` on would be replaced by what it wraps, so it stays as it is.
    """
    fit = extras(policy).fitted
    adapted = policy if fit is None else fit(setting)
    changed = any(_overrides(policy, method, "fitted") for method in _PLAYING)
    return policy if changed and type(adapted) is not type(policy) else adapted


def guarantee_of(policy: Any, menu: Menu | None = None) -> Guarantee:
    """The bounds that any policy states, which may be none."""
    stated = extras(policy).guarantee
    return Guarantee() if stated is None else Guarantee(*stated(menu))
