"""Opening a model that stable-baselines3 saved."""

import contextlib
import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ski_env.plumbing.checks import InputError


def open_zip(path: Path) -> Any:
    """Unpickle a saved model, with the algorithm that its policy's class is for."""
    from stable_baselines3.common.save_util import load_from_zip_file

    try:
        with path.open("rb") as file, _generators_kept():
            data: Any = load_from_zip_file(file, device="cpu")[0]
            return _algorithm(data["policy_class"]).load(file, device="cpu")
    except Exception as error:  # a pickle can fail in any way
        raise InputError(f"Cannot open {path} as a stable-baselines3 model: {error}") from error


def _algorithm(policy: type) -> Any:
    from sb3_contrib import ARS, QRDQN, MaskablePPO, RecurrentPPO
    from stable_baselines3 import DQN, PPO

    for algorithm in DQN, QRDQN, MaskablePPO, RecurrentPPO, ARS:
        if issubclass(policy, tuple(algorithm.policy_aliases.values())):
            return algorithm
    return PPO  # which opens any plain actor-critic


@contextlib.contextmanager
def _generators_kept() -> Iterator[None]:
    """Loading seeds the global random generators, and draws first weights from torch's."""
    import torch

    python_state, numpy_state = random.getstate(), np.random.get_state()  # noqa: NPY002
    try:
        with torch.random.fork_rng(range(torch.cuda.device_count())):
            yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002
