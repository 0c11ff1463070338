"""Serves the old names in `moved.MOVED`. Each is imported only when it is asked for."""

import functools
import importlib
import pkgutil
import sys
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from ski_env.former.moved import MOVED

_BEREFT = {old.partition(":")[0] if ":" in old else old.rpartition(".")[0] for old in MOVED}
"""The modules that have lost a name or a submodule."""


def old_name(module: str, name: str) -> Any:
    """What `module.name` was in an earlier release. It serves as a module's `__getattr__`."""
    if isinstance(home := MOVED.get(f"{module}:{name}"), str):
        return pkgutil.resolve_name(home)
    if f"{module}.{name}" in MOVED:
        return importlib.import_module(f"{module}.{name}")
    # The import system asks a package for its dunder names, and for a submodule not yet loaded.
    if not (name.startswith("__") or _is_submodule(module, name)):
        for part in _parts(module):
            if hasattr(part, name):
                return getattr(part, name)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def _is_submodule(module: str, name: str) -> bool:
    folders = vars(sys.modules[module]).get("__path__", [])
    return PathFinder.find_spec(name, folders) is not None


def _parts(module: str) -> list[ModuleType]:
    """The modules that this one was split into, if it was."""
    homes = MOVED.get(module)
    return [importlib.import_module(home) for home in homes] if isinstance(homes, tuple) else []


class _LoaderWithOldNames(SourceFileLoader):
    """Loads a module of today, and lets it answer to the names that it has lost."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = functools.partial(old_name, module.__name__)


class _Importer(Loader):
    """Finds the modules in the table, and makes those that are no longer files."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if path is None or not (name in MOVED or name in _BEREFT):
            return None
        # The folder of a package that has moved may linger, with nothing but bytecode in it.
        spec = None if isinstance(MOVED.get(name), str) else PathFinder.find_spec(name, path)
        if spec is None:
            return ModuleSpec(name, self) if name in MOVED else None
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = _LoaderWithOldNames(name, spec.loader.path)
        return spec

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        if isinstance(home := MOVED[name], str):
            sys.modules[name] = importlib.import_module(home)
            return
        for part in _parts(name):  # copied, so that `from ... import *` finds them
            vars(module).update({k: v for k, v in vars(part).items() if not k.startswith("_")})
        vars(module)["__getattr__"] = functools.partial(old_name, name)


sys.meta_path.insert(0, _Importer())
