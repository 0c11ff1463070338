"""What a buyer could misread in the default answer of `ski-rental plan`."""

import random
import re
from datetime import date, timedelta

import pytest
from typer.testing import CliRunner

from baselines.advice.dates import advise_history
from baselines.advice.given_dates import weekly_dates
from baselines.cli import app
from tests.baselines.test_plan_command import GYM, MARCH, printed, run, write_dates, write_trips

pytestmark = pytest.mark.usefixtures("in_empty_folder")
TOOL = "--menu 'day=65, week=260, 4 weeks=620'"


def from_now(*days):
    return [date.today() + timedelta(day) for day in days]


def test_a_date_in_a_mistyped_year_does_not_set_today():
    past = from_now(-12, -11, -10)
    decision = advise_history("transit", past + from_now(13_000))
    assert (decision.purchase.first, decision.later) == (past[-1] + timedelta(1), 1)
    write_dates(past + from_now(355))
    assert "Left out: 1 of your dates" in run("--menu transit --history days.csv")
    assert "the day after your last past date" in run("--menu transit --history days.csv")


@pytest.mark.parametrize(
    "days",
    [(-900, -899, -898, -3), (-12, -11, 19), (-60, -59, 40, 41, 42), (400, 500)],
    ids=["resumed", "no long gap", "many to come", "all to come"],
)
def test_any_other_last_date_sets_today(days):
    decision = advise_history("transit", from_now(*days))
    assert [decision.purchase.first] == from_now(days[-1] + 1) and decision.later == 0


def test_advice_for_another_day_than_the_real_one_says_so_at_once():
    write_dates(from_now(-203, -201))
    flags = f"{GYM} --history days.csv"
    start = run(flags).partition("You needed")[0]
    assert "it was 200 days ago" in start and "--today today" in start
    assert "--today today" not in run(f"{flags} --today {from_now(-200)[0]}")
    write_dates(from_now(4))
    assert "it is 5 days ahead" in run(flags)
    write_dates(from_now(-1))
    assert "--today today" not in run(flags)


def test_a_backtest_says_what_is_left_of_the_last_pass_that_it_charges_for():
    write_dates(weekly_dates("mon-sun", "2026-03-02", "2026-03-21"))
    flags = "--history days.csv --menu 'day=10, 100 days=10.50' --today"
    assert "Its last pass would still cover you to Tue 2026-06-09." in run(f"{flags} 2026-06-09")
    assert "Its last pass" not in run(f"{flags} 2026-06-10")
    assert "Its last pass" not in run("--history days.csv --menu 'day=10, week=99'")
    assert "pass would never end" in run("--history days.csv --menu 'day=10, buy=10.50'")


def test_a_break_even_says_whether_its_days_are_in_a_row():
    in_a_row = 'Break-even, for days in a row: "month" pays off from'
    assert f'{in_a_row} 4 days of use; "year" from 272.' in run(GYM)
    assert in_a_row in run(f"--menu 'week=30, month=100' --weekdays mon {MARCH}")
    assert "in a row" not in run(f"{GYM} --weekdays mon {MARCH}")


def test_a_second_plan_that_is_no_better_in_any_way_waits_for_all():
    flags = "--menu 'day=2.30, 1 year=530, 3 years=1090' --prediction 365-730"
    answer = printed(flags)
    assert answer["purchases"] != answer["cheapest"]["purchases"]
    assert answer["risks"]["any"] == answer["cheapest"]["risks"]["any"]
    assert answer["risks"]["expected"] == answer["cheapest"]["risks"]["expected"]
    assert run(flags).count("Worst case") == 1 and "as good as the plan for" in run(flags)
    assert run(f"{flags} --all").count("Worst case") == 2


def test_a_second_plan_that_is_better_by_its_aim_alone_is_shown():
    flags = "--menu 'day=48, week=270, month=850' --covered 7 --spent 270 --prediction 10-20"
    assert "For the least worst case over trips of 10 to 20 days: buy" in run(flags)


def test_a_cap_is_named_only_where_it_costs_something():
    assert "also the plan for the least cost for 3 days." in run(f"{TOOL} --prediction 3")
    assert "of at most 2.5" in run(f"{TOOL} --prediction 28 --robustness 2.5")


def test_the_way_to_less_risk_names_the_least_cap_that_is_accepted():
    flags = f"{TOOL} --prediction 14-21"
    least = float(re.search(r"set --robustness, which can be as low as ([\d.]+)\.", run(flags))[1])
    assert printed(f"{flags} --robustness {least}")["worst"] <= least
    assert "cannot meet" in run(f"{flags} --robustness {least - 0.01}", code=2)


def test_a_plan_without_risk_names_no_worst_trip():
    assert "Worst case: no more than hindsight's cost." in run("--menu 'day=10, week=80'")
    assert "Worst case: 1.00 times" in run("--menu 'day=10, week=69.90' --policy shortest")


def test_a_backtest_without_predictions_speaks_of_none():
    write_trips([7] * 7 + [1] * 4 + [8] * 10 + [7] * 9)
    output = run("--menu 'day=10, week=30, 8 days=45' --durations trips.csv --all")
    assert "buy for the median past trip" in output and "predicted" not in output


def test_a_table_with_runs_of_day_tickets_fits_80_columns():
    flags = "--weekdays tue-thu --from 2027-01-01 --to 2027-12-31"
    output = CliRunner().invoke(app, ["plan", "--menu", "day=14, month=180", *flags.split()]).stdout
    rows = [line for line in output.splitlines() if " 14 x " in line]
    assert rows and max(map(len, rows)) <= 80


def test_a_second_plan_that_is_better_in_the_backtest_alone_is_shown():
    rng = random.Random(9)
    write_trips(int(rng.lognormvariate(2, 1)) + 1 for _ in range(20))
    flags = f"{TOOL} --durations trips.csv"
    assert "For the least mean ratio on past trips: buy" in run(flags)


def test_a_history_says_when_its_horizon_rules_an_option_out():
    write_dates(weekly_dates("mon-fri", "2026-01-05", "2026-03-27"))
    flags = "--menu 'day=5, lifetime=2500' --history days.csv"
    assert '"lifetime" cannot pay off within 365 days. If' in run(flags)
    assert "cannot pay off" not in run(f"{flags} --horizon 500")
