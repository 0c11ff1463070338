"""Imports run one way, and no further than they need."""

import ast
import graphlib
import inspect
import itertools
import re

import pytest

from baselines.by_problem import PROBLEMS
from tests.support import ROOT, python

PACKAGES = ("ski_env", "baselines", "agents")
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in PACKAGES
    for path in (ROOT / package).rglob("*.py")
}


def imports(path):
    """The project's modules that a file names anywhere, inside functions too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                module = f"{node.module}.{alias.name}"
                yield module if module in FILES else node.module


GRAPH = {name: set(imports(path)) & FILES.keys() for name, path in FILES.items()}


def test_no_import_runs_in_a_circle():
    assert len(list(graphlib.TopologicalSorter(GRAPH).static_order())) == len(FILES) > 50


def test_the_packages_and_folders_stack_in_the_order_that_pyproject_gives():
    done = python("from importlinter import cli; cli.lint_imports(no_cache=True)", cwd=ROOT)
    assert "Contracts: 5 kept, 0 broken." in done.stdout, done.stdout + done.stderr


def test_the_file_readers_are_imported_only_for_a_file_or_text():
    done = python(
        "import sys, ski_env, baselines\n"
        "for menu in 'ski', [(1, 2)], 'day=1, buy=9':\n"
        "    ski_env.SkiRentalEnv(menu=menu, durations=[3]); print('ski_env.files' in sys.modules)"
    )
    assert done.stdout.split() == ["False", "False", "True"], done.stderr


def test_no_module_has_an_underscore_or_reaches_past_one():
    assert not [name for name in FILES if re.search(r"\._[a-z]", name)]
    private = [
        (name, alias.name)
        for name, path in FILES.items()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
        if re.match("_[a-zA-Z]", alias.asname or alias.name) or re.match("_[a-zA-Z]", alias.name)
    ]
    assert not private


@pytest.mark.parametrize(
    ("package", "names"),
    [
        ("ski_env", "env vector rules state game setting scenarios observation shield render"),
        ("baselines", "contest backtest playing auditing report pictures defaults"),
    ],
)
def test_the_two_problems_have_files_of_the_same_names(package, names):
    for problem, name in itertools.product(PROBLEMS, names.split()):
        assert f"{package}.{problem}.{name}" in FILES


@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
def test_both_forms_of_an_environment_show_the_settings_arguments(problem):
    for env in problem.env, problem.vector_env:
        shown = inspect.signature(env).parameters
        for name, parameter in inspect.signature(problem.setting).parameters.items():
            assert shown[name].default == parameter.default
