"""`ski-rental plan`, and its answers for days with gaps."""

import itertools
import json
import shlex
import textwrap
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from baselines.advice.dates import advise_dates, advise_history
from baselines.advice.given_dates import weekly_dates
from baselines.cli import app
from baselines.permits import replay
from ski_env import InputError, Menu
from tests.support import ROOT, menus

pytestmark = pytest.mark.usefixtures("in_empty_folder")
COMMUTE = "--menu 'day=10, week=45, month=130'"
GYM = "--menu 'day=12, month=45, year=420'"
MARCH = "--from 2026-03-02 --to 2026-03-29"
MONDAY = date(2026, 3, 2)


def run(flags, code=0):
    result = CliRunner().invoke(app, ["plan", *shlex.split(flags)], catch_exceptions=False)
    assert result.exit_code == code, result.output
    return " ".join((result.stderr if code else result.stdout).split())


def printed(flags):
    return json.loads(run(f"{flags} --json"))


def lines(flags):
    return [(p["day"], p["name"], p["times"]) for p in printed(flags)["purchases"]]


def write_trips(days):
    Path("trips.csv").write_text("days\n" + "\n".join(map(str, days)))


def write_dates(dates):
    Path("days.csv").write_text("date\n" + "\n".join(map(str, dates)))


def in_order(output, *parts):
    places = [output.index(part) for part in parts]
    return places == sorted(places) and places[0] == 0


def test_the_cheapest_plan_leads_and_the_safer_one_stands_beside_it():
    assert in_order(
        run("--menu transit"),
        'Cheapest on average: buy "1 day" daily up to day 2, then "7 days" up to 9 times, then',
        "Worst case: 2.40 times hindsight's cost, if it lasts 3 days ($48 against $20)",
        'Safer: buy "1 day" on day 1, then "7 days" up to 6 times, then renew "30 days" for as',
        "Worst case: 1.90 times hindsight's cost, if it lasts 2 days ($38 against $20)",
        "consecutive days, of any length",
        "Hindsight is the cheapest way",
    )


def test_tables_and_comparisons_wait_for_all():
    parts = [
        "day 3, then every 7 days to day 59 7 days $28 x 9 day 65 $272",
        "day 2, then every 7 days to day 37 7 days $28 x 6 day 43 $178",
        "day 44, then every 30 days 30 days $100 each",
        '(--exact) 1.816 16 days only ever "1 day" 3.000 30 days only ever "30 days" 10.000 1 day',
    ]
    assert in_order(run("--menu transit --all"), "Cheapest", *parts)
    assert "only ever" not in run("--menu transit") and "x 9" not in run("--menu transit")


@pytest.mark.parametrize(
    "flags",
    [
        "--prediction 20",
        "--prediction 10-300 --robustness 3",
        "--durations trips.csv",
        "--covered 9 --spent 80",
        "--weekdays mon-fri --from 2026-01-01 --to 2029-12-31",
        "--history days.csv --today 2027-01-01",
    ],
)
def test_an_answer_fits_one_screen(flags):
    write_trips([1, 2, 3, 9, 12, 29, 33, 40, 75, 400] * 3)
    write_dates(weekly_dates("mon-fri", "2026-01-05", "2026-03-27"))
    menu = "day=12.50, week=48, month=135.50, year=1250"
    output = CliRunner().invoke(app, ["plan", "--menu", menu, *flags.split()]).stdout
    assert 8 < sum(len(textwrap.wrap(line, 80)) or 1 for line in output.splitlines()) <= 24


def test_equal_answers_are_given_once_and_only_a_safer_one_is_called_so():
    same = run("--menu 'day=1, buy=30'")
    assert same.count("buy outright on day 30") == 1 and "also the plan for the least" in same
    assert "Safer" not in run("--menu transit --robustness 2")  # both have 1.9
    flags = "--menu 'day=10, week=45, month=130' --prediction 7 --robustness inf"
    answer = printed(flags)
    assert answer["worst"] >= answer["cheapest"]["worst"] and "Safer" not in run(flags)
    assert 'For the least cost for 7 days: buy "week"' in run(f"{flags} --all")


