"""Rows that are no option, trip or use are left out and listed, and their lookalikes count."""

import warnings

import pytest

from ski_env import FileWarning, InputError, load_menu, read_calendars, read_menu, read_trips

ACCESSORIES = "Helmet per day", "Helmet", "Kids ski helmet", "Child seat per day", "Insurance daily"
ACCESSORIES += "Boots and poles, day", "Locker weekly", "Roof rack per day", "Towel service daily"
EXTENSIONS = "Extra day", "Extra day (1 day)", "Each additional rental day", "2nd day", "+1 day"
EXTENSIONS += "Day extension", "Top-up day", "Day after the first week"
PACKS = "Strip of 10 days", "Card of 6 days", "A block of six days", "Booklet of 6 full days"
PACKS += "6-day strip", "bundle of 10 days", "5 days (within 14 days)", "Pick 3 days", "Any 4 days"
PACKS += "6 non consecutive days", "Ten day passes", "8-day flexi", "10 rides", "10 class pack"


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        *((f"{name};50;", "accessory") for name in ACCESSORIES),
        *((f"{name};50;", "extends") for name in EXTENSIONS),
        *((f"{name};50;", "pack") for name in PACKS),
        *((f"Day;50;{note}", "extends") for note in ("after the first week", "Add-on")),
        ("Day;50;only with a weekly rental", "extends"),
        ("5 days;50;non-consecutive", "pack"),
        ("Month;50;Valid Mon-Fri", "part-week"),
    ],
)
@pytest.mark.parametrize("line", [2, 3])
def test_what_is_no_option_is_left_out_wherever_it_stands(saved, row, cause, line):
    rows = ["Pass;Price;Notes", "Skis per week;210;", "Skis per month;600;"]
    rows.insert(line - 1, row)
    with pytest.warns(FileWarning, match=f"--keep.*\n  line {line}: .*{cause}"):
        assert read_menu(saved(*rows)).pairs() == [(7, 210), (30, 600)]


@pytest.mark.parametrize(
    "lines",
    [
        ["Name,Days,Price", "Week,7,210", "Further days,1,50", "Month,30,600"],
        ["Item,Period,Price", "Skis,Week,210", ",Month,600", "Helmet,Day,6"],
        ["Item,Weekly,Monthly,Extra day,Helmet per day", "Skis,210,600,20,6"],
        ["Week: 210", "Month: 600", "Locker: 5/day", "Helmet per day: 6", "Helmet per week: 20"],
    ],
)
def test_it_is_left_out_of_every_form_of_price_list(saved, lines):
    with pytest.warns(FileWarning, match="left out"):
        assert read_menu(saved(*lines)).pairs() == [(7, 210), (30, 600)]


@pytest.mark.parametrize(
    ("column", "cell"),
    [("Guest passes", "2 visits"), ("Includes", "4 classes"), ("Staffed hours", "Mon-Fri 9-5")],
)
def test_what_comes_with_an_option_does_not_rule_it_out(saved, column, cell):
    path = saved(f"Pass,Price,{column}", "Week,50,", f"Month,150,{cell}")
    assert read_menu(path).pairs() == [(7, 50), (30, 150)]


def test_any_days_in_a_row_are_no_pack(saved):
    with pytest.warns(FileWarning, match="read as days in a row"):
        assert len(read_menu(saved("Pass,Price", "Day,9", "Any 7 days in a row,40"))) == 2


def test_an_option_is_kept_by_words_of_its_line_and_an_accessory_may_be_the_item():
    typed = "skis per week=210, helmet per day=6, helmet per week=20, strip of 10 days=290"
    with warnings.catch_warnings(action="ignore"):
        assert load_menu(typed, keep="strip").costs.tolist() == [210, 290]
        assert load_menu(typed, keep="Helmet per day, pack").costs.tolist() == [6, 210, 290]
    assert load_menu(typed, item="helmet").pairs() == [(1, 6), (7, 20)]


@pytest.mark.parametrize(
    ("column", "usual", "cancelled"),
    [
        ("status", "Active", "Cancelled"),
        ("status", "Not cancelled", "No-show"),
        ("Booking state", "done", "cancelled_by_guest"),
        ("notes", "Cancelled flight so stayed on", "Cancelled - weather"),
        ("notes", "Refunded deposit", "Refunded"),
        ("is_canceled", "0", "1"),
        ("cancelled on", "", "2024-01-09"),
    ],
)
def test_a_cancelled_trip_is_left_out_unless_it_is_kept(saved, column, usual, cancelled):
    path = saved(f"nights,{column}", f"2,{usual}", f"30,{cancelled}", f"4,{usual}")
    with pytest.warns(FileWarning, match=r"--keep.*\n  line 3: [^\n]*cancelled$"):
        assert read_trips(path).days.tolist() == [2, 4]
    with pytest.warns(FileWarning):
        assert read_trips(path, count_column="none").days.tolist() == [2, 4]
    assert read_trips(path, keep="cancelled").days.tolist() == [2, 30, 4]


