import pytest

import baselines


@pytest.fixture
def short_sweeps(monkeypatch):
    """A balanced run is measured on one menu, at two predictions."""

    def short_sweep(policies, lams, menus, **terms):
        return sweep(policies, lams, 1, predictions=[3, 30])

    sweep = baselines.sweep
    monkeypatch.setattr(baselines, "sweep", short_sweep)