def test_exact_and_policy_show_only_their_own_plan():
    for flags in ("--menu transit --exact", "--menu transit --policy doubling"):
        assert run(flags).startswith("Buy ") and run(flags).count("Worst case") == 1
        assert printed(flags)["cheapest"] is None


def test_json_has_the_cheapest_plan():
    cheapest = printed("--menu transit")["cheapest"]
    assert [(p["day"], p["name"], p["times"]) for p in cheapest["purchases"]] == [
        (1, "1 day", 2),
        (3, "7 days", 9),
    ]
    assert (cheapest["then"], cheapest["worst"], cheapest["cap"]) == (3, 2.4, None)


def test_each_pass_has_its_break_even():
    assert '"month" pays off from 19 days of use' in run("--menu 'day=5.50, month=100'")
    menu = "--menu 'day=10, 3 days=31, week=45, month=130'"
    assert printed(menu)["break_even"] == [1, None, 5, 18]  # two weeks and three days cost 120
    assert '"month" from 18; "3 days" never pays off' in run(menu)
    assert printed(f"--menu 'day=10, month=305' --weekdays mon {MARCH}")["break_even"] == [1, 31]
    assert '"month" from 13;' in run(f"{menu} --weekdays mon {MARCH}")


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("1 year", (365, 365)),
        ("3-week", (21, 21)),
        ("two weeks", (14, 14)),
        ("2-3 weeks", (14, 21)),
        ("10 to 30 days", (10, 30)),
        ("6 months to 1 year", (180, 365)),
    ],
)
def test_a_prediction_may_be_in_words(text, days):
    answer = printed(f"--menu ski --prediction '{text}' --horizon 400")
    assert (
        answer["aim"]
        == printed(f"--menu ski --prediction {days[0]}-{days[1]} --horizon 400")["aim"]
    )
    assert f"{days[1]} days" in answer["aim"] and answer["settings"]["prediction"] == text


def test_the_manual_shows_a_plan_as_it_prints():
    page = (ROOT / "docs" / "plan.md").read_text(encoding="utf-8")
    shown = page.partition("```text")[2].partition("...\n```")[0]
    assert "Safer" in shown and run("--menu transit").startswith(" ".join(shown.split()))


def test_help_starts_from_the_three_situations():
    start = run("--help").partition("Options")[0]
    assert all(words in start for words in ("One trip: consecutive", "Known dates", "A history"))


def test_json_keeps_its_released_keys():
    answer = printed("--menu '1 day=1, buy=100' --seed 3")
    assert answer["purchases"] == [
        {"day": 1, "option": 0, "times": 99, "spent": 99, "name": "1 day", "cost": 1},
        {"day": 100, "option": 1, "times": 1, "spent": 199, "name": "buy", "cost": 100},
    ]
    released = {"format": 1, "aim": "the least worst case", "horizon": 400, "backtest": []}
    assert answer.items() >= (released | {"then": None, "any_length": True}).items()
    assert [a["worst"] for a in answer["audits"]][:3] == pytest.approx([1.99, 4, 100])
    assert answer["worst"] == pytest.approx(1.99)
    settings = {"menu": [[1, 1], [None, 100]], "prediction": None, "seed": 3, "durations": None}
    assert answer["settings"].items() >= (settings | {"robustness": None}).items()
    assert printed("--menu ski --prediction 9")["settings"]["prediction"] == 9


def test_exact_and_horizon():
    assert printed("--menu transit")["then"] == 3
    assert printed("--menu transit --exact")["worst"] == pytest.approx(69 / 38)
    short = printed("--menu '1 day=1, buy=100' --horizon 120")
    assert (short["worst"], short["horizon"], short["any_length"]) == (1.2, 120, False)
    assert "up to 120 days long" in run("--menu ski --horizon 120")


