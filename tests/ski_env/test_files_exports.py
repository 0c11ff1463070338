"""Logs and calendars as other programs export them. Only what could change the days is doubted."""

import pytest

from ski_env import InputError
from ski_env.files import FileWarning, read_calendars, read_date, read_trips


def days_of(path, **options):
    return [day.day for day in read_calendars(path, **options).dates()]


@pytest.mark.parametrize("year", [2062, 2027, 2025, 2016])
def test_a_date_in_a_wrong_year_is_doubted(saved, year):
    path = saved("date", "2026-03-02", "2026-03-03", f"{year}-03-04", "2026-03-05")
    with pytest.warns(FileWarning, match=f"{year}-03-04, at line 4, is far from"):
        read_calendars(path)


def test_a_wrong_year_in_a_log_is_doubted_only_if_it_changes_a_length(saved):
    trips = ["start,end", *(f"2026-0{month}-01,2026-0{month}-04" for month in (1, 2, 3))]
    with pytest.warns(FileWarning, match="2062-04-04, at line 5"):
        read_trips(saved(*trips, "2026-04-01,2062-04-04"))
    assert read_trips(saved(*trips, "2062-04-01,2062-04-04")).days.tolist() == [4] * 4


def test_seasons_and_rare_dates_are_no_slips(saved):
    assert len(read_calendars(saved("2025-01-04", "2025-01-05", "2025-01-11", "2025-11-29"))) == 1
    assert len(read_calendars(saved(*(f"{year}-07-01" for year in range(2020, 2026))))) == 6


def test_nights_are_said_to_be_a_day_less_than_their_dates(saved):
    path = saved("start,end,nights", "2026-01-08,2026-01-09,1", "2026-02-10,2026-02-17,7")
    with pytest.warns(FileWarning, match="the dates give one day more.*--start-column"):
        assert read_trips(path).days.tolist() == [1, 7]
    assert read_trips(path, days_column="nights").days.tolist() == [1, 7]
    assert read_trips(path, start_column="start").days.tolist() == [2, 8]


@pytest.mark.parametrize("day", ["29-May", "May 29", "29/05", "Fri 29 May 08:00"])
def test_a_missing_year_is_named(saved, day):
    with pytest.raises(InputError, match=r"line 2.*has no year"):
        read_trips(saved("start,end", f"{day},{day}"))
    with pytest.raises(InputError, match=r"line 2.*has no year"):
        read_calendars(saved("date,place", f"{day},gym"))
    with pytest.raises(InputError, match=r"--today .* has no year"):
        read_date(day, "--today")


@pytest.mark.parametrize(
    "lines",
    [
        [
            "Date,Exercise,Set,kg,km",
            *("2026-03-02 18:00,Squat,0,40,0", "2026-03-02 18:00,Row,1,0,2"),
            *("2026-03-04 18:00,Plank,0,0,0", "2026-03-04 18:00,Row,1,0,2"),
        ],
        ["date,discount", "2026-03-02,0", "2026-03-04,0"],
        ["date,litres", "2026-03-02,0", "2026-03-02,5", "2026-03-04,3"],
        ["date,cancelled,credit", "2026-03-02,0,0", "2026-03-04,0,0"],
        [",date", "0,2026-03-02", "1,2026-03-04"],
        ["date,Start time", "2026-03-02,08:00", "2026-03-02,17:00", "2026-03-04,08:00"],
        ["date,crane", "2026-03-02,a", "2026-03-02,b", "2026-03-04,a", "2026-03-04,b"],
    ],
)
def test_columns_that_could_change_no_day_raise_no_doubt(saved, lines):
    assert days_of(saved(*lines)) == [2, 4]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("date,hour,kWh", ["0,0", "1,0", "0,0", "1,4"]),
        ("date,seat,came", ["1,no", "2,no", "1,no", "2,yes"]),
    ],
)
def test_a_day_with_nothing_but_zeros_is_doubted(saved, header, rows):
    lines = (f"2026-03-0{day},{row}" for day, row in zip("2244", rows, strict=True))
    with pytest.warns(FileWarning, match=f"'{header.split(',')[-1]}' has 0 or no"):
        read_calendars(saved(header, *lines))


def test_times_of_day_in_their_own_columns_are_not_the_dates(saved):
    path = saved("Start Date,Start Time,End Date,End Time", "3/16/2026,9:00,3/17/2026,17:00")
    assert (days_of(path), read_trips(path).days.tolist()) == ([16, 17], [2])