@pytest.mark.parametrize("column", ["Deposit", "Membership status", "Lesson"])
def test_something_else_that_is_cancelled_leaves_the_trip(saved, column):
    assert len(read_trips(saved(f"days,{column}", "2,Refunded", "3,Cancelled", "4,"))) == 3


def days_of(path, **options):
    return [day.day for day in read_calendars(path, **options).dates()]


@pytest.mark.parametrize(
    "row",
    [
        *("Auto top-up,", "Load amount,", "Monthly pass purchase,", "Kiosk,20.00", "Late cancel,"),
        *("Payment,", "Recharge,", "Top-up £20,", "Membership payment,", "Refund (online),"),
    ],
)
def test_a_row_that_is_no_use_is_left_out_unless_it_is_kept(saved, row):
    rides = "Date,Action,Credit", "2026-03-02 08:00,Fare payment,", "2026-03-09 08:00,Bus stop 4,"
    path = saved(*rides, f"2026-03-07 09:00,{row}")
    with pytest.warns(FileWarning, match=r"--keep.*\n  line 4"):
        assert days_of(path) == [2, 9]
    assert days_of(path, keep="payment, cancelled") == [2, 7, 9]


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("Type", ("Visit", "Recharge pilates")),
        ("Type", ("Visit", "Recharge - yoga")),
        ("Class", ("Spin", "Recharge")),
        ("Type", ("Payment", "Payment")),
        ("Credit", ("5", "4")),
    ],
)
def test_a_word_in_a_name_or_in_every_row_makes_no_payment(saved, column, cells):
    path = saved(f"Date,{column}", f"2026-03-02,{cells[0]}", f"2026-03-09,{cells[1]}")
    assert days_of(path) == [2, 9]


def test_beside_top_ups_alone_a_payment_is_a_use(saved):
    with pytest.warns(FileWarning, match="Top-up"):
        assert days_of(saved("Date,Type", "2026-03-02,Payment", "2026-03-05,Top-up")) == [2]


@pytest.mark.parametrize("name", ["count", "frequency", "Number of stays", "customers"])
def test_a_tally_counts(saved, name):
    path = saved(f"nights,{name}", "1,40", "2,25", "9,3")
    days = read_trips(path).days.tolist()
    assert days != sorted(days) == [1] * 40 + [2] * 25 + [9] * 3
    assert read_trips(path, count_column="none").days.tolist() == [1, 2, 9]


@pytest.mark.parametrize(
    "lines",
    [
        ["guest,days,stays", "Al,3,5", "Bo,4,2"],
        ["days,count", "3,2", "3,5"],
        ["date,days,count", "2026-01-01,3,2", "2026-02-01,4,5"],
    ],
)
def test_counts_that_may_be_a_detail_of_each_trip_are_asked_about(saved, lines):
    with pytest.raises(InputError, match="--count-column"):
        read_trips(saved(*lines))
    named = lines[0].split(",")[-1]
    assert [len(read_trips(saved(*lines), count_column=n)) for n in (named, "none")] == [7, 2]


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 2, 1, 0), (0, 3, 1, 2)])
@pytest.mark.parametrize("header", ["start,x,days", "start,end,x", "x,check-out,nights"])
def test_a_dated_log_is_taken_oldest_first(saved, order, header):
    rows = ["10/01/2026,11/01/2026,2", "01/03/2026,04/03/2026,4", "01/03/2026,05/03/2026,5"]
    rows += ["21/05/2026,29/05/2026,9"]
    assert read_trips(saved(header, *(rows[i] for i in order))).days.tolist() == [2, 4, 5, 9]


def test_an_order_that_hangs_on_day_and_month_is_asked_about(saved):
    path = saved("date,days", "03/01/2026,9", "02/01/2026,4", "01/10/2026,2")
    with pytest.raises(InputError, match="--date-order"):
        read_trips(path)
    assert read_trips(path, date_order="mdy").days.tolist() == [2, 4, 9]
    assert read_trips(path, date_order="dmy").days.tolist() == [4, 9, 2]