def test_a_prediction_keeps_its_cap():
    output = run("--menu ski --prediction 30 --robustness 3 --all")
    assert all(words in output for words in ("Season", "$200", "cost of 30 days", "at most 3"))
    for policy in ("", "--policy trust"):
        answer = printed(f"--menu ski --prediction 30 --robustness 3 {policy}")
        assert 2.6 < answer["worst"] <= 3  # the default cap is 2.54
        assert answer["audits"][0]["consistency"] * 200 == pytest.approx(
            answer["purchases"][-1]["spent"]
        )


def test_the_price_of_safety_names_a_cap_that_removes_it():
    output = run(f"{COMMUTE} --prediction 30 --all")
    assert "raises the cost of 30 days from 130 to 200" in output
    flags = output.partition("accept a worst case of 13: ")[2].removesuffix(".")
    assert lines(f"{COMMUTE} --prediction 30 {flags}") == [(1, "month", 1)]
    assert "Price of safety: none" in run(f"{COMMUTE} --prediction 30 {flags} --all")
    assert printed(f"{COMMUTE} --prediction 30 --robustness inf")["worst"] == 13


def test_a_range_buys_at_once_and_states_the_risk_of_a_shorter_trip():
    flags = "--menu '1 day=15, week=90, buy=200' --prediction 10-30"
    output = run(f"{flags} --all")
    assert output.startswith("Cheapest on average: buy outright on day 1.")
    assert "13.33 times hindsight's cost, if it lasts 1 day (200 against 15)" in output
    assert "10 to 30 days: up to 1.48 " in output and "A shorter trip, at worst: 13.33" in output
    assert printed(f"{flags} --robustness 3")["worst"] <= 3


def test_a_trip_under_way_counts_what_is_spent():
    assert lines("--menu ski --covered 7 --spent 105") == [(8, "Week", 1), (15, "Season", 1)]
    assert printed("--menu ski --covered 20 --spent 700")["worst"] == pytest.approx(900 / 200)
    assert "covered already" in run("--menu ski --covered 7 --spent 90 --prediction 5")


def test_the_worst_case_of_a_trip_under_way_says_which_trips_it_covers():
    flags = "--menu ski --covered 7 --spent 90"  # had it ended on day 1, 90 is 6 times too much
    answer, output = printed(flags), run(flags)
    assert "any length" not in output and "goes on past day 7" in output
    assert answer["worst"] < 6 and answer["worst_from"] == 8
    assert printed("--menu ski")["worst_from"] == 1
    refusal = run(f"{flags} --robustness 1.01", code=2)
    assert "any length" not in refusal and "go on past day 7" in refusal


def test_past_trips_with_and_without_a_cap():
    write_trips([1, 2, 40, 50] * 10)
    assert "first 28 of 40 rows" in run("--menu ski --durations trips.csv --all")
    assert lines("--menu ski --durations trips.csv") == [(1, "Day", 2), (3, "Season", 1)]
    for policy in ("", "--policy bayes"):
        answer = printed(f"--menu ski --durations trips.csv --robustness 2.5 {policy}")
        assert 2.4 < answer["worst"] <= 2.5 and answer["backtest"][0]["worst"] <= 2.5


def test_a_backtest_admits_a_loss():
    write_trips([30] * 21 + [1] * 9)
    output = run("--menu ski --durations trips.csv")
    assert "last 9 trips: $1,800" in output and 'paid less: $135 (only ever "Day")' in output
    assert 'lost to: only ever "Day"' in run("--menu ski --durations trips.csv --all")


def test_a_random_policy_states_the_worst_case_of_its_own_draw():
    answer = printed("--menu ski --policy minimax:randomized=true")
    assert answer["audits"][0]["worst"] < 2 < answer["worst"]
    draws = {str(lines(f"--menu ski --policy randomized --seed {seed}")) for seed in (0, 0, 1)}
    assert len(draws) == 2


