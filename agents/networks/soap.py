"""The SOAP optimizer (Vyas et al. 2024, arXiv 2409.11321), for small networks."""

from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor

MOMENTUM, MEMORY, EPSILON = 0.9, 0.99, 1e-7
REFRESH = 20
"""Steps between two computations of the axes."""


class Soap(torch.optim.Optimizer):
    """Adam, run along the principal axes of each matrix's gradients.

    The observation's features are strongly correlated, and what tells two options apart lies in
    the small differences between them. Plain Adam is slow to find those.
    """

    def __init__(self, parameters: Iterable[Tensor], lr: float) -> None:
        super().__init__(parameters, {"lr": lr})

    @torch.no_grad()
    def step(self, closure: Any = None) -> None:  # type: ignore[override]
        for group in self.param_groups:
            for weights in group["params"]:
                if weights.grad is not None:
                    move = _direction(self.state[weights], weights.grad.view(len(weights), -1))
                    weights.sub_(move.view_as(weights), alpha=group["lr"])


def _direction(state: dict[str, Any], gradient: Tensor) -> Tensor:
    """Add a gradient to the running means in `state`, and return the step to take."""
    if not state:
        rows, columns = (gradient.new_zeros(size, size) for size in gradient.shape)
        mean, square = torch.zeros_like(gradient), torch.zeros_like(gradient)
        state.update(count=0, mean=mean, square=square, rows=rows, columns=columns)
    state["rows"].addmm_(gradient, gradient.T, beta=MEMORY, alpha=1 - MEMORY)
    state["columns"].addmm_(gradient.T, gradient, beta=MEMORY, alpha=1 - MEMORY)
    if state["count"] % REFRESH == 0:
        state["left"], state["right"] = _axes(state["rows"]), _axes(state["columns"])
    state["count"] += 1
    count, left, right = state["count"], state["left"], state["right"]
    mean = state["mean"].lerp_(gradient, 1 - MOMENTUM)
    square = state["square"].lerp_((left.T @ gradient @ right).square_(), 1 - MEMORY)
    spread = (square / (1 - MEMORY**count)).sqrt_().add_(EPSILON)
    # Just after the axes turn, the spread along one of them may be far too small.
    turned = (left.T @ mean @ right).div_(spread).clamp_(-1, 1)
    return (left @ turned @ right.T).div_(1 - MOMENTUM**count)


def _axes(covariance: Tensor) -> Tensor:
    ridge = 1e-20 * torch.eye(len(covariance), dtype=torch.float64)
    return torch.linalg.eigh(covariance.double() + ridge).eigenvectors.float()
