"""Whether a policy's shortcuts and claims still describe what it does.

A class may claim to be deterministic, state a guarantee, or offer a quicker way to be scored. All
of that is about the class as it was written. A subclass that overrides anything of it may play
otherwise, so it inherits none of them: it is scored by `act`, until it states its own.
"""

import warnings
from collections.abc import Sequence
from typing import Any

WAYS_TO_PLAY = frozenset({"act", "reset", "act_batch", "reset_batch", "schedule"})
"""Defining one of these changes the play, even where it overrides nothing."""
DESCRIPTIONS = frozenset(
    {"name", "note", "source", "bounds", "problem", "uses_prediction", "accuracy"}
    | {"deterministic", "memoryless", "skips_covered_days", "yardstick", "rows_apart"}
    | {"guarantee", "consistency", "robustness"}
    | {"__init__", "__repr__", "__str__", "__eq__", "__hash__", "__getstate__", "__setstate__"}
    | {"_abc_impl", "_is_protocol"}
)
"""These make or describe a policy, and have no part in its choices. Anything else may have."""
SHIPPED = {
    "agents.playing.agent": "Agent",
    "agents.playing.balanced": "BalancedAgent",
    "agents.playing.sampling": "SamplingAgent",
    "agents.playing.flow": "FlowAgent",
    "agents.playing.function_agent": "FunctionAgent",
    "agents.playing.network_agent": "NetworkAgent",
    "agents.playing.worst_case": "WorstCaseAgent",
    "agents.playing.wrapped": "WrappedAgent",
    "agents.sb3.models": "ModelAgent",
    "baselines.advice.learners": "Learner CheapestLearner",
    "baselines.algorithms.anand": "Anand AnandPred",
    "baselines.algorithms.base": "Algorithm WithLam",
    "baselines.algorithms.doubling": "Doubling DoublingPred Trust",
    "baselines.algorithms.geometric": "Randomized RandomizedPred GeometricPred",
    "baselines.algorithms.given_consistency": "WithRho Angelopoulos Antoniadis",
    "baselines.algorithms.rent_or_buy": (
        "RentOrBuy RentOrBuyAtRandom BreakEven Karlin KumarDet KumarRand"
    ),
    "baselines.algorithms.scattered": (
        "ScatteredPolicy Meyerson TrustForecast Informed Habit Blend BestDailyRate"
    ),
    "baselines.algorithms.simple": "Shortest BestRate Follow Random",
    "baselines.algorithms.single_option": "Always BestSingle",
    "baselines.algorithms.wary": "Wary",
    "baselines.algorithms.written": "Written",
    "baselines.optimal.policies": "Optimal Minimax Pareto Bayes",
    "baselines.permits.contest": "OptionByRow",
    "baselines.policy": "BasePolicy ForSeveralProblems",
    "baselines.in_advance": "Scheduled",
}
"""The classes that are tested against the claims that they inherit, by module.

They are named one by one, as a user's class may lie in any of our folders or files.
"""
ABOUT_CHOICES = ("deterministic", "memoryless")
"""A base class cannot know these of whatever fills in its abstract methods."""


def still_holds(policy: Any, claim: str) -> bool:
    """Whether nothing has changed the policy's play since its attribute `claim` was defined."""
    classes, strict = type(policy).__mro__, claim in ABOUT_CHOICES
    if claim in _own(policy):  # it is the claim of the class whose `__init__` sets it, if any
        author = next((kind for kind in classes if _init_sets(kind, claim)), None)
        return author is None or not _changed_since(author, policy, strict)
    author = next((kind for kind in classes if claim in vars(kind)), object)
    if _changes_play(policy, classes) or _changed_since(author, policy, strict):
        return False
    if author is not object:
        return True
    # The claim is passed on by `__getattr__`, so it is that of the object which really plays.
    inner = getattr(getattr(policy, "act", None), "__self__", policy)
    return inner is policy or still_holds(inner, claim)


def plays_as_built_in(policy: Any) -> bool:
    """Whether all that it does is done by one of the project's own policies."""
    classes = type(policy).__mro__
    ours = next(filter(is_ours, classes), None)
    return not (
        ours is None or _changes_play(policy, classes) or _changed_since(ours, policy, True)
    )


def is_nearer(policy: Any, name: str, other: str) -> bool:
    """Whether `name` is defined nearer to the object than `other`: on it, or in a subclass."""
    for owner in (policy, *type(policy).__mro__):
        if name in _own(owner) or other in _own(owner):
            return other not in _own(owner)
    return False


def is_ours(kind: type) -> bool:
    """Whether a class is one of the policies that the project ships."""
    return kind.__qualname__ in SHIPPED.get(kind.__module__, "").split()


def warn_if_inherited(policy: Any, claim: str) -> None:
    """Warn of a claim on the object itself, if it may be about an `act` that was overridden."""
    owners = [policy, *type(policy).__mro__]
    places = [i for i, owner in enumerate(owners) if _has_working_act(owner)]
    if claim not in _own(policy) or len(places) < 2:
        return
    if not any(claim in _own(kind) for kind in owners[1 : places[0] + 1]):
        warnings.warn(
            f"{type(policy).__name__} overrides act, and is scored on trust in the {claim} that is "
            "set on the object, perhaps by a parent. If that still holds, state it in the body of "
            "the class too. If not, set it to None.",
            stacklevel=1,
        )


def _has_working_act(owner: Any) -> bool:
    act = _own(owner).get("act")
    is_stub = _own(owner).get("_is_protocol") or getattr(act, "__isabstractmethod__", False)
    return act is not None and not is_stub


def _own(owner: Any) -> dict[str, Any]:
    return getattr(owner, "__dict__", {})


def _init_sets(kind: type, name: str) -> bool:
    code = getattr(vars(kind).get("__init__"), "__code__", None)
    return code is not None and name in code.co_names


def _changed_since(author: type, policy: Any, strict: bool) -> bool:
    """Whether any class of the policy that `author` does not build on changes the play."""
    classes = type(policy).__mro__
    return any(
        _changes_play(kind, classes[place + 1 :], strict)
        for place, kind in enumerate(classes)
        if kind not in author.__mro__ and not is_ours(kind)
    )


def _changes_play(owner: Any, parents: Sequence[type], strict: bool = False) -> bool:
    """Whether an object or a class defines anything that may make it play unlike its parents.

    To fill in an abstract method counts only if `strict`.
    """
    for name, value in _own(owner).items():
        if name in DESCRIPTIONS:
            continue
        if name in WAYS_TO_PLAY and callable(value):
            return True
        # An object's data is its state, and a class's dunder data is Python's bookkeeping.
        counts = callable(value) or (isinstance(owner, type) and not name.startswith("__"))
        inherited = [vars(parent)[name] for parent in parents if name in vars(parent)]
        fills_in = bool(inherited) and getattr(inherited[0], "__isabstractmethod__", False)
        if counts and inherited and (strict or not fills_in):
            return True
    return False
