"""The share of training time that goes to the adapter's infos and masks, and to reading them.

python -m benchmarks.glue
"""

import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Any
from unittest.mock import patch

from sb3_contrib.ppo_mask import ppo_mask

from agents.sb3.vec_env import SkiRentalVecEnv
from agents.training.recipe import Recipe
from agents.training.run import Run
from benchmarks.measure import row
from ski_env.common.vector import BaseVectorEnv

RUNS: list[dict[str, Any]] = [
    {"scenario": "paper"},
    {"scenario": "hard"},
    {"scenario": "hard", "robustness": 4},
]
TIMED = {
    "adapter": (SkiRentalVecEnv, "step_wait"),
    "native": (BaseVectorEnv, "step"),
    "last infos": (BaseVectorEnv, "_final"),
    "reading": (ppo_mask.MaskablePPO, "_update_info_buffer"),
    "masks": (ppo_mask, "get_action_masks"),
    "all": (ppo_mask.MaskablePPO, "learn"),
}
seconds: defaultdict[str, float] = defaultdict(float)


def timed(name: str, function: Any) -> Any:
    """The function, with its CPU time added to `seconds`."""

    def measured(*arguments: Any, **keywords: Any) -> Any:
        began, result = time.process_time(), function(*arguments, **keywords)
        seconds[name] += time.process_time() - began
        return result

    return measured


def glue_share(steps: int, **arguments: Any) -> float:
    """Of a default run of this length, leaving out its checkpoints."""
    seconds.clear()
    with tempfile.TemporaryDirectory() as folder:
        Run.start(Path(folder), Recipe(steps=steps, interval=2 * steps), **arguments).train()
    glue = sum(seconds[name] for name in ("adapter", "last infos", "reading", "masks"))
    return (glue - seconds["native"]) / seconds["all"]


if __name__ == "__main__":
    for name, (owner, method) in TIMED.items():
        patch.object(owner, method, timed(name, getattr(owner, method))).start()
    for arguments in RUNS:
        glue_share(1, **arguments)  # compiles
        row(arguments, f"{glue_share(2**17, **arguments):.1%}")
