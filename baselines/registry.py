"""Policies by name: the built-in ones, those that other packages register, and users' own."""

import contextlib
import inspect
import re
from collections.abc import Callable
from importlib.metadata import entry_points
from typing import Any

from baselines import optimal
from baselines.algorithms import (
    anand,
    doubling,
    geometric,
    given_consistency,
    rent_or_buy,
    scattered,
    simple,
    single_option,
    wary,
)
from baselines.in_advance import Scheduled
from baselines.policy import Policy, takes
from baselines.trip.fitting import FittedLam
from ski_env.common.given import imported
from ski_env.plumbing.checks import InputError, known_arguments, unknown

GROUP = "ski_rental.policies"
BUILT_IN: dict[str, type[Scheduled]] = {
    policy.name: policy
    for policy in (
        doubling.Doubling,
        doubling.DoublingPred,
        geometric.Randomized,
        geometric.RandomizedPred,
        anand.Anand,
        anand.AnandPred,
        geometric.GeometricPred,
        rent_or_buy.BreakEven,
        rent_or_buy.Karlin,
        rent_or_buy.KumarDet,
        rent_or_buy.KumarRand,
        given_consistency.Angelopoulos,
        given_consistency.Antoniadis,
        simple.Shortest,
        simple.BestRate,
        doubling.Trust,
        simple.Follow,
        simple.Random,
        optimal.Minimax,
        optimal.Pareto,
        optimal.Bayes,
    )
}
"""The policies of a trip. Three of them play on scattered days too."""
_SCATTERED = {
    policy.name: policy
    for policy in (
        scattered.Meyerson,
        scattered.Habit,
        scattered.Blend,
        wary.Wary,
        single_option.Always,
        single_option.BestSingle,
        scattered.Informed,
    )
}
_KNOWN: dict[str, Any] = BUILT_IN | _SCATTERED
TEXT_ARGUMENTS = ("path", "name", "normalize", "durations", "predictions")
WORDS = {"true": True, "false": False, "none": None}


def names() -> list[str]:
    """Every name that `make` knows."""
    return [*_KNOWN, *sorted(entry_points(group=GROUP).names - _KNOWN.keys())]


def make(name: str, /, **arguments: Any) -> Any:
    """Make a policy from "name", "name:key=value,...", "module:factory" or the last with keys.

    Example:
        >>> make("doubling-pred", lam=0.5).robustness, make("doubling-pred:lam=0.25").robustness
        (6.0, 10.0)
    """
    if not isinstance(name, str):
        raise InputError(f"A policy's name must be text, not {name!r}.")
    name, _, rest = name.strip().partition(":")
    factory: Callable[..., Any]
    if name in _KNOWN:
        factory = _KNOWN[name]
    elif name in entry_points(group=GROUP).names:
        factory = entry_points(group=GROUP)[name].load()
    elif re.fullmatch(r"\w[\w.]*:[\w.]+(:.*)?", f"{name}:{rest}"):
        attribute, _, rest = rest.partition(":")
        name = f"{name}:{attribute}"
        factory = imported(name)
        if not callable(factory):
            raise InputError(f"{name} must be a class or function that makes a policy.")
        if inspect.isgeneratorfunction(factory):
            raise InputError(f"{name} is a generator: put @baselines.algorithm above it.")
    else:
        hint = "Your own is module:factory, or agent:path=FILE for a saved model."
        raise InputError(f"{unknown('policy', name, names())} {hint}")

    arguments = _parse(name, rest) | arguments
    signature = inspect.signature(factory)
    if all(p.kind is not p.VAR_KEYWORD for p in signature.parameters.values()):
        known_arguments(f"argument of {name}:", arguments, signature.parameters)
    try:
        signature.bind(**arguments)
    except TypeError as error:
        raise InputError(f"{name} cannot be made: {error}.") from None
    if name in _KNOWN and arguments.get("lam") == "fit":
        return FittedLam(_KNOWN[name], {k: v for k, v in arguments.items() if k != "lam"})
    return _checked(factory(**arguments))


def describe(name: str) -> dict[str, Any]:
    """A policy's arguments, bounds and source, for a listing."""
    if name in _KNOWN:
        factory, bounds, source = _KNOWN[name], _KNOWN[name].bounds, _KNOWN[name].source
    else:
        entry = entry_points(group=GROUP)[name]
        factory, bounds, source = entry.load(), "see its audit", entry.value
    arguments = list(inspect.signature(factory).parameters)
    return {"name": name, "arguments": arguments, "bounds": bounds, "source": source}


def resolve(policy: str | Policy) -> tuple[str, Any]:
    """A label and a policy, from either a name or a policy."""
    if isinstance(policy, str):
        return policy, make(policy)
    if isinstance(policy, Scheduled | FittedLam | scattered.ScatteredPolicy):
        return repr(policy), policy
    return str(getattr(policy, "name", type(policy).__name__)), _checked(policy)


def is_policy(policy: Any) -> bool:
    """Whether it is an object with the methods of one."""
    steps = takes(policy, "reset", None, seed=0) and takes(policy, "act", None, None)
    return not isinstance(policy, type) and (steps or takes(policy, "act_batch", None, None))


def _checked(policy: Any) -> Any:
    if inspect.isgeneratorfunction(policy):
        raise InputError(f"{policy.__name__} is a generator: put @baselines.algorithm above it.")
    if not is_policy(policy):
        raise InputError(
            f"{policy!r} is not a policy: that is an object with the methods reset(info, seed) "
            "and act(obs, info). agents.wrap makes one of a network or a function."
        )
    return policy


def _parse(name: str, text: str) -> dict[str, Any]:
    """The arguments in text such as "lam=0.3,base=4". A value may hold commas."""
    arguments: dict[str, Any] = {}
    for item in re.split(r",(?=\s*\w+\s*=)", text) if text else ():
        key, equals, value = (part.strip() for part in item.partition("="))
        if not equals or key in arguments:
            raise InputError(f"Write {name}'s arguments as key=value, each once, not {text!r}.")
        arguments[key] = value if key in TEXT_ARGUMENTS else _value(value)
    return arguments


def _value(text: str) -> Any:
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return WORDS.get(text.lower(), text)
