"""Results can be saved as JSON, and those that release 0.2.0 pickled open whole."""

import copy
import json
import pickle
from dataclasses import asdict, replace

import numpy as np
import pytest

import baselines
from baselines.studies.frontier import frontier
from baselines.studies.reproduction import Experiment
from tests.support import NUMPY_2, ROOT


def results():
    """One of each class that a released function returns, and the fields that were never JSON."""
    trip = "doubling", "transit"
    dates = baselines.weekly_dates("mon,tue", "2026-03-02", "2026-04-01")
    yield baselines.benchmark("follow", "rent-or-buy")[0], ""
    yield baselines.evaluate("follow", 5)[0], "ratios"
    yield baselines.audit(*trip, horizon=6), "menu ratios"
    yield baselines.audit("meyerson", "transit", horizon=3), "menu forecast calendar"
    yield baselines.certify(*trip, horizon=6), "menu predictions worsts if_right cells"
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
def test_pickled_results_open_whole():
    saved = pickle.loads((ROOT / "tests" / "stored" / "bdce2da-results.pickle").read_bytes())
    kinds = [type(result).__name__ for result, _, _ in saved]
    assert kinds == ["Result", "Audit", "Audit", "Certificate", "Row", "Sweep"]
    for result, plain, ratios in saved:
        assert plain.items() <= result.as_dict().items()
        assert ratios is None or result.ratios.tolist() == ratios
        assert type(result).__name__ in repr(result)
    assert saved[-1][0].figure().axes
