import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import joblib
import numpy as np
import pytest

import baselines
from baselines.scoring import workers
from baselines.studies import reproduction
from baselines.studies.reproduction import Experiment, reproduce
from ski_env import InputError
from tests.support import ROOT

POLICIES = ["randomized-pred", "bayes", "random"]
ARGUMENTS = {"episodes": 14_000, "seed": 3, "menu": "transit", "horizon": 80}


def assert_identical(results, expected):
    for ours, theirs in zip(results, expected, strict=True):
        np.testing.assert_array_equal(ours.ratios, theirs.ratios)
        assert ours.as_dict() == theirs.as_dict()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The address of a scheduler on this machine, and its two workers' processes."""
    from distributed import Client

    folder = tmp_path_factory.mktemp("cluster")
    contact = folder / "scheduler.json"
    common = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", str(contact)]
    common += ["--dashboard-address", "127.0.0.1:0"]
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *common]
            process = subprocess.Popen(command, cwd=folder, env=env, stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        pair = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        deadline = time.monotonic() + 60
        while not (contact.exists() and contact.read_text().endswith("}")):
            assert time.monotonic() < deadline
            time.sleep(0.1)
        address = json.loads(contact.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, pair


def test_cores_change_nothing():
    expected = baselines.evaluate(POLICIES, **ARGUMENTS)
    assert_identical(baselines.evaluate(POLICIES, jobs=2, **ARGUMENTS), expected)


def test_a_cluster_changes_nothing_even_if_a_worker_is_killed(cluster, tmp_path, monkeypatch):
    address, pair = cluster
    expected = baselines.evaluate(POLICIES, **ARGUMENTS)
    assert_identical(baselines.evaluate(POLICIES, scheduler=address, **ARGUMENTS), expected)

    experiment, run = Experiment(instances=400), workers.run
    local = reproduce(tmp_path / "local", experiment, sigma_step=5)

    def run_and_kill(work, tasks, jobs, scheduler):
        for count, finished in enumerate(run(work, tasks, jobs, scheduler)):
            if count == len(tasks) // 2:
                pair[0].kill()
            yield finished

    monkeypatch.setattr(workers, "run", run_and_kill)
    assert reproduce(tmp_path / "remote", experiment, sigma_step=5, scheduler=address) == local
    assert [process.poll() is None for process in pair] == [False, True]


def test_a_missing_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}"):
            baselines.evaluate(["doubling"], episodes=5, scheduler=address)


def test_a_backend_that_cannot_stream_is_replaced():
    with joblib.parallel_config(backend="multiprocessing"):
        assert dict(workers.run(abs, [-1, -2, -3], jobs=2)) == {-1: 1, -2: 2, -3: 3}


def test_a_dead_worker_is_named_and_a_policys_own_error_is_kept():
    with pytest.raises(ValueError, match="invalid literal"):
        list(workers.run(int, ["1", "x"], jobs=2))
    with pytest.raises(InputError, match="worker process died"):
        list(workers.run(os._exit, [1, 1], jobs=2))


@pytest.mark.parametrize(
    ("scheme", "cause"),
    [("tls", "no certificates.*TLS__CA_FILE"), ("foo", "unknown address scheme")],
)
def test_a_protocol_that_cannot_be_used_is_named(scheme, cause):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"{scheme}://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match=cause):
            list(workers.run(abs, [1], scheduler=address))


def test_an_interrupted_reproduction_resumes(tmp_path, monkeypatch):
    experiment, measure, measured = Experiment(instances=50), Experiment.measure, []
    whole = reproduce(tmp_path / "whole", experiment, sigma_step=25)

    def interrupted_once(self, point):
        measured.append(point)
        if len(measured) == 6:
            raise KeyboardInterrupt
        return measure(self, point)

    monkeypatch.setattr(Experiment, "measure", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        reproduce(tmp_path, experiment, sigma_step=25)
    assert reproduce(tmp_path, experiment, sigma_step=25) == whole
    assert len(measured) == len(reproduction.LAMS) * 3 + 1
    assert len((tmp_path / "results.csv").read_text().splitlines()) == 1 + 48

    with pytest.raises(InputError, match="other settings"):
        reproduce(tmp_path, Experiment(instances=50, billing="upfront"))
    for content, cause in ('{"format": 3}', "newer"), ('{"format": 1', "damaged"):
        (tmp_path / "results.json").write_text(content)
        with pytest.raises(InputError, match=cause):
            reproduce(tmp_path, experiment)
        assert (tmp_path / "results.json").read_text() == content
