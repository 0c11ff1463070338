"""Prices that are rates, and ordinary rows that look like rates, extensions or packs."""

import warnings

import pytest

from ski_env import FileWarning, InputError, read_menu


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "menu.txt").write_text(content, encoding="utf-8")
        return read_menu(tmp_path / "menu.txt", **options).pairs()

    return read


def listed(*rows):
    return "Pass;Price;Notes\n" + "".join(f"{row}{';' * (2 - row.count(';'))}\n" for row in rows)


@pytest.mark.parametrize(
    "content",
    [
        listed("Monthly;22", "Yearly (billed monthly);19"),
        listed("Monthly;22", "Yearly (paid every month);22"),
        listed("Monthly;22", "Yearly [monthly payments];19"),
        listed("Monthly;22", "Yearly (per month, billed annually);19"),
        listed("Monthly;22", "Yearly ($/mo);19"),
        listed("Monthly;22", "Yearly;19 billed monthly"),
        listed("Monthly;22", "Yearly;19;Charged monthly, cancel any time"),
        listed("Monthly rolling;22", "Yearly;19;Monthly"),
        listed("Gold monthly;22", "Gold yearly (billed monthly);19"),
        listed("Weekly;22", "6 months (paid weekly);19"),
        listed("Day;22", "3 days (price per day);19"),
        "Name,Days,Price\nMonthly,30,22\nYearly billed monthly,365,19",
        "Plan,Monthly,Yearly (billed monthly)\nSolo,22,19",
        "Monthly: 22\nYearly (billed monthly): 19",
    ],
)
def test_a_rate_that_cannot_be_the_whole_price_is_refused(read, content):
    with pytest.raises(InputError, match=r"line \d: .* is billed in parts.* is a rate"):
        read(content)
    with pytest.warns(FileWarning, match="left out 1 line"):
        assert [cost for _, cost in read(content, skip_bad_rows=True)] == [22]


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        (["Monthly;22", "Yearly (billed monthly);228"], "365 days for 228 in all"),
        (["Monthly;22", "Yearly;228 (billed monthly)"], "billed monthly.*stands by"),
        (["Monthly;22", "Yearly;228;Paid monthly by card"], "Paid monthly.*stands by"),
        (["Team monthly;250", "Yearly;228;billed monthly"], "costs less"),
        (["Monthly (all sites);250", "Yearly (billed monthly);228"], "costs less|brackets"),
        (["6 months;250", "Yearly;228;billed monthly"], "costs less"),
    ],
)
def test_a_price_that_may_be_whole_is_read_with_a_warning(read, rows, doubt):
    with pytest.warns(FileWarning, match=doubt):
        assert read(listed(*rows))[1] == (365, 228)


@pytest.mark.parametrize("row", ["Yearly;12", "Yearly, billed annually;15", "12-month contract;18"])
def test_a_year_for_the_price_of_a_month_is_a_rate_unless_it_is_kept(read, row):
    with pytest.raises(InputError, match=r"line 3: .* is a rate.*--keep"):
        read(listed("Monthly;15", row))
    with warnings.catch_warnings(action="ignore"):
        assert read(listed("Monthly;15", row), keep="rate")[1][0] == 365


def test_an_option_just_over_its_billing_period_is_not_its_own_rival(read):
    with pytest.warns(FileWarning, match="stands by"):
        assert read(listed("32 days;22;billed monthly")) == [(32, 22)]


def test_a_heading_can_say_that_prices_are_rates(read):
    with pytest.warns(FileWarning, match="billed monthly.*'Yearly'"):
        assert read("Fees are billed monthly\nPlan,Price\nMonthly,22\nYearly,95")[1] == (365, 95)


@pytest.mark.parametrize(
    ("rows", "days"),
    [
        (["Day;9", "Yearly, billed annually;40"], 365),
        (["Day;9", "Yearly;40;a week's notice"], 365),
        (["Day;9", "Yearly;40;notice of 30 days"], 365),
        (["Day;9", "Monthly;40;billed monthly"], 30),
        (["Day;9", "Rental of 6 days;40"], 6),
        (["Day;9", "Block of 6 consecutive days;40"], 6),
        (["Day;9", "Block of 6 days in a row;40"], 6),
        (["Extra large (1 day);9", "Week;40"], 7),
        (["Extension ladder day;9", "Extension ladder week;40"], 7),
        (["Day;9", "Week;40;extra days $5"], 7),
        (["Day;9", "Week;40;extra day 5"], 7),
        (["Day;9", "Week;40;Extra days available"], 7),
        (["Day;9", "Week;40;Top-up online"], 7),
        (["Day;9", "Week;40;10 classes included"], 7),
        (["Day;9", "Week;40;Helmet included"], 7),
        (["Day;9", "Extension ladder week;40"], 7),
        (["Day;9", "Week incl. supplement;40"], 7),
        (["Day;9", "Skis and boots per week;40"], 7),
        (["Day;9", "Boot camp week;40"], 7),
        (["Day;9", "Package of 6 days;40"], 6),
        (["Day;9", "Out of state week;40"], 7),
        (["Day;9", "Week;40;ask for an extension"], 7),
    ],
)
def test_their_lookalikes_are_read_without_a_warning(read, rows, days):
    assert read(listed(*rows)) == [(1, 9), (days, 40)]
