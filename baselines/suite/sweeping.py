"""The paper's main picture: consistency against robustness, as lam varies."""

import contextlib
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, compress
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from baselines.algorithms.base import LAMS
from baselines.auditing import certify, listed_predictions
from baselines.progress import progress_bar
from baselines.registry import is_policy, make, resolve
from baselines.scoring import workers
from baselines.suite.running import labelled
from baselines.suite.tasks import Entry, mean_over_menus, paper_menus
from baselines.trip.certifying import Certificate, log_spaced
from ski_env.common.given import as_menu
from ski_env.menu import Menu
from ski_env.plumbing.checks import ArgumentError, Floats, InputError, number, whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

REFERENCES = ("doubling-pred", RIVAL := "randomized-pred")


@dataclass
class Point:
    """One policy at one lam, which is None if the sweep did not set it.

    Attributes:
        consistency, robustness: Their means over the menus.
        consistency_ci95, robustness_ci95: Half the width of their 95% intervals, for these menus.
            They are 0 if nothing was sampled.
        method, note: As in an `Audit`.
        wins: On how many menus it is at least as good on both figures as `randomized-pred` at its
            lam; or if that is None, at the one that gives the most.
        certificates: One for each menu.
    """

    policy: str
    lam: float | None
    consistency: float
    robustness: float
    consistency_ci95: float
    robustness_ci95: float
    method: str
    note: str
    wins: int
    certificates: list[Certificate] = field(repr=False)

    @property
    def exact(self) -> bool:
        """Whether every audit was."""
        return all(certificate.exact for certificate in self.certificates)

    def as_dict(self) -> dict[str, Any]:
        """The point as plain data, with each menu's figures but not each prediction's."""
        return vars(self) | {"certificates": [c.as_dict(arrays=False) for c in self.certificates]}


@dataclass
class Sweep:
    """What `sweep` found: your policies' points, and then those of the paper's two algorithms."""

    points: list[Point]
    menus: list[Menu] = field(repr=False)
    horizon: int
    predictions: list[int] | None = field(repr=False)

    @property
    def scope(self) -> str:
        """What the figures cover, in words."""
        count = f"{len(self.predictions):,}" if self.predictions else "all"
        menus = f"Means over {len(self.menus):,} menus" if self.menus[1:] else "One menu"
        predictions = "1 prediction" if count == "1" else f"{count} predictions"
        words = f"{menus}, with {predictions} and trips of 1 to {self.horizon:,} days."
        audited = {len(point.certificates[0].predictions) for point in self.points}
        return f"{words} A policy that was sampled got fewer." if len(audited) > 1 else words

    def as_dict(self) -> dict[str, Any]:
        """The findings as plain data."""
        menus, points = [menu.pairs() for menu in self.menus], map(Point.as_dict, self.points)
        return vars(self) | {"points": list(points), "menus": menus}

    def figure(self) -> "Figure":
        """A matplotlib figure, with a curve for each policy."""
        from baselines.plotting import as_typed
        from baselines.suite import picture

        return as_typed(picture.curves(self.points, self.scope))


