"""Import paths of earlier releases. Programs and pickles that name them keep working."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "auditing": ["scoring.auditing"],
    "beliefs": ["optimal.beliefs"],
    "evaluation": ["scoring.evaluation"],
    "fitting": ["scoring.fitting"],
    "flows": ["optimal.flows"],
    "frontier": ["studies.frontier"],
    "paths": ["optimal.paths"],
    "planning": ["studies.planning"],
    "playing": ["scoring.playing"],
    "plots": [
        "drawing",
        "scoring.pictures",
        "studies.bounds_picture",
        "studies.frontier_picture",
        "studies.reproduction_picture",
    ],
    "programs": ["optimal.programs"],
    "published": [
        f"algorithms.{name}" for name in ("base", "doubling", "geometric", "anand", "simple")
    ],
    "rent_or_buy": ["algorithms.rent_or_buy"],
    "reproduction": ["studies.reproduction"],
    "workers": ["scoring.workers"],
}
"""Each former module of `baselines`, with the modules that hold its names."""


class _Importer:
    """Finds and loads the former modules, each only when it is asked for."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, former = name.rpartition(".")
        loader: Any = self
        return ModuleSpec(name, loader) if package == __package__ and former in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        names = MOVED[module.__name__.rpartition(".")[2]]
        homes = [importlib.import_module(f"{__package__}.{name}") for name in names]
        if len(homes) == 1:
            sys.modules[module.__name__] = homes[0]
        for home in homes:
            vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("_")})


def former_module(name: str) -> ModuleType:
    """`baselines.NAME`, for programs that use it after a plain `import baselines`."""
    if name not in MOVED:
        raise AttributeError(f"module {__package__!r} has no attribute {name!r}")
    return importlib.import_module(f"{__package__}.{name}")


sys.meta_path.insert(0, _Importer())
