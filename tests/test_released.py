"""Programs written against an earlier release keep working.

released/api.txt lists every public class, function and method with its parameters; a parameter
that ends in "=" has a default.
"""

import functools
import importlib
import inspect

from tests.support import ROOT

RELEASED = ROOT / "tests" / "released"


def accepts(found, parameters):
    """Whether a call with all of them works, by position and by name, and one with the fewest."""
    signature = inspect.signature(found)
    star = next((i for i, name in enumerate(parameters) if name[0] == "*"), len(parameters))
    positional = [name.rstrip("=") for name in parameters[:star]]
    keywords = [name.rstrip("=") for name in parameters[star:] if name[0] != "*"]
    try:
        signature.bind(*positional, **dict.fromkeys(keywords))
        signature.bind(
            *(name for name in parameters[:star] if name[-1] != "="),
            **{name: None for name in parameters[star:] if name[0] != "*" and name[-1] != "="},
        )
    except TypeError:
        return False
    return list(signature.parameters)[:star] == positional


def test_every_released_name_is_at_its_path_and_takes_its_arguments():
    broken = []
    for line in (RELEASED / "api.txt").read_text().splitlines():
        path, *parameters = line.split()
        module, name = path.split(":")
        try:
            found = functools.reduce(getattr, name.split("."), importlib.import_module(module))
        except (ImportError, AttributeError):
            broken.append(path)
            continue
        if parameters and not accepts(found, parameters):
            broken.append(line)
    assert not broken
