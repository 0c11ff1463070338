"""The intervals of the benchmark's rows hold, and are no wider than they need be."""

import numpy as np
import pytest
from scipy import stats

import ski_env
from baselines.scoring.results import mean_and_ci95
from baselines.suite.rows import row_of
from baselines.suite.tasks import TASKS, Entry, Score


def score_of(ratios):
    return Score(*mean_and_ci95(ratios), "drawn", ratios)


def test_the_paired_interval_covers_the_true_gap_19_times_in_20():
    rng, covered = np.random.default_rng(0), []
    for _ in range(1000):
        best = 1 + rng.exponential(1, 200)
        own = 1.5 * best + rng.normal(0, 0.1, 200)
        row = row_of("paper", "own", [score_of(own)], score_of(best))
        covered.append(abs(row.gap - 0.5) <= row.gap_ci95)
    assert 0.93 < np.mean(covered) < 0.97
    assert row.gap_ci95 < row.ci95 / 20


def test_identical_runs_have_the_interval_of_one():
    ratios = 1 + np.random.default_rng(0).random(50)
    one, three = (row_of("paper", "", [score_of(ratios)] * n, score_of(ratios**2)) for n in (1, 3))
    assert three.ci95 == pytest.approx(one.ci95) == stats.t.ppf(0.975, 49) * stats.sem(ratios)
    assert three.gap_ci95 == pytest.approx(one.gap_ci95)


def test_a_row_is_made_from_all_of_its_runs():
    runs = [score_of(np.array([1.0, 3.0])), score_of(np.array([5.0, 7.0]))]
    row = row_of("paper", "own", runs, score_of(np.array([1.5, 2.5])))
    assert (row.score, row.gap, row.runs, row.ratios.tolist()) == (4, 1, (2, 6), [3, 5])
    assert row.ci95 == pytest.approx(12.7062 * 5**0.5, rel=1e-5)  # runs ±2 and episodes ±1
    assert row.gap_ci95 == pytest.approx(12.7062, rel=1e-5)  # the episodes' luck cancels


def test_more_runs_do_not_narrow_the_interval_of_a_sampled_worst_case():
    row = row_of("worst", "own", [Score(3.0, 0.5, "sampled")] * 10, Score(2.0, 0.0, "exact"))
    assert (row.ci95, row.gap, row.gap_ci95, row.ratios) == (0.5, 0.5, 0.25, None)


class MayBuyOnDayTwo:
    """On `transit`: buys a day, then a month 1 time in 4 and a week otherwise, and then months."""

    skips_covered_days, deterministic = True, False

    def reset_batch(self, infos, seeds):
        self.second = np.where(seeds % 4 == 0, 3, 2)

    def act_batch(self, observations, infos):
        return np.select([infos["day"] == 1, infos["day"] == 2], [0, self.second], 3)


def test_a_sampled_worst_case_has_the_interval_of_its_own_day_widened_for_a_maximum():
    menu = ski_env.load_menu("transit")
    day, _, week, month = menu.costs
    truth = (day + month / 4 + 3 * week / 4) / menu.opt(2)  # the worst trip has two days
    error = (month - week) / menu.opt(2) * (3 / 16 / 100_000) ** 0.5
    (score,) = TASKS["worst"].scores([Entry(MayBuyOnDayTwo())])
    assert score.method == "sampled: 100,000 walks"
    assert abs(score.value - truth) < score.ci95
    assert 2.7 < score.ci95 / error < 3
