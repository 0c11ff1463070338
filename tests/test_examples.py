"""The training scripts, the rl-zoo3 files and the manual's training code have the same settings."""

import re
import runpy
import sys

import pytest
from sb3_contrib import MaskablePPO
from stable_baselines3 import PPO

from benchmarks import stock_learners
from tests.support import ROOT

SCRIPTS = {"ppo-purchase": "train_purchase_steps.py", "maskable_ppo-day": "train_day_steps.py"}


class Learning(Exception):
    """Stops a script as it begins to train. Its arguments are the model and the steps."""


@pytest.fixture
def stop_at_learn(monkeypatch):
    def learn(model, steps, callback=None):
        raise Learning(model, steps)

    for algorithm in PPO, MaskablePPO:
        monkeypatch.setattr(algorithm, "learn", learn)


def settings(model, steps):
    """All that decides how a model trains, but for its seed."""
    plain = {k: v for k, v in vars(model).items() if isinstance(v, int | float | str | dict)}
    plain.pop("seed", None)
    plain.pop("tensorboard_log", None)
    game = model.get_env().get_attr("setting")[0].arguments()
    rates = [model.lr_schedule(left) for left in (1, 0.5, 0)]
    return type(model), type(model.policy), steps, plain, rates, model.clip_range(1), game


@pytest.mark.parametrize("task", stock_learners.TASKS)
@pytest.mark.parametrize("learner", SCRIPTS)
def test_a_script_trains_as_its_zoo_file_says(learner, task, stop_at_learn, monkeypatch):
    monkeypatch.setattr(sys, "argv", [SCRIPTS[learner], "--scenario", task])
    with pytest.raises(Learning) as stopped:
        runpy.run_path(str(ROOT / "examples" / SCRIPTS[learner]))
    assert settings(*stopped.value.args) == settings(*stock_learners.untrained(learner, task, 0))


def test_the_adversarys_script_trains_as_its_zoo_file_says(stop_at_learn, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["train_adversary.py"])
    with pytest.raises(Learning) as stopped:
        runpy.run_path(str(ROOT / "examples" / "train_adversary.py"))
    expected = settings(*stock_learners.untrained("ppo-adversary", "paper", 0))
    assert settings(*stopped.value.args) == expected


@pytest.mark.parametrize(
    ("page", "learner"), [("README.md", "ppo-adversary"), ("docs/clients.md", "ppo-purchase")]
)
def test_the_manual_trains_as_the_zoo_file_says(page, learner, stop_at_learn):
    text = (ROOT / page).read_text(encoding="utf-8")
    (code,) = [b for b in re.findall(r"```py\w*\n(.*?)```", text, re.DOTALL) if ".learn(" in b]
    with pytest.raises(Learning) as stopped:
        exec(code, {})
    expected = settings(*stock_learners.untrained(learner, "paper", 0))
    assert settings(*stopped.value.args) == expected


@pytest.mark.parametrize("learner", stock_learners.LEARNERS)
def test_a_zoo_file_is_for_the_form_in_its_name_and_does_not_discount(learner):
    model, _ = stock_learners.untrained(learner, "hard", 0)
    assert model.get_env().get_attr("setting")[0].step == learner.partition("-")[2]
    assert model.gamma == 1
