"""Imports run one way, and no further than they need."""

import ast
import graphlib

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


def test_no_package_imports_a_later_one():
    def rank(module):
        return PACKAGES.index(module.split(".")[0])

    assert not [(a, b) for a, used in GRAPH.items() for b in used if rank(b) > rank(a)]


def test_the_file_readers_are_imported_only_for_a_file_or_text():
    done = python(
        "import sys, ski_env, baselines\n"
        "for menu in 'ski', [(1, 2)], 'day=1, buy=9':\n"
        "    ski_env.SkiRentalEnv(menu=menu, durations=[3]); print('ski_env.files' in sys.modules)"
    )
    assert done.stdout.split() == ["False", "False", "True"], done.stderr
