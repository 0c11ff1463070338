"""Programs written against an earlier release keep working.

released/ has a folder for each release, which released/record.py writes. Its api.txt lists the
names that it offered, with their parameters. tests/agents/test_runs.py resumes its runs.
"""

import copy
import functools
import importlib
import inspect
import json
import pickle
from dataclasses import asdict, replace

import numpy as np
import pytest

import baselines
from baselines.studies.frontier import frontier
from baselines.studies.reproduction import Experiment
from tests.support import NUMPY_2, RELEASES, ROOT

RELEASED = ROOT / "tests" / "released"
BASES = "ski_env._shared.single:SingleEnv", "ski_env._shared.vector:NativeVectorEnv"
"""No call of these two ever worked, so they keep their methods and not their arguments."""


def accepts(offered, parameters):
    """Whether a call with all of them works, by position and by name, and one with the fewest."""
    signature = inspect.signature(offered)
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
            offered = functools.reduce(getattr, name.split("."), importlib.import_module(module))
        except (ImportError, AttributeError):
            broken.append(path)
            continue
        if parameters and path not in BASES and not accepts(offered, parameters):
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
            for played, recorded in zip(now, then, strict=False):
                np.testing.assert_allclose(played, recorded, rtol=1e-6)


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


def results():
    """One of each class that a released function returns, and the fields that were never JSON."""
    trip = "doubling", "transit"
    dates = baselines.weekly_dates("mon,tue", "2026-03-02", "2026-04-01")
    yield baselines.benchmark("follow", "rent-or-buy")[0], ""
    yield baselines.evaluate("follow", 5)[0], "ratios"
    yield baselines.audit(*trip, horizon=6), "menu ratios"
    yield baselines.audit("meyerson", "transit", horizon=3), "menu forecast calendar"
    yield baselines.certify(*trip, horizon=6), "menu predictions worsts if_right"
    yield baselines.permits.replay("meyerson", "transit", [1, 0, 1]), ""
    yield baselines.make("doubling").guarantee(), ""
    yield frontier("transit", 3, 9), "menu"
    yield Experiment(), ""
    yield baselines.advise("transit", 14, horizon=40), "audits cheapest"
    yield baselines.advise_dates("transit", dates), "passes dates"
    yield baselines.advise_history("transit", dates), "purchase dates last_replayed"


def is_json(value):
    try:
        json.dumps(value)
    except TypeError:
        return False
    return True


def test_no_new_field_stops_a_result_from_being_saved_as_json():
    for result, never in results():
        views = [result._asdict()] if isinstance(result, tuple) else [vars(result), asdict(result)]
        for fields in views:
            assert {k for k, v in fields.items() if not is_json(v)} <= {*never.split()}, result
        assert not hasattr(result, "as_dict") or is_json(result.as_dict())


def test_a_row_keeps_its_ratios_outside_its_fields():
    a, b = baselines.benchmark(["follow", "shortest"], "rent-or-buy")[:2]
    assert (a.ratios - b.ratios).mean() == pytest.approx(a.score - b.score)
    for twin in pickle.loads(pickle.dumps(a)), copy.deepcopy(a), replace(a, note=a.note):
        assert twin == a and is_json(vars(twin))
        np.testing.assert_array_equal(twin.ratios, a.ratios)


@NUMPY_2
def test_the_rows_certificates_and_networks_of_c3b6f3b_open_whole():
    row, certificate, networks = pickle.loads((RELEASED / "c3b6f3b" / "scores.pickle").read_bytes())
    assert (row.ratios.mean(), is_json(vars(row))) == (pytest.approx(row.score), True)
    listed = baselines.certify("doubling", "transit", 6, predictions=[2, 5])
    assert certificate.as_dict() == listed.as_dict()
    for policy, terms, ratios in networks:
        np.testing.assert_allclose(baselines.evaluate([policy], **terms)[0].ratios, ratios)
        assert hasattr(policy, "act_probabilities") == policy.sample