def test_a_calendar_never_drops_the_ends_of_its_ranges(saved):
    assert days_of(saved("start,end", "46083,46085")) == [2, 3, 4]
    for end, cause in ("", "no end date"), ("4 March", "no year"), ("open", "not a date"):
        with pytest.raises(InputError, match=cause):
            read_calendars(saved("start,end", "2026-02-02,2026-02-03", f"2026-03-02,{end}"))
    assert days_of(saved("Date,Start,End", "2026-03-02,46083,46185")) == [2]  # a car's mileage
    assert days_of(saved("Start,End time", "2026-03-02 09:00,17:00")) == [2]


def test_twelve_months_are_a_year_in_a_log_too(saved):
    trips = read_trips(saved("duration (months),prediction (months)", "12,18", "3,12"))
    assert (trips.days.tolist(), trips.predictions.tolist()) == ([365, 90], [545, 365])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,From,To", "2026-03-02 08:00,Oxford,Terminal 5"),
        ("Check-in,Check-out", "2026-03-02 08:00,09:30"),
        ("Check-in,Check-out", "2026-03-02 08:00,"),
        ("Start,End", "2026-03-02 08:00,09:30"),
    ],
)
def test_places_and_times_are_no_ends_of_a_range(saved, header, row):
    assert days_of(saved(header, row)) == [2]


@pytest.mark.parametrize(
    "lines",
    [
        ["pickup,return", "2026-03-02,open"],
        ["start,end", "2026-03-02,2026-02-30"],
        ["Start date,From,To", "2026-03-02,Oxford,London"],
        ["First,Last,Check-in", "Al,Brown,2026-03-02 08:00"],
        ["Hire date,Off hire", "2026-03-02,2026-03-04"],
        ["Hire date,Off hire", "46083,46085"],
        ["Date,Start,End", "20260302,52000,52100"],
        ["pickup,return", *["2026-03-02,"] * 60, "2026-03-02,2026-03-04"],
    ],
)
def test_an_unused_column_that_may_end_ranges_gets_a_warning(saved, lines):
    with pytest.warns(FileWarning, match=r"is not used.*--end-column"):
        assert days_of(saved(*lines)) == [2]


@pytest.mark.parametrize("header", ["Date out,Date in", "In,Out"])
def test_dates_out_and_in_are_a_range(saved, header):
    assert days_of(saved(header, "2026-03-02,2026-03-04")) == [2, 3, 4]
    assert days_of(saved(header, "46083,46085")) == [2, 3, 4]


def test_dates_in_are_read_alone_where_some_rows_have_no_date_out(saved):
    header, stays = "Date in,Date out", "2026-03-09,"
    assert days_of(saved(header, "2026-03-02,2026-03-02", stays)) == [2, 9]
    with pytest.warns(FileWarning, match=r"Date out.* is not used"):
        assert days_of(saved(header, "2026-03-02,2026-03-04", stays)) == [2, 9]


@pytest.mark.parametrize(
    ("header", "cells"),
    [("job", ("Load gravel", "Top up oil")), ("top", (5, 6)), ("credit", (5, 6))],
)
def test_a_word_in_an_unused_column_drops_no_day(saved, header, cells):
    path = saved(f"date,{header}", f"2026-03-02,{cells[0]}", f"2026-03-04,{cells[1]}")
    assert days_of(path, skip_bad_rows=True) == [2, 4]


def test_what_a_column_holds_decides_whether_it_has_the_dates(saved):
    path = saved("Start time,End time,From,To", "2026-03-02 08:00,2026-03-03 09:00,Oxford,Bath")
    assert (days_of(path), read_trips(path).days.tolist()) == ([2, 3], [2])


@pytest.mark.parametrize("read", [read_trips, read_calendars])
@pytest.mark.parametrize("header", ["Start time,End time,Last date", "start,end,returned"])
def test_of_two_columns_of_end_dates_neither_is_guessed(saved, read, header):
    with pytest.raises(InputError, match=r"several columns.*--end-column"):
        read(saved(header, "2026-03-02 08:00,2026-03-04 09:00,2026-03-20"))


def test_only_a_real_date_says_when_a_trip_was_cancelled(saved):
    path = saved("days,cancelled at", "3,0000-00-00 00:00:00", "4,5 Mar 26", "5,", "6,0.0000")
    with pytest.warns(FileWarning, match="line 3.*cancelled"):
        assert read_trips(path).days.tolist() == [3, 5, 6]


def test_a_subtotal_does_not_hide_the_total(saved):
    path = saved("who,kind,days", "a,x,3", "Subtotal,,3", "b,x,4", "all,Total,7")
    with pytest.warns(FileWarning, match="left out 2"):
        assert read_trips(path, skip_bad_rows=True).days.tolist() == [3, 4]


def test_the_padding_of_a_fixed_width_export_makes_no_second_id(saved):
    assert read_calendars(saved("id,date", "Al\0,2026-03-02", "Al,2026-03-04")).ids == ["Al"]