def test_a_users_policy_is_followed():
    Path("my_buyer.py").write_text(
        "class Weekly:\n"
        "    deterministic, uses_prediction = True, False\n"
        "    def reset(self, info, seed=None): pass\n"
        "    def act(self, obs, info): return 2\n"
    )
    assert lines("--menu transit --policy my_buyer:Weekly --horizon 20") == [(1, "7 days", 3)]


def test_a_users_algorithm_is_followed():
    Path("my_steps.py").write_text(
        "import baselines\n"
        "@baselines.algorithm\n"
        "def weeks(menu, prediction):\n"
        "    while True: yield menu.plan(7)\n"
    )
    answer = printed("--menu transit --policy my_steps:weeks")
    assert (answer["purchases"][0]["name"], answer["then"], answer["worst"]) == ("7 days", 3, 2.8)


def test_all_lists_every_row():
    flags = "--menu transit --policy shortest --robustness 2.5"
    assert "more rows" in run(flags) and "days 361 to 379" not in run(flags)
    assert "days 361 to 379" in run(f"{flags} --all")
    year = f"{COMMUTE} --weekdays mon --from 2026-01-01 --to 2026-12-31"
    assert "2026-06-01" not in run(year) and "2026-06-01" in run(f"{year} --all")


def test_users_text_is_not_markup():
    Path("prices.csv").write_text("name,days,cost\n[bold]A[/x] $\\frac$,1,$5\nB,9,$20\n")
    assert run("--menu prices.csv --all").count("[bold]A[/x] $\\frac$") >= 3


def test_the_flags_for_reading_files_reach_the_readers():
    Path("prices.csv").write_text("what;long;money\nPass;1 week;90,50\nSingle;1 day;15,00\n")
    Path("trips.csv").write_text("a,b\n1,7\n1,7\n")
    menu = "--menu prices.csv --menu-days-column long --menu-cost-column money"
    menu += " --menu-name-column what"
    assert lines(f"{menu} --durations trips.csv --days-column b") == [(1, "Pass", 1)]
    Path("days.csv").write_text("id,date\nAnn,01/02/2026\nBob,03/02/2026\n")
    answer = printed(f"{menu} --dates days.csv --id Bob --date-order dmy")
    assert [p["date"] for p in answer["purchases"]] == ["2026-02-03"]
    assert "--id" in run(f"{menu} --dates days.csv --date-order dmy", code=2)


def test_a_commuter_of_three_days_a_week_buys_day_passes():
    flags = f"{COMMUTE} --weekdays mon,tue,thu {MARCH}"
    assert run(flags).startswith('Buy "day" on each of your 12 days, for 120 in all.')
    answer = printed(flags)
    assert (answer["cost"], answer["alone"]) == (120, [120, 180, 130])
    assert [answer["purchases"][i]["date"] for i in (0, -1)] == ["2026-03-02", "2026-03-26"]
    assert lines(f"{COMMUTE} --weekdays mon-fri {MARCH}") == [(1, "month", 1)]


def test_dates_from_a_file_may_cross_a_new_year():
    write_dates([*weekly_dates("mon-sun", "2025-12-29", "2026-01-03"), "2026-06-02", "2026-06-02"])
    output = run(f"{COMMUTE} --dates days.csv")
    assert "Mon 2025-12-29 week 45 Sun 2026-01-04 6 Tue 2026-06-02 day 10" in output
    assert advise_dates("day=10, week=45", "days.csv").cost == 55


