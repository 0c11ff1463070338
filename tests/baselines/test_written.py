"""Users' algorithms, written as generators of plans."""

import json
import math
import random
import sys

import gymnasium as gym
import numpy as np
import pytest
from typer.testing import CliRunner

import baselines
from baselines.cli import app
from ski_env import InputError
from tests.support import AWKWARD, INF, play


@baselines.algorithm(robustness=4)
def doubling(menu, prediction):
    yield menu.plan(1)
    spent = menu.opt(1)
    while True:
        days = menu.reach(spent)
        yield menu.plan(days)
        spent += menu.opt(days)


@baselines.algorithm(robustness=math.e)
def randomized(menu, prediction, draw):
    budget = menu.opt(1) * math.e ** (draw - 1)
    while True:
        yield menu.plan(menu.reach(budget))
        budget *= math.e


PAIRS = [(doubling, "doubling"), (randomized, "randomized")]


@pytest.mark.parametrize(("own", "name"), PAIRS)
@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"scenario": "hard", "billing": "upfront"},
        {"menu": "ski", "billing": "upfront"},
        {"scenario": "hard", "robustness": 4},
    ],
)
def test_it_scores_as_the_built_in_does(own, name, arguments):
    ours, theirs = baselines.evaluate([own, name], 60, **arguments)
    np.testing.assert_allclose(ours.ratios, theirs.ratios, rtol=1e-12)
    assert ours.policy == name


@pytest.mark.parametrize(("own", "name"), PAIRS)
def test_it_steps_and_plays_buttons_as_the_built_in_does(own, name):
    env = gym.make("MultiSkiRentalHard-v0")
    ours, theirs = (
        play(env, p, 5, options={"days": 90, "menu": TEN})[1] for p in (own, baselines.make(name))
    )
    assert ours == theirs
    games = (baselines.bounds.play_buttons(p, [1, 2, 5, 11, 30], 4) for p in (own, name))
    assert len(set(games)) == 1


TEN = [(2**i, 1.5**i) for i in range(10)]


@pytest.mark.parametrize("billing", ["lazy", "upfront"])
def test_its_audit_is_exact_or_integrated_to_a_thousandth(billing):
    for menu in AWKWARD:
        ours, theirs = (baselines.audit(p, menu, 9, 99, billing) for p in PAIRS[0])
        np.testing.assert_allclose(ours.ratios, theirs.ratios)
        assert (ours.method, ours.broken) == ("exact: one walk", "")
    ours, theirs = (baselines.audit(p, "transit", 9, 99, billing) for p in PAIRS[1])
    np.testing.assert_allclose(ours.ratios, theirs.ratios, atol=1e-3, rtol=0)
    assert (ours.method, ours.broken) == ("integrated over the draw, to 0.001", "")


def test_a_rare_dear_draw_is_integrated_too():
    @baselines.algorithm
    def gamble(menu, prediction, draw):
        while True:
            yield (int(draw < 1e-4 / 3),)

    found = baselines.audit(gamble, [(1, 1), (INF, 30_001)], horizon=2)
    assert found.ratios[0] == pytest.approx(2, abs=1e-3)


def test_a_draw_that_seeds_a_generator_is_sampled():
    @baselines.algorithm
    def chaotic(menu, prediction, draw):
        rng = random.Random(draw)
        while True:
            yield (rng.randrange(len(menu)),)

    ours, exact = (baselines.audit(p, "transit", horizon=60) for p in (chaotic, "random"))
    assert ours.method == "sampled: 1,000 walks"
    assert (abs(ours.ratios - exact.ratios) < 2 * ours.ci95).all()


def gambler(chance, bound):
    @baselines.algorithm(robustness=bound)
    def gamble(menu, prediction, draw):
        while True:
            yield (int(random.Random(draw).random() < chance),)

    return gamble


@pytest.mark.parametrize("chance", [0.005, 0.05, 0.25])
def test_a_draw_that_seeds_a_rare_choice_is_not_said_to_be_integrated(chance):
    found = baselines.audit(gambler(chance, 2), [(1, 1), (INF, 100)], horizon=2)
    assert found.method == "sampled: 1,000 walks"
    assert abs(found.ratios[0] - (1 + 99 * chance)) < 1.5 * found.ci95[0]
    assert bool(found.broken) == (chance > 0.01)


def test_a_sampled_ratio_a_little_past_its_bound_is_doubted():
    found, safe = (audit_of_gambler(bound) for bound in (5, 9))  # the truth is 5.95
    assert not found.broken
    assert "may break its stated robustness of 5" in found.doubt == found.as_dict()["doubt"]
    assert safe.doubt == ""


def audit_of_gambler(bound):
    return baselines.audit(gambler(0.05, bound), [(1, 1), (INF, 100)], horizon=1)


def test_a_stated_guarantee_is_checked():
    @baselines.algorithm(consistency=1.5, robustness=lambda option: 2 + option)
    def always(menu, prediction, option=0):
        while True:
            yield [option]

    found = baselines.audit(always, "ski", prediction=1)
    assert "robustness of 2: on a trip of 400 days its ratio is 30." in found.broken
    assert found.as_dict()["broken"] in repr(found)
    found = baselines.audit(always(option=1), "ski", prediction=1, horizon=20)
    assert found.broken == (
        "always:option=1 breaks its stated consistency of 1.5: on a trip of 1 day its ratio is 2."
    )


