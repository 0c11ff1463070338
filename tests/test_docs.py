"""Runs the code and the commands of the manual, each page in an empty folder of its own."""

import pkgutil
import re
import runpy
import shlex
import sys
import textwrap

import pytest
from typer.testing import CliRunner

import agents.cli
import baselines.cli
import ski_env
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("in_empty_folder")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
APPS = {"ski-rental": baselines.cli.app, "ski-train": agents.cli.app}
SMALLER = {
    "reproduce": "--instances 20 --sigma-step 25",
    "agent": "--steps 512 --copies 16",
    "frontier": "--horizon 100",
}


def run(line):
    program, command, *flags = shlex.split(line, comments=True)
    flags += SMALLER.get(command, "").split()
    if command == "agent" and "--objective" not in flags:
        flags += ["--episodes", "50"]
    if command == "benchmark":  # see test_suite.py
        flags = [*re.sub(r"--task \S+", "", " ".join(flags)).split(), "--task", "worst"]
    if command == "evaluate" and not {"--durations", "--calendars"} & {*flags}:
        flags += ["--episodes", "100"]
    result = CliRunner().invoke(APPS[program], [command, *flags], catch_exceptions=False)
    assert result.exit_code == 0, f"{line}\n{result.output}"
    assert result.output.strip()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_runs_and_its_links_lead_somewhere(page):
    text, names = page.read_text(encoding="utf-8"), {}
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            small = block.replace("1_000_000", "1000")  # training steps
            exec(small.replace("tasks=four", 'tasks=["consistency"]'), names)
        for line in block.splitlines() if language == "sh" else ():
            if line.startswith(tuple(APPS)) and "--scheduler" not in line:  # see test_workers.py
                run(line)
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / (path or page.name)
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_an_example_prints_a_ratio(script, monkeypatch, capsys):
    whole = baselines.benchmark
    monkeypatch.setattr(baselines, "benchmark", lambda own, tasks: whole(own, "consistency"))
    monkeypatch.setattr(sys, "argv", [script.name, "2048"])
    runpy.run_path(str(script), run_name="__main__")
    name, ratio = re.search(r"(ratio:|careful) +([\d.]+)", capsys.readouterr().out).groups()
    assert 1 <= float(ratio) <= (3 if name == "careful" else 30)  # which has a shield of 3


def test_the_api_page_has_every_exported_name_and_no_other():
    text = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    listed = set(re.findall(r"`((?:ski_env|baselines|agents)\.[\w.]+)`", text))
    assert all(pkgutil.resolve_name(name) for name in listed)
    exported = {f"{p.__name__}.{name}" for p in (ski_env, baselines, agents) for name in p.__all__}
    assert exported - listed == {"ski_env.IDS", "baselines.bounds"}


def test_the_code_maps_example_is_a_whole_built_in_algorithm(tmp_path, monkeypatch):
    text = (ROOT / "docs" / "code-map.md").read_text(encoding="utf-8")
    example = textwrap.dedent(re.search(r"```py\n(.*?) *```", text, re.DOTALL)[1])
    (tmp_path / "added.py").write_text(f"from baselines.algorithms.doubling import *\n{example}")
    monkeypatch.syspath_prepend(tmp_path)
    policy = baselines.make("added:Tripling")
    found = baselines.audit(policy, [(1, 1)], horizon=14, billing="upfront")
    assert (found.ratios[[0, 1, 4, 13]] * [1, 2, 5, 14]).tolist() == pytest.approx([1, 4, 13, 40])
    assert (found.method, found.broken) == ("exact: one walk", "")
