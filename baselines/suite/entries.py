"""The policies that a user gives to the benchmark or to a sweep: their labels, and their lams."""

import contextlib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

from baselines.policy import extras
from baselines.registry import is_policy, make, resolve
from baselines.scoring import workers
from ski_env.plumbing.checks import ArgumentError, InputError, number

REFERENCES = ("doubling-pred", RIVAL := "randomized-pred")
"""The paper's two algorithms, which follow a user's policies in every sweep."""
Key = tuple[str, float | None]
"""A label, and a lam; or None, if the sweep did not set it."""


class Lineup:
    """A user's policies and the paper's two algorithms, each at every lam if it takes one.

    Attributes:
        keys: Those of all the points, in order.
        made: The policies that were given as names or objects.
        functions: For each other point, the function from lam to its policy.
    """

    def __init__(self, policies: Any, lams: Iterable[float] | float) -> None:
        self.lams = sorted({number("lam", lam, 0, 1) for lam in as_list(lams)})
        if not self.lams:
            raise InputError("A sweep needs a lam, but the list is empty.")
        given = with_labels(policies, REFERENCES) | {name: name for name in REFERENCES}
        self.keys: list[Key] = []
        self.made: dict[Key, Any] = {}
        self.functions: dict[Key, Any] = {}
        for label, each in given.items():
            if callable(each) and not is_policy(each):
                by_lam, kept = dict.fromkeys(self.lams, each), self.functions
            else:
                by_lam, kept = _by_lam(each, self.lams), self.made
            kept |= {(label, lam): value for lam, value in by_lam.items()}
            self.keys += [(label, lam) for lam in by_lam]

    def rounds(self) -> Iterator[dict[Key, Any]]:
        """The policies, in groups. Each group must be scored before the next is asked for.

        A function from lam to a policy may set lam on one shared network. So each of its policies
        is made in its turn, as a group of its own. The paper's algorithms come last, so that a
        fault in a user's policy shows at once.
        """
        if yours := {key: each for key, each in self.made.items() if key[0] not in REFERENCES}:
            yield yours
        for (label, lam), function in self.functions.items():
            try:
                policy = resolve(function(lam))[1]
            except Exception as error:  # a user's code can fail in any way
                raise InputError(
                    f"{label} was taken for a function from lam to a policy, and failed: "
                    f"{error!r}. If it is a network, agents.wrap makes a policy of it."
                ) from error
            yield {(label, lam): policy}
        yield {key: each for key, each in self.made.items() if key[0] in REFERENCES}


def _by_lam(given: Any, lams: Sequence[float]) -> dict[Any, Any]:
    """A name's policy at each lam; or under None, a policy that takes none."""
    if isinstance(given, str) and "lam=" not in given.replace(" ", ""):
        with contextlib.suppress(ArgumentError):
            return {lam: make(given, lam=lam) for lam in lams}
    return {None: resolve(given)[1]}


def fresh(policy: Any) -> Any:
    """A copy, so that a policy which learns as it plays begins every task alike."""
    if isinstance(policy, str) or extras(policy).memoryless:
        return policy
    try:
        return workers.copied(policy)
    except Exception:  # it holds something that cannot be copied, such as an open file
        return policy


def with_labels(policies: Any, references: Collection[str]) -> dict[str, Any]:
    """What a user gave, by labels that differ from each other and from those of the references."""
    if isinstance(policies, Mapping):
        pairs = [(str(label), given) for label, given in policies.items()]
    else:
        pairs = [(_label(given), given) for given in as_list(policies)]
    by_label: dict[str, Any] = {}
    for label, given in pairs:
        label = f"{label} (yours)" if label in references else label
        numbered = (f"{label} ({count})" for count in range(2, len(by_label) + 2))
        by_label[next(name for name in (label, *numbered) if name not in by_label)] = given
    return by_label


def _label(given: Any) -> str:
    if is_policy(given):
        return resolve(given)[0]
    return given if isinstance(given, str) else getattr(given, "__name__", type(given).__name__)


def as_list(given: Any) -> list[Any]:
    """Several things, or one, or None for none."""
    if given is None:
        return []
    return [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
