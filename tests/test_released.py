"""Programs written against an earlier release keep working.

released/api.txt lists every public class, function and method with its parameters; a parameter
that ends in "=" has a default. released/objects.pickle was written by the first release.
"""

import functools
import importlib
import inspect
import pickle

import numpy as np

import baselines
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


def test_an_old_path_is_the_module_itself():
    assert baselines.programs is importlib.import_module("baselines.optimal.programs")
    assert baselines.published.Doubling is type(baselines.make("doubling"))


def test_old_pickles_open_and_play_on():
    old = pickle.loads((RELEASED / "objects.pickle").read_bytes())
    env, vector = old["env"], old["vector"]
    np.testing.assert_allclose(env.step(1)[0], old["next"][0], rtol=1e-6)
    np.testing.assert_allclose(env.reset()[0], old["next"][1], rtol=1e-6)
    np.testing.assert_allclose(vector.reset()[0], old["next"][2], rtol=1e-6)
    assert env.spec.id == vector.spec.id == "MultiSkiRental-v0"
    assert env.render().startswith("After day 0")
    results = baselines.evaluate(old["policies"].values(), 20, menu="transit", horizon=20)
    for now, then in zip(results, old["results"], strict=True):
        assert now.policy == then.policy
        assert "randomized=" in now.policy or np.allclose(now.ratios, then.ratios)  # optima can tie
    assert old["audit"].as_dict() == baselines.audit("doubling", "transit", 9, 20).as_dict()
