"""The two ways to get an agent: `load` a saved one, or `wrap` a stable-baselines3 model."""

import os
from pathlib import Path
from typing import Any

from agents.extra import require
from agents.playing import storage
from agents.playing.agent import Agent
from agents.playing.network_agent import NetworkAgent
from agents.playing.problems import WORST
from agents.playing.worst_case import WorstCaseAgent
from agents.sb3.models import ModelAgent, open_zip
from ski_env.plumbing.checks import InputError, one_of

SHIPPED = Path(__file__).parent.parent / "shipped"


def shipped_names() -> list[str]:
    """The agents that come with the package."""
    return sorted(path.parent.name for path in SHIPPED.glob(f"*/{storage.RECORD}"))


def load(
    path: str | os.PathLike[str] | None = None,
    *,
    name: str | None = None,
    robustness: float | None = None,
    normalize: str | os.PathLike[str] | None = None,
    step: str | None = None,
) -> Agent:
    """An agent from a run's folder, or a shipped one by `name`.

    A path that ends in .zip is opened as a stable-baselines3 model. That is a pickle, which can
    run any code: name only files that you trust. The last three arguments are for such a model,
    as in `wrap`.
    """
    if (path is None) == (name is None):
        raise InputError(
            f"An agent needs either path=RUN, or name= one of: {', '.join(shipped_names())}."
        )
    label = f"agent:name={name}" if path is None else f"agent:path={path}"
    folder = SHIPPED / one_of("agent", name, shipped_names()) if path is None else Path(path)
    if folder.suffix.lower() == ".zip" and not folder.is_dir():
        require("stable_baselines3", "sb3_contrib")
        return ModelAgent(label, open_zip(folder), robustness, normalize, step=step)
    if not folder.exists() and Path(f"{folder}.zip").is_file():  # a pickle must be named in full
        raise InputError(f"There is no {folder}. If you mean the model {folder}.zip, name it so.")
    if robustness is not None:
        raise InputError("A saved agent has its own shield: robustness= is for a .zip model.")
    if normalize is not None:
        raise InputError("A saved agent has no VecNormalize: normalize= is for a .zip model.")
    if step is not None:
        raise InputError("A saved agent plays alike in both step modes: step= is for a .zip model.")
    folder = folder.parent if folder.name == storage.RECORD else folder
    record = storage.read_record(folder)
    weights = storage.read_weights(folder, record["training"]["width"], record.get("kind"))
    kind = WorstCaseAgent if record.get("kind") == WORST else NetworkAgent
    return kind(label, record, weights)


def wrap(
    model: Any,
    robustness: float | None = None,
    normalize: Any = None,
    *,
    step: str | None = None,
    harmless: bool = False,
) -> Agent:
    """Any stable-baselines3 model that was trained on the environment, as a policy.

    The model is shown what it trained on. That is found out from the environment attached to it,
    or else from the last observations that it saved. If it cannot be, the model is refused.

    Args:
        model: The model.
        robustness: The shield that it keeps; by default, the one that it trained under.
        normalize: Its VecNormalize, or the file (a pickle) in which that was saved; or False, to
            say that its observations were not normalized.
        step: The step mode that it trained in, which matters only if it is recurrent.
        harmless: Take your word that no wrapper, nor its own `predict`, changes an observation
            or an action.
    """
    require("stable_baselines3")
    name = type(model).__name__
    return ModelAgent(name, model, robustness, normalize, step=step, harmless=harmless)
