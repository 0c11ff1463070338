"""Records a release for test_released.py: its offered names, pickles and unfinished runs.

Run it from a checkout of that release: PYTHONPATH=. python PATH/TO/record.py FOLDER
Then run record_wrapped.py in the same way.
"""

import contextlib
import copy
import inspect
import pickle
import pkgutil
import re
import shutil
import sys
import zipfile
from pathlib import Path

import gymnasium as gym
from typer.testing import CliRunner

import agents.cli
import baselines
import ski_env
from agents.training import Run

RUNS = {
    "plain-run": "--menu ski --episodes 20",
    "wide-run": "--scenario hard --horizon 30 --wide --episodes 20",
    "spells-run": "--scenario spells --horizon 30 --episodes 20",
    "worst-run": "--objective worst --menu transit --horizon 30",
}
TRIP_POLICIES = [
    *("doubling", "randomized-pred", "trust", "shortest", "random", "minimax", "pareto", "bayes"),
    *("doubling-pred:lam=fit", "agent:name=hard-safe", "agent:name=transit-worst"),
]
PERMIT_POLICIES = ["meyerson", "habit", "always:option=1", "best-single", "trust", "best-rate"]
TRIPS = {"menu": "transit", "durations": [3, 9, 20, 1, 14] * 5, "horizon": 1000}
CALENDARS = {"menu": "transit", "scenario": "spells", "horizon": 40, "episodes": 10}


def parameters(function):
    """Their names. One that ends in "=" has a default, and those after a "*" go by name."""
    words = []
    with contextlib.suppress(ValueError):  # an exception has no signature
        for name, parameter in inspect.signature(function).parameters.items():
            by_name = parameter.kind is parameter.KEYWORD_ONLY or name.startswith("_")
            if by_name and not any(word.startswith("*") for word in words):
                words.append("*")
            if not name.startswith("_"):
                words.append(str(parameter).split(":")[0].split("=")[0])
                words[-1] += "" if parameter.default is parameter.empty else "="
    return words


def is_plain(value):
    """Whether it is a class or a function of the project, and not a compiled kernel."""
    if inspect.isfunction(value) and value.__code__.co_filename.endswith(".py"):
        return is_ours(value) and not inspect.getsource(value).startswith("@inner_kernel")
    return inspect.isclass(value) and is_ours(value)


def is_ours(value):
    return value.__module__.split(".")[0] in ("ski_env", "baselines", "agents")


def offered_names():
    """Those of each package's `__all__` and of the API's page, with their classes' methods."""
    page = Path("docs/api.md").read_text(encoding="utf-8").partition("## Upgrading")[0]
    listed = re.findall(r"`((?:ski_env|baselines|agents)\.[\w.]+)`", page)
    exported = [f"{p.__name__}.{name}" for p in (ski_env, baselines, agents) for name in p.__all__]
    for dotted in sorted({*listed, *exported}):
        owner, _, name = dotted.rpartition(".")
        if not inspect.ismodule(pkgutil.resolve_name(owner)):  # a method, which its class lists
            continue
        path, value = f"{owner}:{name}", pkgutil.resolve_name(dotted)
        yield [path, *(parameters(value) if is_plain(value) else ())]
        for key, member in inspect.getmembers(value) if inspect.isclass(value) else ():
            if key.startswith("_"):
                continue
            if isinstance(member, property):
                yield [f"{path}.{key}"]
            elif inspect.isroutine(member) and is_plain(getattr(member, "__func__", member)):
                yield [f"{path}.{key}", *parameters(member)]


def under_way(env, action):
    """An environment some steps into an episode, and what it goes on to return."""
    env.reset(seed=3)
    env.step(action)
    twin = copy.deepcopy(env)
    return env, action, [twin.step(action)[:2], twin.reset()[:1], twin.step(action)[:2]]


def objects():
    envs = []
    for env_id, horizon in ("MultiSkiRental-v0", 60), ("ParkingPermit-v0", 30):
        for arguments in {}, {"menu": "transit", "robustness": 4, "step": "purchase"}:
            arguments |= {"horizon": horizon, "render_mode": "ansi"}
            envs.append(under_way(gym.make(env_id, **arguments), 0))
            envs.append(under_way(gym.make_vec(env_id, 2, **arguments), [0, 1]))
    contests = []
    for names, arguments in (TRIP_POLICIES, TRIPS), (PERMIT_POLICIES, CALENDARS):
        policies = [baselines.make(name) for name in names]
        contests.append((policies, arguments, baselines.evaluate(policies, **arguments)))
    dates = baselines.weekly_dates("mon,tue", "2026-03-02", "2026-04-01")
    return {
        "envs": envs,
        "contests": contests,
        "data": [
            ski_env.load_menu("day=2, month=30"),
            ski_env.Trips([3], [4]),
            ski_env.Calendars([1]),
        ],
        "audits": [baselines.audit(p, "transit", horizon=6) for p in ("doubling", "meyerson")],
        "advice": [
            baselines.advise("transit", 14, horizon=40),
            baselines.advise_dates("transit", dates),
            baselines.advise_history("transit", dates),
        ],
    }


def stop_after_a_checkpoint(run, *arguments, checkpoint=Run._checkpoint):
    checkpoint(run, *arguments)
    if len(run.record["history"]) > 1:
        raise KeyboardInterrupt


def compress(path):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


if __name__ == "__main__":
    folder = Path(sys.argv.pop(1))
    (folder / "api.txt").write_text("".join(" ".join(line) + "\n" for line in offered_names()))
    (folder / "objects.pickle").write_bytes(pickle.dumps(objects()))
    Run._checkpoint, sys.argv = stop_after_a_checkpoint, ["ski-train"]
    with contextlib.chdir(folder):
        for name, flags in RUNS.items():
            small = f"--out {name} --width 4 --copies 16 --steps 1536 --interval 512 --overwrite"
            assert CliRunner().invoke(agents.cli.app, f"agent {flags} {small}").exit_code == 130
            shutil.rmtree(Path(name) / "tensorboard")
            compress(Path(name) / "checkpoint.zip")
