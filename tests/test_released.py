"""Programs written against an earlier release keep working.

released/ has a folder for each release, which released/record.py writes. Its api.txt lists the
names that it offered, with their parameters. tests/agents/test_runs.py resumes its runs.
"""

import functools
import importlib
import inspect
import pickle

import numpy as np
import pytest

import baselines
from tests.support import NUMPY_2, ROOT

RELEASED = ROOT / "tests" / "released"
RELEASES = "4108a94", "3469e07", "9d0f301"
BASES = "ski_env._shared.single:SingleEnv", "ski_env._shared.vector:NativeVectorEnv"
"""No call of these two ever worked, so they keep their methods and not their arguments."""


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


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_name_is_at_its_path_and_takes_its_arguments(release):
    broken = []
    for line in (RELEASED / release / "api.txt").read_text().splitlines():
        path, *parameters = line.split()
        module, name = path.split(":")
        try:
            found = functools.reduce(getattr, name.split("."), importlib.import_module(module))
        except (ImportError, AttributeError):
            broken.append(path)
            continue
        if parameters and path not in BASES and not accepts(found, parameters):
            broken.append(line)
    assert not broken


def test_an_old_path_is_the_module_itself():
    assert baselines.programs is importlib.import_module("baselines.optimal.programs")
    assert baselines.published.Doubling is type(baselines.make("doubling"))


@NUMPY_2
def test_the_pickles_of_4108a94_open_and_play_on():
    old = pickle.loads((RELEASED / "4108a94" / "objects.pickle").read_bytes())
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


@NUMPY_2
@pytest.mark.parametrize("release", RELEASES)
def test_pickled_agents_and_wrapped_models_score_as_they_did(release):
    for policy, terms, ratios in pickle.loads((RELEASED / release / "wrapped.pickle").read_bytes()):
        np.testing.assert_allclose(baselines.evaluate([policy], **terms)[0].ratios, ratios)
        assert baselines.audit(policy, "transit", horizon=9).method == "exact: one walk"


@pytest.fixture(scope="module", params=RELEASES[1:])
def saved(request):
    return pickle.loads((RELEASED / request.param / "objects.pickle").read_bytes())


@NUMPY_2
def test_the_environments_of_a_later_release_play_on(saved):
    for env, action, expected in saved["envs"]:
        assert "After day" in str(env.unwrapped.render())
        returned = [env.step(action), env.reset(), env.step(action)]
        for now, then in zip(returned, expected, strict=True):
            for own, recorded in zip(now, then, strict=False):
                np.testing.assert_allclose(own, recorded, rtol=1e-6)


@NUMPY_2
def test_the_policies_of_a_later_release_score_as_they_did(saved):
    for policies, arguments, results in saved["contests"]:
        for now, then in zip(baselines.evaluate(policies, **arguments), results, strict=True):
            np.testing.assert_allclose(now.ratios, then.ratios)
            assert then.as_dict()["spent"] == pytest.approx(now.spent)


@NUMPY_2
def test_the_data_audits_and_advice_of_a_later_release_open_whole(saved):
    menu, trips, calendars = saved["data"]
    assert (menu.names, menu.opt(16), trips.median(), len(calendars)) == (
        ("day", "month"),
        30,
        3,
        1,
    )
    for old in saved["audits"]:
        assert old.as_dict() == baselines.audit(old.policy, "transit", horizon=6).as_dict()
    trip, dates, history = saved["advice"]
    assert (trip.worst, dates.cost, history.optimum) == (trip.risks["any"][:2], 100, 100)
    assert all(type(old).__name__ in repr(old) for old in saved["advice"])
