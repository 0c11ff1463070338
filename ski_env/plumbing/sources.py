"""The files that a kernel is made from, by which the cache tells whether its code is current.

numba compiles into a kernel the helpers and the constants that it takes from other files. A kernel
can reach only what its module imports, so its sources are that module and all that it imports in
turn. Only the project's modules are followed, and those in the kernel's own folder.
"""

import ast
import functools
import hashlib
import inspect
import sys
import time
from collections.abc import Callable
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

PACKAGES = ("ski_env", "baselines", "agents")
IMPORTED_AT = time.time()


class Sources:
    """A kernel's files, and a digest of what they held when it was defined."""

    def __init__(self, function: Callable[..., Any]) -> None:
        # A kernel that a function makes also holds the helpers that the function was given.
        given = (cell.cell_contents for cell in function.__closure__ or ())
        helpers = [getattr(value, "py_func", value) for value in given]
        modules = [own.__module__ for own in (function, *helpers) if inspect.isfunction(own)]
        self.files = [file for module in modules for file in _files_behind(module)]
        self.digest = hashlib.sha256(b"".join(map(_read, self.files))).hexdigest()

    def edited(self) -> bool:
        """Whether a file has changed while this process ran, and so may not be what it imported."""
        try:
            return any(IMPORTED_AT <= file.stat().st_mtime <= time.time() for file in self.files)
        except OSError:
            return True


@functools.cache
def _files_behind(start: str) -> list[Path]:
    """The file of a module, and those of the modules that it imports, directly or not."""
    folder = Path(inspect.getfile(sys.modules[start])).parent
    found, waiting = set(), [start]
    while waiting:
        name = waiting.pop()
        file = Path(getattr(sys.modules.get(name), "__file__", None) or "")
        is_followed = name.partition(".")[0] in PACKAGES or file.parent == folder
        if is_followed and file.suffix == ".py" and file not in found:
            found.add(file)
            waiting += _imports(file, sys.modules[name].__package__)
    return sorted(found)


@functools.cache
def _imports(file: Path, package: str | None) -> list[str]:
    """The modules that a file imports, outside its functions and classes."""
    modules, nodes = [], list[ast.AST](ast.parse(_read(file)).body)
    for node in nodes:  # which grows, by the parts of each `if` and `try`
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            submodules = (f"{origin}.{alias.name}" for alias in node.names)
            modules += [name if name in sys.modules else origin for name in submodules]
        elif not isinstance(node, ast.FunctionDef | ast.ClassDef | ast.expr):
            nodes += ast.iter_child_nodes(node)
    return modules


@functools.cache
def _read(file: Path) -> bytes:
    return file.read_bytes()