@settings(max_examples=30)
@given(menus(12, 3), st.sets(st.integers(0, 25), min_size=1, max_size=5))
def test_no_purchases_cover_known_dates_for_less(options, days):
    menu = Menu(options)
    plan = advise_dates(menu, [MONDAY + timedelta(day) for day in days])
    costs = []
    for choices in itertools.product(range(len(menu)), repeat=len(days)):
        free_from, cost = 0, 0
        for day, option in zip(sorted(days), choices, strict=True):
            if day >= free_from:
                free_from, cost = day + menu.days[option], cost + menu.costs[option]
        costs.append(cost)
    assert plan.cost == pytest.approx(min(costs))
    assert plan.cost == pytest.approx(sum(menu.costs[p.option] for p in plan.passes))
    served = [[d for d in plan.dates if p.first <= d <= (p.last or date.max)] for p in plan.passes]
    assert [p.serves for p in plan.passes] == list(map(len, served))
    assert list(itertools.chain(*served)) == plan.dates


def test_dates_and_weekdays_in_the_forms_that_people_have():
    forms = [MONDAY, datetime(2026, 3, 2, 9), "2 March 2026", np.datetime64("2026-03-02T10:00")]
    assert advise_dates("ski", forms).dates == [MONDAY]
    for text in (
        "Fri-Mon",
        "fridays, sat, Sun and Mon",
        "fr to mo",
        "weekends,mon,fri",
        ["sat-mon", "Friday"],
    ):
        assert [d.day for d in weekly_dates(text, MONDAY, "2026-03-08")] == [2, 6, 7, 8]
    for dates in ([], [3], 3):
        with pytest.raises(InputError, match="date"):
            advise_dates("ski", dates)


def test_a_history_gives_todays_purchase_and_what_each_way_would_have_cost():
    write_dates(weekly_dates("mon-fri", "2026-01-05", "2026-03-27"))  # 12 weeks, or 82 days
    output = run(f"{COMMUTE} --history days.csv --today 2026-03-30")
    assert output.startswith('If you need it today, Mon 2026-03-30, buy "month" for 130, which')
    assert "you to Wed 2026-04-29" in output and "120 of this is wasted" in output
    answer = printed(f"{COMMUTE} --history days.csv")
    assert (answer["today"], answer["optimum"]) == ("2026-03-28", 390)
    spent = {way["policy"]: way["spent"] for way in answer["backtest"]}
    assert [spent[f"always:option={i}"] for i in range(3)] == [600, 540, 390]
    assert 390 < spent["habit"] < spent["wary"] <= 540  # both have to learn, and wary waits longer
    assert answer["backtest"][0]["policy"] == "advice"
    ending = printed(f"{COMMUTE} --history days.csv --today 2026-03-30 --horizon 3")
    assert ending["purchases"][0]["name"] == "day"


def todays(flags, *dates):
    write_dates(sorted(itertools.chain(*dates)))
    return printed(f"{flags} --history days.csv")["purchases"][0]["name"]


def test_one_visit_buys_no_long_pass():
    assert todays(GYM, [MONDAY]) == "day"
    assert todays("--menu cloud", [MONDAY, MONDAY + timedelta(1)]) == "On demand"


def test_steady_use_buys_the_year_and_use_that_has_dwindled_does_not():
    steady = weekly_dates("mon,wed,fri", "2023-01-02", "2026-03-31")
    assert todays(f"{GYM} --today 2026-04-01", steady) == "year"
    fortnightly = weekly_dates("wed", "2026-04-01", "2026-12-29")[::2]
    assert todays(f"{GYM} --today 2026-12-30", steady, fortnightly) != "year"


def test_a_long_gap_is_mentioned_and_old_use_buys_no_pass():
    old = weekly_dates("mon,wed,fri", "2023-01-02", "2024-06-28")
    flags = f"{GYM} --today 2026-12-21"
    assert todays(flags, old) == "day"
    output = run(f"{flags} --history days.csv")
    assert "none of the last 30 days" in output and "gap of 905 days" in output
    assert printed(f"{flags} --history days.csv")["gap"] == ["2024-06-28", "2026-12-21"]
    assert todays(flags, old, [date(2026, 12, 18)]) == "day"
    assert "anew on 2026-12-18, after a gap of 902 days" in run(f"{flags} --history days.csv")


