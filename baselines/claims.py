"""Whether a policy's shortcuts and claims still describe what it does.

A class may claim to be deterministic, state a guarantee, or offer a quicker way to be scored. All
of that is about the class as it was written. A subclass that overrides anything of it may play
otherwise, so it inherits none of them: it is scored by `act`, until it states its own.
"""

import inspect
from collections.abc import Sequence
from typing import Any

WAYS_TO_PLAY = frozenset({"act", "reset", "act_batch", "reset_batch", "schedule"})
"""Defining one of these changes the play, even where it overrides nothing."""
DESCRIPTIONS = frozenset(
    {"name", "note", "source", "bounds", "problem", "uses_prediction", "accuracy"}
    | {"deterministic", "memoryless", "skips_covered_days", "yardstick"}
    | {"guarantee", "consistency", "robustness"}
    | {"__init__", "__repr__", "__str__", "__eq__", "__hash__", "__getstate__", "__setstate__"}
    | {"_abc_impl", "_is_protocol"}
)
"""These make or describe a policy, and have no part in its choices. Anything else may have."""
OUR_PACKAGES = ("baselines", "agents")
"""Their classes are tested against the claims that they inherit."""


def still_holds(policy: Any, claim: str) -> bool:
    """Whether nothing has changed the policy's play since its attribute `claim` was defined."""
    owners = [policy, *type(policy).__mro__]
    for place, owner in enumerate(owners):
        if claim in _own(owner):
            return True
        if _changes_play(owner, owners[place + 1 :]):
            return False
    # The claim is passed on by `__getattr__`, so it is that of the object which really plays.
    inner = getattr(getattr(policy, "act", None), "__self__", policy)
    return inner is policy or still_holds(inner, claim)


def plays_as_built_in(policy: Any) -> bool:
    """Whether all that it does is done by one of the project's own policies."""
    owners = [policy, *type(policy).__mro__]
    for place, owner in enumerate(owners):
        if _is_ours(owner):
            return not inspect.isabstract(owner)
        if _changes_play(owner, owners[place + 1 :]):
            break
    return False


def is_nearer(policy: Any, name: str, other: str) -> bool:
    """Whether `name` is defined nearer to the object than `other`: on it, or in a subclass."""
    for owner in (policy, *type(policy).__mro__):
        if name in _own(owner) or other in _own(owner):
            return other not in _own(owner)
    return False


def _is_ours(owner: Any) -> bool:
    return isinstance(owner, type) and owner.__module__.partition(".")[0] in OUR_PACKAGES


def _own(owner: Any) -> dict[str, Any]:
    return getattr(owner, "__dict__", {})


def _changes_play(owner: Any, parents: Sequence[type]) -> bool:
    """Whether an object or a class defines anything that may make it play unlike its parents."""
    is_class = isinstance(owner, type)
    if _is_ours(owner):
        return False
    for name, value in _own(owner).items():
        if name in DESCRIPTIONS:
            continue
        if name in WAYS_TO_PLAY and callable(value):
            return True
        # An object's data is its state, and a class's dunder data is Python's bookkeeping.
        counts = callable(value) or (is_class and not name.startswith("__"))
        if counts and _overrides(name, parents):
            return True
    return False


def _overrides(name: str, parents: Sequence[type]) -> bool:
    """Whether a parent defines it. To fill in an abstract method is not to override it."""
    for parent in parents:
        if name in vars(parent):
            return not getattr(vars(parent)[name], "__isabstractmethod__", False)
    return False
