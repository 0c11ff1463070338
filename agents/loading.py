"""The two ways to get an agent: `load` a saved one, or `wrap` a network of your own."""

import os
from pathlib import Path
from typing import Any

from agents.extra import require
from agents.playing import storage
from agents.playing.agent import Agent
from agents.playing.balanced import BalancedAgent
from agents.playing.function_agent import FunctionAgent
from agents.playing.network_agent import NetworkAgent
from agents.playing.perception import BALANCED, WORST
from agents.playing.worst_case import WorstCaseAgent
from agents.playing.wrapped import is_module
from agents.sb3.models import BarePolicy, ModelAgent
from agents.sb3.saved import open_zip
from ski_env.plumbing.checks import ArgumentError, InputError, one_of

SHIPPED = Path(__file__).parent / "shipped"
KINDS: dict[str | None, Any] = {
    None: NetworkAgent,
    "permit": NetworkAgent,
    WORST: WorstCaseAgent,
    BALANCED: BalancedAgent,
}
"""The class of each kind that agent.json may name."""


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
    harmless: bool = False,
    sample: bool = False,
    lam: float | None = None,
) -> Agent:
    """An agent from a run's folder, or a shipped one by `name`.

    `lam` is for a balanced agent: from 0.1 to 1, and 0.3 by default.

    A path that ends in .zip is opened as a stable-baselines3 model. That is a pickle, which can
    run any code: name only files that you trust. The other arguments are for such a model, as in
    `wrap`.
    """
    if (path is None) == (name is None):
        raise InputError(
            f"An agent needs either path=RUN, or name= one of: {', '.join(shipped_names())}."
        )
    label = f"agent:name={name}" if path is None else f"agent:path={path}"
    folder = SHIPPED / one_of("agent", name, shipped_names()) if path is None else Path(path)
    if folder.suffix.lower() == ".zip" and not folder.is_dir():
        _only_for("a balanced agent", lam=lam)
        require("stable_baselines3", "sb3_contrib")
        model = open_zip(folder)
        return ModelAgent(
            label, model, robustness, normalize, step=step, harmless=harmless, sample=sample
        )
    if not folder.exists() and Path(f"{folder}.zip").is_file():  # a pickle must be named in full
        raise InputError(f"There is no {folder}. If you mean the model {folder}.zip, name it so.")
    _only_for("a .zip model", robustness=robustness, normalize=normalize, step=step)
    _only_for("a .zip model", harmless=harmless or None, sample=sample or None)
    folder = folder.parent if folder.name == storage.RECORD else folder
    record = storage.read_record(folder)
    weights = storage.read_weights(folder, record["training"]["width"], record.get("kind"))
    kind = KINDS[record.get("kind")]
    if kind is BalancedAgent and lam is not None:
        return kind(f"{label},lam={lam}", record, weights, lam)
    _only_for("a balanced agent", lam=lam)
    return kind(label, record, weights)


def wrap(
    model: Any,
    robustness: float | None = None,
    normalize: Any = None,
    *,
    step: str | None = None,
    harmless: bool = False,
    sample: bool = False,
    deterministic: bool = False,
) -> Agent:
    """A function, a torch module or a stable-baselines3 model, as a policy.

    A function takes observations of shape (n, features), from n episodes that need a purchase
    today. It returns n actions, or scores of shape (n, options), of which the highest allowed one
    is bought. It must remember nothing between calls. A torch module is called likewise, but on a
    tensor, without gradients and out of training mode.

    A stable-baselines3 model is shown what it trained on. That is found out from the environment
    attached to it, or else from the last observations that it saved. If a doubt remains, there is
    one warning, and the doubt stands in the `note` of every result.

    Args:
        model: The function, the module, the model, or a model's `policy` alone.
        robustness: The shield that it keeps; by default, the one that a model trained under.
        normalize: A model's VecNormalize, or the file (a pickle) in which that was saved; or
            False, to say that its observations were not normalized.
        step: The step mode that a model trained in, which matters only if it is recurrent.
        harmless: Take your word that a model needs neither its wrappers nor its own `predict`.
        sample: Draw each purchase from the episode's seed: by the scores if they are chances, and
            otherwise by their softmax.
        deterministic: Declare that a function draws nothing, which makes its audits exact.
    """
    if sample and deterministic:
        raise InputError("Give sample=True or deterministic=True, not both.")
    name = getattr(model, "__name__", type(model).__name__)
    if hasattr(model, "predict") and hasattr(model, "optimizer") and is_module(model):
        model = BarePolicy(model)
    if hasattr(model, "policy") and hasattr(model, "get_env"):
        return ModelAgent(
            name, model, robustness, normalize, step=step, harmless=harmless, sample=sample
        )
    if isinstance(model, type) or not callable(model):
        raise InputError(f"{model!r:.80} is no function, torch module or stable-baselines3 model.")
    _only_for("a stable-baselines3 model", normalize=normalize or None, step=step)
    return FunctionAgent(name, model, robustness, sample, deterministic)


def _only_for(what: str, **arguments: Any) -> None:
    for name, value in arguments.items():
        if value is not None:
            raise ArgumentError(f"{name}= is for {what}. Leave it out here.")
