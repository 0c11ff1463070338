"""A user's function or torch module as an agent. Nothing here imports torch before the user has."""

import sys
from typing import Any

import numpy as np

from agents.playing.wrapped import WrappedAgent, is_module, not_training
from ski_env.common.observation import Observations
from ski_env.common.state import Masks
from ski_env.plumbing.checks import InputError


class FunctionAgent(WrappedAgent):
    """Plays what a function makes of a batch of observations. `agents.wrap` has the details."""

    problem = None

    def __init__(
        self, name: str, function: Any, robustness: float | None, sample: bool, deterministic: bool
    ) -> None:
        super().__init__(name, robustness, True, function)
        self.sample = sample
        # A module out of training mode draws nothing. A function may, unless the user says not.
        if sample or deterministic or is_module(function):
            self.deterministic = not sample

    def _ask(self, observations: Observations, masks: Masks) -> np.ndarray:
        rows, options = masks.shape
        try:
            returned = _call(self.network, observations)
        except Exception as error:  # a user's code can fail in any way
            raise InputError(
                f"{self.name} failed on observations of shape {observations.shape}, which is what "
                f"a menu of {options} options gives here: {error!r}"
            ) from error
        try:
            answer = np.asarray(returned, float).copy()  # it may reuse its array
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
    elif is_module(function):
        tensor = torch.as_tensor(observations)
        weights = next(filter(torch.is_floating_point, function.parameters()), tensor)
        with torch.no_grad(), not_training(function):
            returned = function(tensor.to(weights))
    else:
        with torch.no_grad():
            returned = function(observations)
    return returned.detach().cpu().double().numpy() if hasattr(returned, "detach") else returned