def test_the_advice_says_what_it_rests_on():
    write_dates(MONDAY - timedelta(days) for days in (1, 2, 30, 31))
    assert "needed 3 of the last 30 days, and 4 in all" in run(f"{GYM} --history days.csv")
    answer = printed(f"{GYM} --history days.csv")
    assert (answer["recent"], answer["gap"]) == (3, None)
    assert "gap" not in run(f"{GYM} --history days.csv --today 2026-03-31")  # 30 days on
    assert "gap of 30 days" in run(f"{GYM} --history days.csv --today 2026-04-01")


def test_a_season_pass_is_bought_as_winter_begins_and_not_as_it_ends():
    winters = [weekly_dates("weekends", f"{y}-12-01", f"{y + 1}-03-31") for y in (2023, 2024, 2025)]
    flags = "--menu 'day=95, Season (120 days)=800' --today"
    assert todays(f"{flags} 2025-12-06", *winters).startswith("Season")
    assert todays(f"{flags} 2026-03-28", *winters) == "day"


def test_a_yearly_week_buys_the_week_at_that_time_of_year_only():
    write_dates(date(year, 2, day) for year in range(2022, 2026) for day in range(8, 15))
    flags = "--history days.csv --menu 'day=60, week=300' --today"
    assert 'buy "week"' in run(f"{flags} 2026-02-08")
    summer = run(f"{flags} 2026-07-08")
    assert 'buy "day"' in summer and "It is not advised today" in summer


@pytest.mark.parametrize("later", [1, 6, 12])
def test_a_visit_every_12_days_buys_the_day_tickets_that_its_backtest_favours(later):
    dates = [MONDAY + timedelta(12 * i) for i in range(30)]
    decision = advise_history("day=14, month=49", dates, dates[-1] + timedelta(later))
    ways = {way.policy: way for way in decision.backtest}
    assert (ways["wary"].option, ways["always:option=0"].spent) == (1, 420)
    assert decision.purchase.option == 0 and ways["advice"].spent < ways["wary"].spent


