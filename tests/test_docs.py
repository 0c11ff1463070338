"""Runs the code and the commands of the manual, each page in an empty folder of its own."""

import re
import runpy
import shlex
import sys

import pytest
from typer.testing import CliRunner

import agents.cli
import baselines.cli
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
            exec(block, names)
        for line in block.splitlines() if language == "sh" else ():
            if line.startswith(tuple(APPS)) and "--scheduler" not in line:  # see test_workers.py
                run(line)
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / (path or page.name)
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_an_example_prints_a_ratio(script, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [script.name, "2048"])
    runpy.run_path(str(script), run_name="__main__")
    assert 1 <= float(capsys.readouterr().out.rpartition("competitive ratio:")[2]) < 30