def sweep(
    policies: Iterable[Any] | Mapping[str, Any] | Any = (),
    lams: Iterable[float] = LAMS,
    menus: Any = None,
    horizon: int = 500,
    *,
    predictions: Iterable[float] | None = None,
    samples: int = 1000,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> Sweep:
    """`certify` policies at each lam and on each menu, beside the paper's two algorithms.

    Args:
        policies: A list, or a dict by label. A name that takes `lam`, or a function from lam to a
            policy, gives a point for each lam. Any other policy gives one point.
        lams: The values of lam. A higher one trusts the prediction less.
        menus: A list of menus, or how many the scenario `paper` is to draw after `seed`. By default
            they are the benchmark's ten.
        horizon: The longest trip.
        predictions: As for `certify`; by default each up to the horizon, and far ones.
        samples: As for `certify`. Raise it for narrower intervals, where a policy is sampled.
        seed: Fixes those menus, and the draws of an audit that samples.
        jobs, scheduler, progress: As for `evaluate`.

    Example:
        >>> point = sweep("follow", menus=[[(1, 1), ("forever", 10)]], horizon=20).points[0]
        >>> point.policy, point.lam, point.consistency, point.robustness
        ('follow', None, 1.0, 10.0)
    """
    lams = sorted({number("lam", lam, 0, 1) for lam in (lams if np.iterable(lams) else [lams])})
    horizon, seed = whole("horizon", horizon), whole("seed", seed, 0, math.inf)
    menus, listed = _as_menus(menus, seed), listed_predictions(predictions)
    if not (lams and menus):
        raise InputError(f"A sweep needs a {'menu' if lams else 'lam'}, but the list is empty.")
    if listed and listed[0] > horizon:
        raise InputError(f"A sweep needs a prediction within the horizon of {horizon:,} days.")
    given = labelled(policies, REFERENCES) | {name: name for name in REFERENCES}
    functions = {label: each for label, each in given.items() if _is_function(each)}
    made = {
        (label, lam): policy
        for label in given
        if label not in functions
        for lam, policy in _by_lam(given[label], lams).items()
    }
    # A function may set lam on one shared network. So each of its policies is made in its turn,
    # and is certified before the next is made.
    rounds = chain(
        [made],
        (
            {(label, lam): _made_by(label, function, lam)}
            for label, function in functions.items()
            for lam in lams
        ),
    )
    terms = {"horizon": horizon, "samples": samples, "seed": seed}
    distinct, certificates = list(dict.fromkeys(menus)), {}
    total = (len(made) + len(functions) * len(lams)) * len(distinct)
    with progress_bar("Sweeping", total, progress) as advance:
        for policies_now in rounds:
            done = _certified(policies_now, distinct, listed, terms, jobs, scheduler)
            for (key, menu, _), certificate in done:
                certificates[key, menu] = certificate
                advance(1)
    keys = sorted({key for key, _ in certificates}, key=lambda k: (list(given).index(k[0]), k[1]))
    by_key = {key: [certificates[key, menu] for menu in menus] for key in keys}
    return Sweep([_point(*key, by_key) for key in keys], menus, horizon, listed)


def _certified(
    policies: Mapping[Any, Any],
    menus: list[Menu],
    listed: list[int] | None,
    terms: dict[str, Any],
    jobs: int,
    scheduler: str | None,
) -> Iterator[tuple[Any, Certificate]]:
    """Each policy on each menu: on the workers, unless it plays otherwise there."""
    work, shared = partial(_certify, policies, **terms), list(policies)
    if jobs != 1 or scheduler is not None:
        figures = partial(_probe, work, shared, menus[0], log_spaced(terms["horizon"], 5))
        shared = list(compress(shared, workers.same_on_workers(figures, jobs, scheduler)))
    tasks = [(key, menu, listed) for key in policies for menu in menus]
    yield from workers.run(work, [task for task in tasks if task[0] in shared], jobs, scheduler)
    yield from workers.run(work, [task for task in tasks if task[0] not in shared])


def _as_menus(menus: Any, seed: int) -> list[Menu]:
    if menus is None:
        return paper_menus()
    if isinstance(menus, Real):
        return paper_menus(whole("menus", menus, 1, 10_000), seed)
    is_list = np.iterable(menus) and not isinstance(menus, str | Mapping)
    return [as_menu(menu) for menu in (menus if is_list else [menus])]


def _is_function(given: Any) -> bool:
    return callable(given) and not is_policy(given)


def _by_lam(given: Any, lams: Sequence[float]) -> dict[float | None, Any]:
    """A name's policy at each lam; or under None, a policy that takes none."""
    if isinstance(given, str) and "lam=" not in given.replace(" ", ""):
        with contextlib.suppress(ArgumentError):
            return {lam: make(given, lam=lam) for lam in lams}
    return {None: resolve(given)[1]}


def _made_by(label: str, function: Any, lam: float) -> Any:
    try:
        return resolve(function(lam))[1]
    except Exception as error:  # a user's code can fail in any way
        raise InputError(
            f"{label} was taken for a function from lam to a policy, and failed: {error!r}. "
            "If it is a network, agents.wrap makes a policy of it."
        ) from error


def _certify(policies: Mapping[Any, Any], task: Any, **terms: Any) -> Certificate:
    key, menu, predictions = task
    return certify(Entry(policies[key]).fresh(), menu, predictions=predictions, **terms)


def _probe(work: Any, keys: list[Any], menu: Menu, predictions: list[int]) -> Floats:
    certificates = [work((key, menu, predictions)) for key in keys]
    return np.array([[*each.worsts, *each.if_right] for each in certificates])


def _point(label: str, lam: float | None, by_key: Mapping[Any, list[Certificate]]) -> Point:
    certificates = by_key[label, lam]
    consistency, consistency_ci95, method, _, note = mean_over_menus(certificates, "consistency")
    robustness, robustness_ci95, *_ = mean_over_menus(certificates, "robustness")
    rivals = [
        theirs for (name, at), theirs in by_key.items() if name == RIVAL and lam in (at, None)
    ]
    wins = max(sum(map(_is_as_good, certificates, theirs)) for theirs in rivals)
    figures = consistency, robustness, consistency_ci95, robustness_ci95
    return Point(label, lam, *figures, method, note, wins, certificates)


def _is_as_good(ours: Any, theirs: Any) -> bool:
    """A softmax never quite reaches certainty, so a tie allows for a millionth."""
    return max(ours.consistency - theirs.consistency, ours.robustness - theirs.robustness) < 1e-6