@pytest.mark.parametrize("gap", [2, 7, 9, 10, 11, 12, 14, 20, 40])
def test_after_a_year_of_regular_visits_the_advice_costs_about_what_the_best_option_does(gap):
    days = np.cumsum(gap + np.random.default_rng(gap).integers(-1, 2, 4 * 365 // gap))
    dates = [MONDAY + timedelta(int(day)) for day in days]
    first, whole = (advise_history("day=14, month=49", d) for d in (dates[: 365 // gap], dates))
    later = [b.spent - a.spent for a, b in zip(first.backtest, whole.backtest, strict=True)]
    assert later[0] <= 1.05 * min(later[-2:])


@pytest.mark.parametrize("gap", [11, 13, 14, 16])
def test_the_day_after_a_regular_visit_is_no_sign_that_a_month_would_pay(gap):
    dates = [MONDAY + timedelta(gap * i) for i in range(40)]
    assert {advise_history("day=14, month=49", dates[:n]).purchase.option for n in (12, 40)} == {0}


def test_the_backtest_of_the_advice_is_what_asking_on_each_uncovered_day_pays():
    menu, dates = Menu([(1, 14), (30, 49)]), [MONDAY + timedelta(12 * i) for i in range(25)]
    spent, covered = 14, MONDAY  # the first date has no history, and gets a day ticket
    for day in dates[1:]:
        if day > covered:
            bought = advise_history(menu, dates, day, 365 + (dates[-1] - day).days + 1).purchase
            spent, covered = spent + menu.costs[bought.option], bought.last
    assert advise_history(menu, dates).backtest[0].spent == spent


def test_a_history_is_used_only_up_to_today():
    sparse = weekly_dates("mon", "2026-01-05", "2026-03-23")
    dense = weekly_dates("mon-sun", "2026-03-30", "2026-06-30")
    early, alone = (advise_history("transit", d, "2026-03-30") for d in (sparse + dense, sparse))
    assert early.backtest == alone.backtest and early.purchase.option == 0
    assert (early.later, early.optimum) == (len(dense), 120)
    assert advise_history("transit", sparse + dense).purchase.option == 3


@pytest.mark.parametrize("menu", ["transit", [(3, 10), (20, 31), (None, 200)]])
def test_todays_purchase_is_the_one_that_the_backtested_method_makes(menu):
    rng = np.random.default_rng(0)
    calendar = np.append(1, rng.random(119) < np.repeat([0.1, 0.9, 0.3], 40)[1:])
    dates = [MONDAY + timedelta(int(day)) for day in np.flatnonzero(calendar)]
    for row, name in enumerate(("wary", "habit", "meyerson"), 1):
        for day, option in replay(name, menu, calendar).purchases[1:]:
            decision = advise_history(menu, dates, MONDAY + timedelta(day - 1), 121 - day)
            assert decision.backtest[row][:2] == (name, option)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--robustness 1.2", "least that it can is 2.025642"),
        ("--robustness 1.2", "cannot meet --robustness 1.2"),
        ("--robustness 0", "--robustness must be"),
        ("--horizon 0", "--horizon must be"),
        ("--seed -1", "--seed must be"),
        ("--history days.csv --horizon 0", "--horizon must be"),
        ("--robustness 1.2 --policy doubling", "least that it can is 2.025642"),
        (
            "--covered 20 --spent 700 --robustness 3",
            "after what is spent. The least that it can is 4.5.",
        ),
        ("--policy trust", "needs a prediction"),
        ("--policy bayes --prediction 9", "needs past durations to learn from: give --durations"),
        ("--policy trust --prediction 9-12", "not a range"),
        ("--policy doubling --exact", "Give --exact or --policy, not both"),
        ("--policy doubling --covered 1 --spent 15", "under way"),
        ("--prediction 50 --horizon 20", "past the horizon"),
        ("--covered 20 --spent 9 --horizon 20", "past the horizon"),
        ("--durations trips.csv --horizon 20", "past the horizon"),
        ("--prediction -3", "positive"),
        ("--prediction 0-5", "positive"),
        ("--prediction nan", "NaN"),
        ("--prediction 30-10", "10-30"),
        ("--prediction soon", "such as 14"),
        ("--prediction '2 or 3 weeks'", "such as 14"),
        ("--prediction 1e9", "limited to 10,000,000"),
        ("--prediction 9 --durations trips.csv", "prediction column"),
        ("--prediction 3-9 --durations trips.csv", "not both"),
        ("--covered 3", "both --covered"),
        ("--spent 3", "and --spent"),
        ("--covered 0 --spent 3", "no day is covered"),
        ("--covered 3 --spent -1", "--spent must be"),
        ("--weekdays mon --from 2026-03-02", "both --from and --to"),
        ("--to 2026-03-02", "--to goes only with --weekdays"),
        ("--dates days.csv --today 2026-03-02", "--today goes only with --history"),
        ("--dates days.csv --history days.csv", "not both"),
        ("--dates days.csv --prediction 3", "--prediction is for one trip"),
        ("--history days.csv --exact", "--exact is for one trip"),
        ("--history days.csv --today 2020-01-01", "no history before"),
        ("--history days.csv --today 2020-01-01", "use --dates"),
        (f"--weekdays t {MARCH}", "does not name a day"),
        ("--weekdays sun --from 2026-03-02 --to 2026-03-04", "No day"),
        ("--weekdays sun --from 2026-03-09 --to 2026-03-04", "before the first"),
    ],
)
def test_errors_name_their_cause(flags, cause):
    write_trips([30])
    write_dates([MONDAY])
    message = run(f"--menu ski {flags}", code=2)
    assert cause in message and "`" not in message and "Python" not in message
