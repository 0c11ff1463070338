"""The edges of a score: its last prediction, its intervals, its warnings, and what it fits on."""

import numpy as np
import pytest
from scipy.special import ndtri
from typer.testing import CliRunner

import baselines
from baselines.cli import app
from baselines.suite.tasks import TASKS, Entry

pytestmark = pytest.mark.usefixtures("in_empty_folder")
RENT_OR_BUY = "day=1,buy=10"


def printed(line):
    result = CliRunner().invoke(app, f"{line} --menu {RENT_OR_BUY}", catch_exceptions=False)
    return " ".join(result.stdout.split())


class TossesOnce:
    """Buys on day 1 half of the time, and otherwise rents. So one day costs it 1 or 10."""

    deterministic = False

    def __init__(self, bound=np.inf):
        self.bound = bound

    def guarantee(self, menu):
        return baselines.Guarantee(robustness=self.bound)

    def reset_batch(self, infos, seeds):
        self.buys = seeds % 2

    def act_batch(self, observations, infos):
        return self.buys


class Boasts:
    """Always rents, and claims to pay at most half as much again as OPT."""

    deterministic = True

    def guarantee(self, menu):
        return 1.5, 1.5

    def act_batch(self, observations, infos):
        return np.zeros(len(observations), int)


def test_a_prediction_of_the_horizon_itself_counts_for_consistency():
    # To rent costs 20 on a trip of 20 days, where OPT buys for 10.
    assert baselines.certify("shortest", RENT_OR_BUY, 20).consistency == 2
    assert baselines.certify("shortest", RENT_OR_BUY, 20, predictions=[20, 21]).consistency == 2


def test_a_certificate_doubts_a_bound_that_its_samples_pass_by_too_little_to_be_sure():
    def certified(bound):
        return baselines.certify(TossesOnce(bound), RENT_OR_BUY, 5, predictions=[3], samples=100)

    seen = certified(np.inf).robustness  # with a standard error of 0.45
    kept, doubted, broken = (certified(seen + by) for by in (0.1, -0.1, -3))
    assert (kept.doubt, kept.broken, doubted.broken, broken.doubt) == ("", "", "", "")
    assert doubted.doubt.startswith("With the prediction 3: TossesOnce may break its stated rob")
    assert "breaks its stated robustness" in broken.broken


def test_the_table_gives_each_of_the_pair_its_own_interval():
    found = baselines.certify(TossesOnce(), RENT_OR_BUY, 5, samples=100)
    # Each interval is widened for the means that it is the highest of: 19 predictions, of 5 days.
    widened = ndtri(0.025 / (19 * 5)) / ndtri(0.025 / 19)
    assert found.robustness_ci95 / found.consistency_ci95 == pytest.approx(widened, rel=1e-3)
    table = printed(
        f"audit --policy {__name__}:TossesOnce --prediction all --horizon 5 --samples 100"
    )
    consistency = f"{found.consistency:.3f} ±{found.consistency_ci95:.3f}"
    robustness = f"{found.robustness:.3f} ±{found.robustness_ci95:.3f}"
    assert f"{consistency} - {robustness} -" in table


def test_a_frontier_says_when_a_policy_breaks_its_guarantee():
    line = "frontier --prediction 5 --horizon 20 --no-randomized --policy break-even"
    output = printed(f"{line} --policy {__name__}:Boasts")
    assert output.count("BROKEN:") == 1
    assert (
        "Boasts breaks its stated robustness of 1.5: on a trip of 20 days its ratio is 2." in output
    )


@pytest.mark.parametrize("task", ["consistency", "robustness"])
def test_more_menus_do_not_narrow_the_interval_of_a_sampled_maximum(task):
    few, many = (baselines.certify(TossesOnce(), RENT_OR_BUY, 5, samples=n) for n in (25, 100))
    (score,) = TASKS[task].scores([Entry(TossesOnce(), [few, many] * 5)])
    halves = [getattr(found, f"{task}_ci95") for found in (few, many)]
    assert score.ci95 == pytest.approx(sum(halves) / 2)
    assert min(halves) > 1


class TossesOnDayThree:
    """On `transit`: buys two days, then a month 1 time in 4 and else a week, and then months."""

    skips_covered_days, deterministic = True, False

    def reset_batch(self, infos, seeds):
        self.third = np.where(seeds % 4 == 0, 3, 2)

    def act_batch(self, observations, infos):
        return np.select([infos["day"] < 3, infos["day"] == 3], [0, self.third], 3)


def test_the_worst_task_keeps_the_one_trip_that_is_clearly_the_worst():
    # Three days cost OPT 20. No longer trip comes near, so the later walks end on that very day.
    truth = (10 + 10 + 100 / 4 + 28 * 3 / 4) / 20
    (score,) = TASKS["worst"].scores([Entry(TossesOnDayThree())])
    assert abs(score.value - truth) < score.ci95 < 0.02


def test_a_backtest_fits_on_the_first_calendars_with_their_own_forecasts():
    shown = []

    class Learns(Boasts):
        needs_fit = True

        def fitted(self, setting):
            shown.append(setting)
            return Boasts()

    rng = np.random.default_rng(0)
    calendars, forecasts = rng.random((5, 12)) < 0.6, rng.random((5, 12))
    terms = {"calendars": calendars, "forecasts": forecasts, "fit_share": 0.6}
    (result,) = baselines.evaluate(Learns(), menu="transit", **terms)
    (known,) = shown
    np.testing.assert_array_equal(known.calendars, calendars[:3])
    np.testing.assert_array_equal(known.forecasts, forecasts[:3])
    assert result.episodes == 2
