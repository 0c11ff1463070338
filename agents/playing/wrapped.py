"""What the agents of `wrap` share: a user's network, whose answers are checked as it plays."""

import contextlib
import sys
import warnings
from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from agents.playing.sampling import SamplingAgent, softmax
from baselines.policy import joined_notes
from baselines.trip.chances import are_chances
from ski_env.common.observation import Observations
from ski_env.common.state import Masks
from ski_env.plumbing.checks import Floats, InputError, Ints

LARGEST = 1e300
"""Infinite scores are cut to this, so that an allowed option always beats a barred one."""
FIRST_CHECKS, CHECK_EVERY, REPLAYED = 8, 64, 6
"""The first few batches are checked, and then one in so many, by a replay of so many rows."""
T = TypeVar("T")


class WrappedAgent(SamplingAgent):
    """Plays the best action of a user's network, or with `sample` draws one by its scores.

    Attributes:
        mixes_rows: Whether a row's answer was found to depend on the rest of its batch.
        varies: Whether the same question was found to get different answers.
        gives_chances: Whether the scores that it draws by are chances, and not logits. Its first
            answer decides that.
    """

    memoryless = True
    sample = mixes_rows = varies = _recurrent = False
    gives_chances: bool | None = None
    note = ""

    def __init__(self, name: str, robustness: float | None, masked: bool, network: Any) -> None:
        super().__init__(name, robustness, masked)
        self.network = network
        self._batches: Counter[tuple[bool, bool]] = Counter()

    def run_batch(self, play: Callable[[], T]) -> T:
        """Play a batch; and again, if that showed that the network must be asked otherwise.

        A module's mode is set once for all of it, as that is slow on every day.
        """
        with not_training(self.network) if is_module(self.network) else contextlib.nullcontext():
            mixed, result = self.mixes_rows, play()
            return result if self.mixes_rows == mixed else play()

    @abstractmethod
    def _ask(self, observations: Observations, masks: Masks) -> np.ndarray:
        """The network's action for each row, or its scores. With `sample`, they are scores."""

    @property
    def act_probabilities(self) -> Any:
        """As `SamplingAgent`'s, if it draws and has no memory."""
        if not self.sample or self._recurrent:
            raise AttributeError("act_probabilities needs sample=True, and no recurrent model.")
        return super().act_probabilities

    def choose(self, observations: Observations, masks: Masks, wanted: Ints) -> Ints:
        if self.sample or not len(wanted):
            return super().choose(observations, masks, wanted)
        answer = self._answer(observations[wanted], masks[wanted])
        if answer.ndim == 2:
            answer = self._allowed(answer, masks[wanted]).argmax(axis=1)
        return answer.astype(np.int64)

    def _chances(self, observations: Observations, masks: Masks) -> Floats:
        scores = self._answer(observations, masks)
        if self.gives_chances is None:
            self.gives_chances = bool(are_chances(scores).mean() > 0.5)
        if self.gives_chances:
            if not are_chances(scores).all():
                raise InputError(
                    f"{self.name} returns chances in some states, and other scores in others. "
                    "Return chances in all; or if they are logits, subtract each row's highest."
                )
            with np.errstate(divide="ignore"):
                scores = np.log(scores.clip(0))
        return softmax(self._allowed(scores, masks))

    def _allowed(self, scores: Floats, masks: Masks) -> Floats:
        scores = scores.clip(-LARGEST, LARGEST)
        return np.where(masks, scores, -np.inf) if self.masked else scores

    def _answer(self, observations: Observations, masks: Masks) -> np.ndarray:
        """The network's answer, as it would be for each row alone."""
        if not self.mixes_rows:
            answer = self._ask(observations.copy(), masks)
            if not self.varies and self._is_due(observations):
                with contextlib.suppress(InputError):  # it may be unable to take a single row
                    self._check(observations, masks, answer)
        if self.mixes_rows:
            answer = self._ask_alone(observations, masks)
        return answer

    def _ask_alone(self, observations: Observations, masks: Masks) -> np.ndarray:
        rows = zip(observations[:, None].copy(), masks[:, None], strict=True)
        return np.concatenate([self._ask(*row) for row in rows])

    def _is_due(self, observations: Observations) -> bool:
        """A single row, or rows that look alike, can hide a fault. So those are counted apart."""
        kind = len(observations) > 1, observations[0].tobytes() == observations[-1].tobytes()
        self._batches[kind] += 1
        return self._batches[kind] <= FIRST_CHECKS or self._batches[kind] % CHECK_EVERY == 0

    def _check(self, observations: Observations, masks: Masks, answer: np.ndarray) -> None:
        """Ask about the batch again, and about a few of its rows alone."""
        if _same(self._ask(observations.copy(), masks), answer):
            few = np.unique(np.linspace(0, len(answer) - 1, REPLAYED).astype(int))
            alone = self._ask_alone(observations[few], masks[few])
            if _same(alone, answer[few]):
                return
            self.mixes_rows = _same(alone, self._ask_alone(observations[few], masks[few]))
        if self.mixes_rows:
            remark = "mixes the rows of a batch, so it was played a row at a time"
            advice = "That is slow. Make each row's answer its own."
            warnings.warn(f"{self.name} {remark}. {advice}", stacklevel=1)
        else:
            self.varies = True
            remark = "gives answers that do not repeat, so its score varies from run to run"
        self.note = joined_notes(self.note, remark)


def _same(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether two answers differ by rounding at most, which depends on a batch's size."""
    if first.ndim == 1 or first.shape != second.shape:
        return np.array_equal(first, second)
    # The median is the scale of the scores, as some may be set to a huge value to bar an option.
    scale = np.nan_to_num(np.median(abs(first)), posinf=0)
    return np.allclose(first, second, 1e-4, 1e-4 * min(scale, 100) + 1e-5)


def is_module(network: Any) -> bool:
    """Whether it is a torch module. This imports no torch, as then the user has."""
    torch = sys.modules.get("torch")
    return torch is not None and isinstance(network, torch.nn.Module)


@contextlib.contextmanager
def not_training(module: Any) -> Iterator[None]:
    """Call a torch module's `eval`, and then give each part the mode that it had."""
    # A frozen module has no mode.
    modes = [(part, part.training) for part in module.modules() if hasattr(part, "training")]
    try:
        _set_modes([(part, False) for part, _ in modes])
        yield
    finally:
        _set_modes(modes)


def _set_modes(modes: list[tuple[Any, bool]]) -> None:
    """Each part comes before those inside it, which mostly follow it to its mode."""
    for part, training in modes:
        if part.training != training:
            with contextlib.suppress(NotImplementedError):  # an exported module refuses
                (part.train if training else part.eval)()
