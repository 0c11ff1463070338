import contextlib

import pytest

import baselines
from agents.playing import storage


@pytest.fixture
def stopping(monkeypatch):
    """Within `with stopping():`, Ctrl-C comes just after a run's second checkpoint."""

    def save_and_stop(folder, record, *rest):
        save(folder, record, *rest)
        if len(record["history"]) == 2:
            raise KeyboardInterrupt

    @contextlib.contextmanager
    def stopping():
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(storage, "save", save_and_stop)
            yield

    save = storage.save
    return stopping


@pytest.fixture
def short_sweeps(monkeypatch):
    """A balanced run is measured on one menu, at two predictions."""

    def short_sweep(policies, lams, menus, **terms):
        return sweep(policies, lams, 1, predictions=[3, 30])

    sweep = baselines.sweep
    monkeypatch.setattr(baselines, "sweep", short_sweep)
