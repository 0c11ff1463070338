"""Calendars that list every day or every weekday, and mark those that were needed."""

from datetime import date, timedelta

import pytest

from ski_env import FileWarning, InputError, read_calendars

MONTH = [date(2026, 6, 1) + timedelta(i) for i in range(28)]
WEEKDAYS = [day for day in MONTH if day.weekday() < 5 and day.day != 19]  # one holiday is missing
USED = [date(2026, 6, day) for day in (3, 9, 10, 25)]


@pytest.fixture
def read(tmp_path):
    def read(header, used, unused, days=WEEKDAYS, **options):
        rows = [f"{day},{(used if day in USED else unused).format(day)}" for day in days]
        (tmp_path / "days.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
        return read_calendars(tmp_path / "days.csv", **options).dates()

    return read


@pytest.mark.parametrize(
    "days", [MONTH, WEEKDAYS, MONTH[::-1], [day - timedelta(365) for day in MONTH] + MONTH]
)
@pytest.mark.parametrize(
    "grid",
    [
        *(
            ("Date,Gym", *marks)
            for marks in [("x", ""), ("2", "-1"), ("TRUE", "FALSE"), ("✓", "-")]
        ),
        *(("Date,Gym", *marks) for marks in [("12.5", "0"), ("08:30", ""), ("-2.40", "")]),
        *(("Date,Car", *marks) for marks in [("Y", "N"), ("1", "0"), ("1", "")]),
        ("", "x", ""),
        ("Date,Day,Week,Gym", "{0:%a},{0:%W},1", "{0:%a},{0:%W},0"),
        ("Date,Gym,Minutes", "x,45", ",0"),
        ("Date,Gym,Notes", "x,", ",too tired"),
    ],
)
def test_plain_marks_are_read(read, grid, days):
    assert read(*grid, days) == USED


@pytest.mark.parametrize(
    ("grid", "choice"),
    [
        (("Date,Status", "Office", "Home"), "Status=Office"),
        (("Date,Status", "Office", "Remote", MONTH[2:12:6] + USED[2:] + MONTH[:1]), "office"),
        (("Date,Did", "Gym", ""), "2=gym"),
        (("Date,Gym", "✓", "x"), "Gym=✓"),
        *(((f"Date,{name}", "", "x"), f"{name}=") for name in ("Holiday", "Skipped", "PTO")),
        (("Date,Gym,Pool", "x,", ",x"), "Gym"),
        (("Date,Fare,Gym", "2.40,yes", "2.40,no"), "Gym"),
        (("Date,Gym", "yes", "no", [*USED, MONTH[0]]), "Gym"),
        (("Date,Day,Ski", "{0:%a},x", "{0:%a},", [*USED, MONTH[0]]), "Ski"),
    ],
)
def test_other_marks_are_asked_about(read, grid, choice):
    with pytest.raises(InputError, match=rf"'{grid[0].split(',')[-1]}'.*--needed-column.*="):
        read(*grid)
    assert read(*grid, needed_column=choice) == USED
    assert len(read(*grid, needed_column="none")) > len(USED)


@pytest.mark.parametrize("choice", ["Status", "Status=Ofice", "Status=Office,Hme"])
def test_a_column_of_words_needs_words_that_are_in_it(read, choice):
    with pytest.raises(InputError, match=r"'Home', 'Office'.*'Status=Office'"):
        read("Date,Status", "Office", "Home", needed_column=choice)


@pytest.mark.parametrize(
    "log",
    [
        ("Date,Fare", "2.40", "3.10", WEEKDAYS),
        ("Date,Amount", "20", "-2.40", WEEKDAYS),
        ("Date,Place", "Gym", "Gym", MONTH),
        ("Date,Receipt", "A{0:%j}", "B{0:%j}", WEEKDAYS),
        ("Date,From,To", "Home,Work\n{0},Work,Home", "Home,Town\n{0},Town,Home", WEEKDAYS),
        ("Date,Resort", "Laax", "Flims", MONTH[:7]),
        ("Date,Class", "Spin", "Yoga", MONTH[::2]),
    ],
)
def test_a_log_of_frequent_use_counts_every_day(read, log):
    assert read(*log) == log[-1]


def test_ticks_among_other_details_get_a_warning(read):
    with pytest.warns(FileWarning, match="'Paid' has 0 or no.*--needed-column"):
        assert len(read("Date,Class,Paid", "Spin,yes", "Yoga,no", MONTH[::2])) == 14


def test_each_id_has_its_own_marks_and_a_day_needs_one_of_its_rows(read):
    assert read("Date,Name,In", "Al,x\n{0},Bo,", "Al,\n{0},Bo,x", id="al") == USED
    assert read("Date,Hour,kWh", "0,0\n{0},1,3", "0,0\n{0},1,0") == USED


@pytest.mark.parametrize(("header", "days"), [("Date,Car id", MONTH), ("Date,Car", MONTH[::2])])
def test_0_and_1_are_ids_unless_they_tick_every_day(read, tmp_path, header, days):
    read(header, "1", "0", days)
    assert sorted(read_calendars(tmp_path / "days.csv").ids) == ["0", "1"]
