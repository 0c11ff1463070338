"""A user's function or torch module as an agent. Nothing here imports torch before the user has."""

import contextlib
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from agents.playing.drawing import DrawingAgent, softmax
from ski_env.common.observation import Observations
from ski_env.common.state import Masks
from ski_env.plumbing.checks import InputError, Ints

LARGEST = 1e300
"""Infinite scores are cut to this, so that an allowed option always beats a barred one."""


class FunctionAgent(DrawingAgent):
    """Plays what a function makes of a batch of observations. `agents.wrap` has the details.

    It does not claim to be deterministic, since the function may have randomness of its own.
    """

    problem = None
    memoryless = True
    note = ""

    def __init__(self, name: str, function: Any, robustness: float | None, sample: bool) -> None:
        super().__init__(name, robustness, masked=True)
        self.function, self.sample = function, sample
        if sample:
            self.deterministic = False

    def choose(self, observations: Observations, masks: Masks, wanted: Ints) -> Ints:
        if not len(wanted):
            return wanted
        answer = self._answer(observations[wanted], masks.shape[1])
        if answer.ndim == 1:
            return answer.astype(np.int64)
        scores = np.where(masks[wanted], answer.clip(-LARGEST, LARGEST), -np.inf)
        if self.sample:
            if answer.shape[1] > 1 and (answer > 0).all() and np.allclose(answer.sum(axis=1), 1):
                self._doubt_chances()
            return self._draw(softmax(scores), wanted, len(masks))
        return scores.argmax(axis=1)

    def _doubt_chances(self) -> None:
        if not self.note:
            self.note = "seems to return chances, but was sampled by their softmax"
            warnings.warn(f"{self.name} {self.note}. Return their logarithms.", stacklevel=1)

    def _answer(self, observations: Observations, options: int) -> np.ndarray:
        """The function's actions or scores, checked."""
        rows = len(observations)
        try:
            returned = _call(self.function, observations)
        except Exception as error:  # a user's code can fail in any way
            raise InputError(
                f"{self.name} failed on observations of shape {observations.shape}, which is what "
                f"a menu of {options} options gives here: {error!r}"
            ) from error
        try:
            answer = np.asarray(returned, float)
        except (TypeError, ValueError, RuntimeError):
            raise InputError(
                f"{self.name} must return one array, not this {type(returned).__name__}. If it "
                "returns several, wrap a function that picks the actions or the scores."
            ) from None
        if answer.shape not in ((rows,), (rows, options)):
            raise InputError(
                f"{self.name} must return actions of shape {(rows,)}, or scores of shape "
                f"{(rows, options)} on this menu of {options} options, not {answer.shape}."
            )
        if np.isnan(answer).any():
            raise InputError(f"{self.name} returned NaN.")
        if answer.ndim == 1 and self.sample:
            raise InputError(f"{self.name} returns actions, but sample=True needs scores.")
        if answer.ndim == 1 and len(bad := answer[~np.isin(answer, np.arange(options))]):
            raise InputError(
                f"{self.name} returned the action {bad[0]:g}, which is not an index into this "
                f"menu: a whole number from 0 to {options - 1}."
            )
        return answer


def _call(function: Any, observations: Observations) -> Any:
    """Call a function on the array, or a torch module on a tensor like its own weights."""
    torch = sys.modules.get("torch")
    if torch is None:
        returned = function(observations)
    elif isinstance(function, torch.nn.Module):
        tensor = torch.as_tensor(observations)
        weights = next((own for own in function.parameters() if own.is_floating_point()), tensor)
        with torch.no_grad(), not_training(function):
            returned = function(tensor.to(weights))
    else:
        with torch.no_grad():
            returned = function(observations)
    return returned.detach().cpu().double().numpy() if hasattr(returned, "detach") else returned


@contextlib.contextmanager
def not_training(module: Any) -> Iterator[None]:
    """Turn off a torch module's training mode, and then give each part the mode that it had."""
    training = [part for part in module.modules() if part.training]
    for part in training:
        part.training = False
    try:
        yield
    finally:
        for part in training:
            part.training = True
