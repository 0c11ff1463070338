"""What a policy is, what more it may offer, and what the built-in ones have in common."""

import dataclasses
import functools
import inspect
import math
import secrets
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from baselines.claims import is_nearer, is_ours, still_holds, warn_if_inherited
from ski_env.common.setting import BaseSetting
from ski_env.menu import Menu
from ski_env.plumbing.checks import Floats, InputError, Ints, whole
from ski_env.problems import IN_WORDS, problem_of_info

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


class NotIntegrable(InputError):
    """`payments` cannot be found to its accuracy, so the policy has to be sampled."""


@dataclasses.dataclass(frozen=True)
class Extras:
    """The optional parts of a policy. Each is an attribute or a method of the same name.

    The shortcuts and claims describe what the policy does. A subclass that changes what it does
    does not inherit them: see `baselines.claims`.
    """

    name: str | None = None
    """Its label."""
    note: str = ""
    """What it learned by fitting, or a doubt about its score. It reads on from its label."""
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
    run_batch: Callable[[Callable[[], Any]], Any] | None = None
    """Given a function that plays one batch, it calls that once or more, for its result."""
    schedule: Callable[[Menu, float, float, int], Floats] | None = None
    """See `Scheduled.schedule`. It counts only beside `payments`."""
    payments: Callable[[Menu, int, int, bool], Floats] | None = None
    """See `Scheduled.payments`."""

    # Claims, which nobody checks before relying on them.
    deterministic: bool | None = None
    """Whether it ignores its seed; None if it does not say."""
    memoryless: bool = False
    """Whether no episode affects a later one."""
    skips_covered_days: bool = False
    """Whether it is asked only on days that need a purchase, and so sees no other."""
    yardstick: bool = False
    """Whether it is the best possible, so that `evaluate` gives the others' gap to it."""
    guarantee: Callable[[Menu | None], Guarantee] | None = None
    """Its proven bounds on a menu, or with None on every menu."""
    act_probabilities: Callable[[Any, Info], Any] | None = None
    """From the same as `act_batch`, the chances by which it draws its actions: [rows, options].
    It promises that each row depends on that row's observation and info alone."""


_ABOUT_ITS_PLAY = (
    *("schedule", "payments", "act_probabilities"),
    *("deterministic", "memoryless", "skips_covered_days", "yardstick", "guarantee"),
)


def extras(policy: Any) -> Extras:
    """What a policy offers, less any shortcut or claim that no longer describes it."""
    names = [field.name for field in dataclasses.fields(Extras)]
    given = {name: getattr(policy, name) for name in names if hasattr(policy, name)}
    # A policy may use these words for things of its own, as in `fitted = False`.
    offered = {name: value for name, value in given.items() if _is_extra(policy, name, value)}
    for name in _ABOUT_ITS_PLAY:
        if offered.get(name) and not still_holds(policy, name):
            del offered[name]
        elif offered.get(name):
            warn_if_inherited(policy, name)
    if "act_batch" in offered and not _batches_stand_for_steps(policy):
        del offered["act_batch"]
    return Extras(**offered)


def note_of(policy: Any) -> str:
    """A policy's note as it is now. Playing may add to it."""
    note = getattr(policy, "note", "")
    return note if isinstance(note, str) else ""


def joined_notes(*notes: str) -> str:
    """Several notes as one, which still reads on from the policy's label."""
    return "; and it ".join(filter(None, notes))


def _is_extra(policy: Any, name: str, value: Any) -> bool:
    """Whether an attribute has the form of the extra whose name it has."""
    if name in ("payments", "schedule"):  # a schedule counts only beside `payments`
        return all(takes(policy, each, None, None, None, None) for each in {name, "payments"})
    if name in ("fitted", "run_batch"):
        return takes(policy, name, None)
    if name == "act_probabilities":
        return takes(policy, name, None, None)
    if name in ("act_batch", "reset_batch", "guarantee"):
        return callable(value)
    return name != "note" or isinstance(value, str)


def _batches_stand_for_steps(policy: Any) -> bool:
    """Whether to play by `act_batch` is to play as `reset` and `act` would."""
    if not hasattr(policy, "act"):
        return True
    if is_nearer(policy, "reset", "act") and is_nearer(policy, "reset", "reset_batch"):
        return False  # a subclass has a `reset` of its own, which a batch would skip
    return still_holds(policy, "act_batch") or is_nearer(policy, "act_batch", "act")


