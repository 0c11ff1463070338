"""A network's score does not depend on batches or workers, and its note reaches every answer."""

import random
import sys
import warnings

import gymnasium as gym
import numpy as np
import pytest
import torch
from sb3_contrib import QRDQN, MaskablePPO
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from sb3_contrib.qrdqn.policies import QRDQNPolicy
from stable_baselines3 import PPO
from stable_baselines3.common.policies import ActorCriticPolicy
from stable_baselines3.common.torch_layers import FlattenExtractor

import agents
import baselines
from agents.sb3.saved import open_zip

SKI = {"menu": "ski", "horizon": 20}
WEIGHTS = np.random.default_rng(0).normal(size=(30, 4))


def centred(rows):
    return (rows - rows.mean(axis=0) / 2) @ WEIGHTS


def mixes_late(rows):
    """Only once a trip in the batch is past its third day."""
    return rows @ WEIGHTS + 9 * (rows[:, 1] - rows[:, 1].max()).clip(-1)[:, None] * [0, 0, 0, -1]


class Centring(FlattenExtractor):
    def forward(self, rows):
        return 50 * (rows - rows.mean(0) / 2)


def mixing_model():
    env = gym.make("MultiSkiRental-v0", **SKI)
    return PPO("MlpPolicy", env, policy_kwargs={"features_extractor_class": Centring}, seed=0)


class Stepped:
    """Plays as the environment's own loop would: one observation at a time."""

    def __init__(self, policy):
        self.reset, self.act = policy.reset, policy.act


@pytest.mark.parametrize(
    ("make", "sample"),
    [
        (lambda: centred, False),
        (lambda: centred, True),
        (lambda: mixes_late, False),
        (lambda: lambda rows: centred(rows).argmax(axis=1), False),
        (mixing_model, False),
    ],
)
def test_a_network_that_mixes_rows_is_played_a_row_at_a_time(make, sample):
    network = make()
    (alone,) = baselines.evaluate(Stepped(agents.wrap(network, sample=sample)), 60, **SKI)
    with pytest.warns(UserWarning, match="mixes the rows") as caught:
        (batched,) = baselines.evaluate(agents.wrap(network, sample=sample), 60, **SKI)
    np.testing.assert_array_equal(batched.ratios, alone.ratios)
    assert (len(caught), "a row at a time" in batched.note) == (1, True)


@pytest.mark.parametrize("sample", [False, True])
def test_so_is_it_in_a_certificate(sample):
    with pytest.warns(UserWarning, match="mixes the rows"):
        certificate = baselines.certify(agents.wrap(centred, sample=sample), "ski", 6, samples=2)
    alone = agents.wrap(lambda rows: rows / 2 @ WEIGHTS, sample=sample)
    expected = baselines.certify(alone, "ski", 6, samples=2)
    np.testing.assert_allclose(certificate.worsts, expected.worsts)
    assert ("mixes" in certificate.note, expected.note) == (True, "")


def test_a_network_that_does_not_repeat_keeps_its_batches_and_gets_a_note():
    generator, sizes = np.random.default_rng(0), []

    def noisy(rows):
        sizes.append(len(rows))
        return generator.normal(size=(len(rows), 4))

    (result,) = baselines.evaluate(agents.wrap(noisy), 500, **SKI)
    assert "do not repeat" in result.note and len(sizes) < 50


def test_a_well_behaved_network_gets_no_note():
    torch.manual_seed(0)
    module = torch.nn.Sequential(torch.nn.Linear(30, 256), torch.nn.Tanh(), torch.nn.Linear(256, 4))
    kept = np.empty((500, 4))

    def in_place(rows):
        rows *= 2
        return np.matmul(rows, WEIGHTS, out=kept[: len(rows)])

    networks = module, in_place, lambda rows: 2 * rows @ WEIGHTS
    results = baselines.evaluate(map(agents.wrap, networks), 500, **SKI)
    assert [result.note for result in results] == [""] * 3
    assert results[1].mean == results[2].mean


