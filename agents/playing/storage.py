"""The saved form of an agent: agent.json and weights.npz in one folder. Neither is a pickle."""

import io
import json
import os
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from agents.playing.network import Weights, shapes
from agents.playing.perception import BY_KIND
from ski_env.plumbing.atomic import atomic_write
from ski_env.plumbing.checks import InputError, number, whole

FORMAT = 2
"""The newest format. It adds "kind"; an agent that needs none is still written in format 1."""
RECORD, WEIGHTS, CHECKPOINT = "agent.json", "weights.npz", "checkpoint.zip"
MAX_WIDTH = 1024


def save(folder: Path, record: dict[str, Any], weights: Weights, checkpoint: bytes) -> None:
    """Write an agent and its checkpoint. No file is replaced until all three are on the disk.

    The record takes its place last, so a folder that has one holds a whole agent.
    """
    kind = record.get("kind")
    version = BY_KIND[kind].observation.VERSION
    versions = {"format": FORMAT if kind else 1, "observation_version": version}
    lines = (
        f" {json.dumps(key)}: {json.dumps(value)}" for key, value in (versions | record).items()
    )
    text, arrays = "{\n" + ",\n".join(lines) + "\n}\n", io.BytesIO()
    np.savez(arrays, **weights)  # type: ignore[arg-type]
    files = {RECORD: text.encode(), WEIGHTS: arrays.getvalue(), CHECKPOINT: checkpoint}
    with ExitStack() as unplaced:  # which puts them in place from the last to the first
        for name, content in files.items():
            file = unplaced.enter_context(atomic_write(folder / name))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if len(record["history"]) == 1:  # or a kill could pair an old run's record with these
            (folder / RECORD).unlink(missing_ok=True)


def read_record(folder: Path) -> dict[str, Any]:
    """A checked agent.json."""
    path = folder / RECORD
    if not path.is_file():
        raise InputError(f"There is no agent in {folder}: it has no {RECORD}.")
    try:
        record = json.loads(path.read_bytes())
        version = whole("format", record["format"])
        if version <= FORMAT:
            kind = record["kind"] if version > 1 else record.get("kind")
            problem = BY_KIND.get(kind)
            whole("observation_version", record["observation_version"], 0)
            whole("width", record["training"]["width"], 1, MAX_WIDTH)
            if record["environment"]["robustness"] is not None:
                number("robustness", record["environment"]["robustness"], 1)
            whole("horizon", record["environment"]["horizon"])
            if not isinstance(record["masked"], bool):
                raise ValueError("masked must be true or false")
    except KeyError as error:
        raise InputError(f"{path} is damaged: it lacks {error}.") from None
    except (OSError, ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{path} is damaged: {error}") from None
    if version > FORMAT:
        what = f"format {version}"
    elif problem is None:
        what = f"an agent of the kind {kind!r}"
    elif record["observation_version"] > problem.observation.VERSION:
        what = f"the -v{record['observation_version']} observation"
    else:
        return record
    raise InputError(
        f"{path} has {what}, which is newer than this release. Upgrade multi-ski-rental."
    )


def read_weights(folder: Path, width: int, kind: str | None = None) -> Weights:
    """A checked weights.npz, for an agent of the width and the kind that its record gives."""
    seen = BY_KIND[kind].observation
    path, expected = folder / WEIGHTS, shapes(width, (seen.GLOBALS, seen.PER_OPTION))
    try:
        with path.open("rb") as file:
            arrays = np.load(file, allow_pickle=False)
            weights = {name: arrays[name].astype(np.float64) for name in expected}
    except Exception as error:  # numpy, zipfile and zlib each have errors of their own
        raise InputError(f"{path} is missing or damaged ({type(error).__name__}).") from None
    for name, shape in expected.items():
        if weights[name].shape != shape or not np.isfinite(weights[name]).all():
            raise InputError(f"{path} is damaged: {name} is not a finite array of shape {shape}.")
    return weights