def takes(policy: Any, method: str, *arguments: Any, **keywords: Any) -> bool:
    """Whether the policy has a method that can be called so."""
    try:
        inspect.signature(getattr(policy, method)).bind(*arguments, **keywords)
    except (AttributeError, TypeError):
        return False
    except ValueError:  # compiled code need not have a signature
        pass
    return True


class _Bound:
    """One of a policy's two bounds on every menu. Only a user's subclass may assign it."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, policy: Any, owner: type) -> Any:
        if policy is None:
            return self
        if self.name in vars(policy):
            return vars(policy)[self.name]
        return getattr(guarantee_of(policy), self.name)

    def __set__(self, policy: Any, bound: float) -> None:
        if is_ours(type(policy)):
            raise AttributeError(
                f"{self.name} is proven, and cannot be assigned. Make a new policy."
            )
        vars(policy)[self.name] = bound


class BasePolicy:
    """What the project's own policies and agents share.

    Attributes:
        consistency: The proven bound on every menu when the prediction is right.
        robustness: The same whatever the prediction. `guarantee(menu)` may state better ones.
    """

    consistency, robustness = _Bound(), _Bound()

    def guarantee(self, menu: Menu | None = None) -> Guarantee:
        """The proven bounds on every menu, or on this one if they depend on it."""
        return Guarantee()


class ForSeveralProblems:
    """Mixed into a trip's policy whose name plays on other problems too, as a counterpart."""

    counterparts: ClassVar[Mapping[str, Callable[[], Any]]]
    problem: str | None = None

    def reset(self, info: Info, seed: int | None = None) -> None:
        """Begin an episode of either problem."""
        self._player(info).reset(info, seed)

    def act(self, obs: Any, info: Info) -> int:
        """Choose today's action."""
        return self._player(info).act(obs, info)

    def _player(self, info: Info) -> Any:
        return self._counterparts.get(problem_of_info(info)) or super()

    @functools.cached_property
    def _counterparts(self) -> dict[str, Any]:
        return {problem: make() for problem, make in self.counterparts.items()}


def check_problem(policy: Any, info: Info) -> None:
    """Refuse the info, or the infos, of a problem that the policy is not meant for."""
    _check_meant_for(problem_of_info(info), policy, policy)


def _check_meant_for(problem: str, label: object, policy: Any) -> None:
    meant = getattr(policy, "problem", None)
    if meant != problem and isinstance(meant, str) and meant in IN_WORDS:
        raise InputError(
            f"{label} is for {IN_WORDS[meant]}, not for {IN_WORDS[problem]}. Choose another "
            "scenario or another policy: ski-rental policies lists them."
        )


def for_problem(problem: str, label: str, policy: Any) -> Any:
    """The policy as it plays on this problem: itself or its counterpart. It may be refused."""
    _check_meant_for(problem, label, policy)
    counterparts = getattr(policy, "counterparts", None)
    if isinstance(counterparts, Mapping) and problem in counterparts:
        return counterparts[problem]() if still_holds(policy, "counterparts") else policy
    return policy


def as_key(seed: int | np.integer | None) -> int:
    """A seed of any size, or a fresh one, as a key for `ski_env.common.draws`."""
    return secrets.randbits(63) if seed is None else whole("seed", seed, 0, math.inf) % 2**63


def fitted(policy: Any, setting: BaseSetting) -> Any:
    """The policy as it plays in this setting: itself, unless it can adapt to one.

    A wrapper that only passes `fitted` on would be replaced by what it wraps, so it stays as it is.
    """
    adapted = policy.fitted(setting) if takes(policy, "fitted", None) else policy
    return adapted if type(adapted) is type(policy) or still_holds(policy, "fitted") else policy


def guarantee_of(policy: Any, menu: Menu | None = None) -> Guarantee:
    """The bounds that any policy states, which may be none."""
    stated: Any = getattr(policy, "guarantee", None)
    holds = callable(stated) and still_holds(policy, "guarantee")
    return Guarantee(*stated(menu)) if holds else Guarantee()


def guarantee_in(setting: BaseSetting, policy: Any) -> Guarantee:
    """The bounds that hold in a setting. A shield voids a policy's own proof, and gives its own."""
    if setting.robustness is None:
        return guarantee_of(policy, setting.menu)
    return Guarantee(setting.robustness, setting.robustness)