def test_an_endless_schedule_does_not_hold_up_the_reduction():
    @baselines.algorithm
    def daily(menu, prediction):
        while True:
            yield (0,)

    assert baselines.bounds.play_buttons(daily, [1, 4, 9], 3).forced


@pytest.mark.usefixtures("in_empty_folder")
def test_the_commands_take_it_by_name(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    (tmp_path / "own_steps.py").write_text(
        "import baselines\n"
        "@baselines.algorithm(robustness=1.1)\n"
        "def always(menu, prediction, option=0):\n"
        "    while True: yield (option,)\n"
    )

    def run(*words):
        policy = "--menu", "transit", "--policy", "own_steps:always:option=2"
        return CliRunner().invoke(app, [*words, *policy], catch_exceptions=False).stdout

    assert "BROKEN: own_steps:always:option=2 breaks its stated robustness" in run("audit")
    purchases = json.loads(run("plan", "--prediction", "9", "--horizon", "21", "--json"))[
        "purchases"
    ]
    assert [(p["option"], p["times"]) for p in purchases] == [(2, 3)]


def ends(menu, prediction):
    yield (0,)


def stuck(menu, prediction):
    while True:
        yield menu.plan(menu.reach(0))


def returns(menu, prediction):
    return 3


def yields(menu, prediction, what):
    while True:
        yield what


def hidden_chance(menu, prediction, rng=random.Random(0)):  # noqa: B008
    while True:
        yield (rng.randrange(2),)


@pytest.mark.parametrize(
    ("function", "parameters", "cause"),
    [
        (ends, {}, "ends ended early"),
        (stuck, {}, "stuck is stuck"),
        (returns, {}, "returns must yield"),
        *(
            (yields, {"what": what}, "yields.* no plan")
            for what in (1, "0", (4,), (-1,), (0.5,), None)
        ),
        (yields, {}, "needs a value for what"),
        (yields, {"waht": 1}, "Did you mean 'what'"),
        (hidden_chance, {}, "hidden_chance yields other plans each time"),
        (lambda menu: 0, {}, "function of .menu, prediction."),
    ],
)
def test_bad_algorithms(function, parameters, cause):
    with pytest.raises(InputError, match=cause):
        baselines.audit(baselines.algorithm(function)(**parameters), "ski")


def test_a_bare_generator_is_told_about_the_decorator():
    with pytest.raises(InputError, match="put @baselines"):
        baselines.audit(ends, "ski")


def test_randomness_outside_the_draw_is_scored_truly_and_never_audited_as_exact():
    rng = random.Random(0)

    @baselines.algorithm
    def coin(menu, prediction, chance=0.5):
        option = 2 * (rng.random() < chance)
        while True:
            yield (option,)

    (result,) = baselines.evaluate([coin], 400, menu="ski", durations=[1])
    assert result.mean == pytest.approx(3.5, abs=0.4)
    for shield in (None, 30):
        with pytest.raises(InputError, match="other plans each time"):
            baselines.audit(coin(chance=0.02), "ski", horizon=2, robustness=shield)


def test_the_draw_may_be_a_keyword():
    @baselines.algorithm
    def coin(menu, prediction, *, draw):
        yield (2 * (draw < 0.5),)

    assert baselines.audit(coin, "ski", horizon=1).worst == pytest.approx(3.5, abs=1e-3)


@baselines.algorithm
def anchored(menu, prediction, draw):
    """The same as `randomized-pred` at lam 1."""
    budget = menu.opt(prediction) * math.e ** (draw - 9)
    while True:
        yield menu.plan(menu.reach(budget))
        budget *= math.e


@pytest.mark.parametrize("billing", ["lazy", "upfront"])
def test_its_pair_is_found_to_a_thousandth(billing):
    menu = [(1, 2), (4, 5), (11, 9), (INF, 31)]
    ours, exact = (
        baselines.certify(p, menu, 20, billing) for p in (anchored, "randomized-pred:lam=1")
    )
    assert ours.method.startswith("integrated over the draw, to 0.001; all predictions")
    assert ours.consistency == pytest.approx(exact.consistency, abs=1e-3)
    assert ours.robustness == pytest.approx(exact.robustness, abs=1e-3)
    assert max(ours.consistency_ci95, ours.robustness_ci95) < 1.01e-3
    np.testing.assert_allclose(ours.worsts, exact.worsts, atol=0.02)


def failing_at_17(buys_at_once):
    @baselines.algorithm(robustness=1.9)
    def breaks_even(menu, prediction, draw):
        if not (prediction == 17 and buys_at_once(draw)):
            yield (0,) * 9
        yield (1,)

    return baselines.certify(breaks_even, [(1, 1), (INF, 10)], 20)


@pytest.mark.parametrize("chance", [1, 0.2])
def test_a_fault_at_one_prediction_alone_is_found(chance):
    certificate = failing_at_17(lambda draw: (draw + 0.3) % 1 < chance)
    assert certificate.robustness == pytest.approx(1 + 9 * chance, abs=1e-3)
    assert certificate.broken.startswith("With the prediction 17")


def test_a_draw_that_seeds_a_generator_at_one_prediction_alone_is_sampled_there():
    certificate = failing_at_17(lambda draw: random.Random(draw).random() < 0.3)
    assert abs(certificate.robustness - 3.7) < certificate.robustness_ci95
    assert "sampled: 1,000 walks" in certificate.method


def test_randomness_outside_the_draw_at_one_prediction_alone_is_refused():
    rng = random.Random(0)
    with pytest.raises(InputError, match="other plans each time"):
        failing_at_17(lambda draw: rng.random() < 0.1)
