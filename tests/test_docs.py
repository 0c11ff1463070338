"""Runs the code and the commands of the manual, each page in an empty folder of its own."""

import pkgutil
import re
import runpy
import shlex
import sys
import textwrap
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import agents.cli
import baselines.cli
import ski_env
from baselines.scoring.terms import log_spaced
from baselines.suite import sweeping, tasks
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("in_empty_folder")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
APPS = {"ski-rental": baselines.cli.app, "ski-train": agents.cli.app}
MENUS = tasks.paper_menus(1)
FEW = {"predictions": [3, 40], "samples": 16}
SMALLER = {
    "reproduce": "--instances 20 --sigma-step 25",
    "agent": "--steps 512 --copies 16",
    "frontier": "--horizon 100",
    "sweep": "--prediction 30 --lam 0.3",
    "noise": "--episodes 50",
}


def run(line):
    program, command, *flags = shlex.split(line, comments=True)
    flags += ("--steps 2" if "balanced" in flags else SMALLER.get(command, "")).split()
    if command == "agent" and "worst" not in flags:
        flags += ["--episodes", "50"]
    if command == "benchmark":  # see test_suite.py
        flags = [*re.sub(r"--task \S+", "", " ".join(flags)).split(), "--task", "worst"]
    if command == "evaluate" and not {"--durations", "--calendars"} & {*flags}:
        flags += ["--episodes", "100"]
    result = CliRunner().invoke(APPS[program], [command, *flags], catch_exceptions=False)
    assert result.exit_code == 0, f"{line}\n{result.output}"
    assert result.output.strip()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_runs_and_its_links_lead_somewhere(page, monkeypatch):
    monkeypatch.setattr(sweeping, "paper_menus", lambda *_: MENUS)
    monkeypatch.setattr(baselines, "sweep", partial(baselines.sweep, **FEW))
    monkeypatch.setattr(baselines, "sweep_noise", partial(baselines.sweep_noise, episodes=50))
    text, names = page.read_text(encoding="utf-8"), {}
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            small = re.sub(r"\d+_000_000", "1000", block)  # training steps
            small = small.replace(
                "menu, horizon=500)", "menu, horizon=500, samples=16, predictions=[30])"
            )
            exec(small, names)
        for line in block.splitlines() if language == "sh" else ():
            if line.startswith(tuple(APPS)) and "--scheduler" not in line:  # see test_workers.py
                run(line)
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / (path or page.name)
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def mean_of_saved(names):
    (saved,) = Path().glob("*.zip")
    return baselines.evaluate(f"agent:path={saved}", 2000, 999)[0].mean


def consistency_of_saved(arguments, predictions):
    (saved,) = Path().glob("*.zip")
    policy = f"agent:path={saved}{arguments}"
    pairs = [
        baselines.certify(policy, menu, 500, predictions=predictions, samples=16) for menu in MENUS
    ]
    return np.mean([pair.consistency for pair in pairs])


EXAMPLES = {
    "loop.py": lambda names: names["info"]["spent"] / 148,  # a month, a week and three days
    "train_adversary.py": lambda names: consistency_of_saved(",sample=true", [3, 40]),
    "train_careful.py": lambda names: consistency_of_saved("", log_spaced(500, 25)),
    "train_day_steps.py": mean_of_saved,
    "train_purchase_steps.py": mean_of_saved,
}
"""The figure that each must print, found in another way: from the model that it saved."""


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_an_example_prints_its_ratio(script, monkeypatch, capsys):
    benchmark, sweep = baselines.benchmark, baselines.sweep
    monkeypatch.setattr(tasks, "paper_menus", lambda: MENUS)
    monkeypatch.setattr(baselines, "benchmark", lambda mine, tasks: benchmark(mine, "consistency"))
    monkeypatch.setattr(sweeping, "paper_menus", lambda: MENUS)
    monkeypatch.setattr(baselines, "sweep", lambda mine, **_: sweep(mine, 0.3, **FEW))
    monkeypatch.setattr(sys, "argv", [script.name, "2048"])
    names = runpy.run_path(str(script), run_name="__main__")
    printed = re.search(r"(?:ratio:|careful|mine) +([\d.]+)", capsys.readouterr().out)[1]
    assert float(printed) == pytest.approx(EXAMPLES[script.name](names), abs=0.0005)


def test_the_api_page_has_every_exported_name_and_no_other():
    text = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    listed = set(re.findall(r"`((?:ski_env|baselines|agents)\.[\w.]+)`", text))
    assert all(pkgutil.resolve_name(name) for name in listed)
    exported = {f"{p.__name__}.{name}" for p in (ski_env, baselines, agents) for name in p.__all__}
    assert exported - listed == {"baselines.bounds"}


def test_the_code_maps_example_is_a_whole_built_in_algorithm(tmp_path, monkeypatch):
    text = (ROOT / "docs" / "code-map.md").read_text(encoding="utf-8")
    example = textwrap.dedent(re.search(r"```py\n(.*?) *```", text, re.DOTALL)[1])
    (tmp_path / "added.py").write_text(f"from baselines.algorithms.doubling import *\n{example}")
    monkeypatch.syspath_prepend(tmp_path)
    policy = baselines.make("added:Tripling")
    result = baselines.audit(policy, [(1, 1)], horizon=14, billing="upfront")
    assert (result.ratios[[0, 1, 4, 13]] * [1, 2, 5, 14]).tolist() == pytest.approx([1, 4, 13, 40])
    assert (result.method, result.broken) == ("exact: one walk", "")
