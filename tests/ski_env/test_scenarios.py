import random

import numpy as np
import pytest
from scipy import stats

from ski_env.trip.setting import Setting
from tests.reference import paper_instance


def draw(setting, count):
    episodes = setting.blank(count)
    setting.deal(np.full(count, 7), np.arange(count), np.arange(count), episodes)
    return episodes


def test_paper_menus_are_distributed_as_the_footnote_says():
    rng = random.Random(0)
    plain = np.array([paper_instance(rng)[0] for _ in range(3000)])
    days, costs, *_ = draw(Setting(), 3000)
    assert (np.diff(days) > 0).all()
    assert (np.diff(costs) >= 0).all()
    for i in (0, 7, 14):
        assert stats.ks_2samp(days[:, i], plain[:, i, 0]).pvalue > 1e-3
        assert stats.ks_2samp(costs[:, i], plain[:, i, 1]).pvalue > 1e-3


def test_printed_rates_rise():
    days, costs, *_ = draw(Setting("paper-printed"), 500)
    assert (np.diff(costs / days) > 0).all()


def test_hard_menus_are_power_laws():
    days, costs, *_ = draw(Setting("hard"), 500)
    exponents = np.log(costs[:, 1:]) / np.log(days[:, 1:])
    assert np.ptp(exponents, axis=1).max() < 1e-9
    assert stats.kstest(exponents[:, 0], stats.uniform(0.4, 0.4).cdf).pvalue > 1e-3
    assert stats.kstest(np.log2(days[:, 9]), stats.uniform(8.75, 0.5).cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    "arguments",
    [
        {"sigma": 25},
        {"sigma": 2, "horizon": 30},
        {"scenario": "hard"},
        {"scenario": "hard", "sigma": 0, "horizon": 50},
        {"durations": [1, 4, 4, 20], "sigma": 8},
    ],
)
@pytest.mark.parametrize("prediction", [1, 12])
def test_the_posterior_matches_the_draws(arguments, prediction):
    setting = Setting(menu="ski", **arguments)
    *_, trips, predictions = draw(setting, 400_000)
    matching = trips[predictions == prediction]
    chances = setting.posterior(prediction, setting.horizon)
    seen = np.bincount(matching, minlength=len(chances) + 1)[1:] / len(matching)
    assert trips.max() == setting.horizon
    assert np.abs((seen - chances).cumsum()).max() < 1.95 / np.sqrt(len(matching))  # p = 0.001