def test_the_score_on_workers_is_the_calling_processs(tmp_path, monkeypatch):
    code = "import numpy\nW = numpy.zeros((30, 4))\ndef scores(rows):\n    return rows @ W\n"
    (tmp_path / "trained_here.py").write_text(code)
    monkeypatch.syspath_prepend(tmp_path)
    import trained_here

    # A worker that was started earlier does not have the folder on its path.
    class Imports:
        def __call__(self, rows):
            sys.path.append(str(tmp_path))
            return __import__("trained_here").scores(rows)

    trained_here.W[:] = WEIGHTS
    scores = [baselines.evaluate(agents.wrap(Imports()), 50, jobs=j, **SKI)[0] for j in (1, 2)]
    np.testing.assert_array_equal(scores[0].ratios, scores[1].ratios)


ANSWERS = {
    "workers": lambda policy: baselines.evaluate(policy, 9, jobs=2, **SKI)[0].note,
    "audit": lambda policy: baselines.audit(policy, "ski", 5, 9).note,
    "certificate": lambda policy: baselines.certify(policy, "ski", 5).note,
    "calendars": lambda policy: baselines.audit(policy, "ski", horizon=3, forecast=0.5).note,
    "benchmark": lambda policy: baselines.benchmark(policy, "worst")[0].caveat,
}


@pytest.mark.parametrize("answer", ANSWERS)
def test_a_doubt_that_arises_in_play_reaches_the_answer(answer):
    # It buys a day when it is asked about one row, and otherwise two.
    policy = agents.wrap(lambda rows: np.full(len(rows), len(rows) > 1), deterministic=True)
    with pytest.warns(UserWarning, match="Make each row's answer its own") as caught:
        assert "mixes the rows" in ANSWERS[answer](policy)
    assert len(caught) == 1


class Exploring(torch.nn.Linear):
    """Learns of its mode through `train`, and not from `training`."""

    noise = 1.0

    def train(self, mode=True):
        self.noise = float(mode)
        return super().train(mode)

    def forward(self, rows):
        return super().forward(rows) + self.noise * torch.randn(len(rows), 4)


def test_a_module_is_told_its_modes_and_may_be_frozen():
    module, plain = Exploring(30, 4), torch.nn.Linear(30, 4).eval()
    plain.load_state_dict(module.state_dict())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "`torch.jit", DeprecationWarning)
        frozen = torch.jit.freeze(torch.jit.script(plain))
    rows = {0: torch.export.Dim("rows")}
    exported = torch.export.export(plain, (torch.zeros(3, 30),), dynamic_shapes=[rows]).module()
    around = torch.nn.Sequential(exported, torch.nn.Dropout())
    results = baselines.evaluate(map(agents.wrap, (module, plain, frozen, around)), 200, **SKI)
    assert around.training and around[1].training
    assert len({(result.mean, result.note) for result in results}) == 1
    assert (module.training, module.noise) == (True, 1)


class Worded(ActorCriticPolicy):
    """Neither recurrent nor maskable."""


class Quantiles(QRDQNPolicy):
    pass


class Barring(MaskableActorCriticPolicy):
    pass


@pytest.mark.parametrize(
    ("algorithm", "policy"), [(PPO, Worded), (QRDQN, Quantiles), (MaskablePPO, Barring)]
)
def test_a_zip_opens_by_its_class_and_leaves_the_generators_alone(algorithm, policy, tmp_path):
    algorithm(policy, gym.make("MultiSkiRental-v0", **SKI), seed=0).save(tmp_path / "model.zip")

    def states():
        of_numpy = np.random.get_state()[1:3]  # noqa: NPY002
        return random.getstate(), of_numpy[0].tolist(), of_numpy[1], torch.get_rng_state().tolist()

    random.random(), np.random.random(), torch.rand(1)  # noqa: NPY002
    before = states()
    assert type(open_zip(tmp_path / "model.zip")) is algorithm
    assert states() == before
