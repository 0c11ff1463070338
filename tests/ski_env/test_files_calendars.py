import random
from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest

from ski_env import InputError
from ski_env.files import FileWarning, read_calendars, read_date
from ski_env.records import Calendars

DAYS = [date(2024, 2, 28), date(2024, 2, 29), date(2024, 3, 1), date(2024, 3, 13)]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "days.txt").write_text(content, encoding="utf-8")
        return read_calendars(tmp_path / "days.txt", **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        "2024-03-13\n2024-02-28\n2024-02-29\n2024-03-01\n2024-02-28",
        "Feb 28, 2024\nFeb 29, 2024\nMar 1, 2024\nMar 13, 2024",
        "Ski days 2024\n- 28.02.2024 - 01.03.2024\n- 13.03.2024",
        "2024-02-28, 2024-02-29, 2024-03-01, 2024-03-13",
        "2024-02-28..2024-03-01\n2024-02-29/2024-03-01\n2024-03-13",
        "id,date\na,2024-02-28 09:15\na,2024-02-28 17:40\na,2024-02-29 to 2024-03-01\na,2024-03-13",
        "Wed,Feb 28 2024\nThu,Feb 29 2024\nFri,Mar 1 2024\nWed,Mar 13 2024",
        "From;To\n28/02/2024;01/03/2024\n29/02/2024;29/02/2024\n13/03/2024;13/03/2024",
        "# Exported: 2024-07-16\ndate\n2024-02-28 to 2024-03-01\n2024-03-13",
        "start,days\n2024-02-28,3\n2024-03-13,1",
        "date,used\n2024-02-27,0\n2024-02-28 to 2024-03-01,1\n2024-03-13,yes",
        "| Date |\n|---|\n| 2024-02-28 to 2024-03-01 |\n| 2024-03-13 |",
        '["2024-02-28", "2024-02-29", "2024-03-01", "2024-03-13"]',
        '{"dates": ["2024-02-28", "2024-02-29", "2024-03-01", "2024-03-13"]}',
    ],
)
def test_each_kind_of_file_gives_the_same_calendar(read, content):
    calendars = read(content)
    assert (calendars.starts, calendars.dates()) == ([date(2024, 2, 1)], DAYS)
    assert (len(calendars.needed[0]), calendars.needed[0].dtype) == (29 + 31, np.int8)
    assert "2024-02-01 to 2024-03-31" in calendars.notes[-1]


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Date"], *([day] for day in DAYS)]:
        book.active.append(row)
    book.save(tmp_path / "days.xlsx")
    assert read_calendars(tmp_path / "days.xlsx").dates() == DAYS


def test_ids_share_their_months_so_the_end_tells_no_last_need(read):
    content = "user,date\nb,2024-03-02\na,2024-01-30\nb,2024-03-04"
    calendars = read(content)
    assert (calendars.ids, calendars.starts) == (["b", "a"], [date(2024, 1, 1)] * 2)
    assert [len(days) for days in calendars.needed] == [91, 91]
    assert read(content, id="a").needed[0].tolist() == calendars.needed[1].tolist()
    assert len(read(content, id_column="none").dates()) == 3
    with pytest.raises(InputError, match=r"no id 'c'.*'b', 'a'"):
        read(content, id="c")


def test_years_are_cut_in_january_unless_that_splits_seasons(read):
    years = read("2019-03-01\n2019-11-05\n2020-06-01\n2022-01-10\n2022-12-20")
    assert years.starts == [date(2019, 1, 1), date(2020, 1, 1), date(2022, 1, 1)]
    assert [len(days) for days in years.needed] == [365, 366, 365]
    winters = "2019-12-01\n2020-03-05\n2020-12-20\n2021-02-01"
    assert read(winters).starts == [date(2019, 12, 1), date(2020, 12, 1)]
    assert [len(days) for days in read(winters, split="never").needed] == [731]


@pytest.mark.parametrize("split", ["year", "never"])
def test_random_ranges_give_exactly_their_dates(read, split):
    rng = random.Random(3)
    for span in 20, 300, 2000:
        rows, expected = ["id,start,end"], set()
        for _ in range(60):
            who, first = rng.choice("abc"), date(2015, 7, 9) + timedelta(rng.randrange(span))
            days = [first + timedelta(i) for i in range(rng.choice([1, 2, 40]))]
            rows.append(f"{who},{days[0]},{days[-1]}")
            expected |= {(who, day) for day in days}
        calendars = read("\n".join(rows), split=split)
        found = [(who, day) for i, who in enumerate(calendars.ids) for day in calendars.dates(i)]
        assert sorted(found) == sorted(expected)
        assert calendars.starts == sorted(calendars.starts)


def test_a_calendar_may_have_over_100_000_days(read):
    assert read("1720-01-01 to 2019-12-31", split="never").needed[0].sum() == 109_573


def test_repeats_count_once_and_quantities_are_said_to_be_ignored(read):
    notes = " ".join(read("date,litres\n2024-01-05,3\n2024-01-05,8").notes)
    assert "Ignored column 'litres': quantities are not modelled" in notes
    assert "1 repeated date(s) count once" in notes


def test_a_quantity_of_zero_is_doubted(read):
    content = "date,mm\n2024-01-05,0.0\n2024-01-06,1.5"
    with pytest.warns(FileWarning, match="--needed-column"):
        assert len(read(content).dates()) == 2
    assert read(content, needed_column="mm").dates() == [date(2024, 1, 6)]


def test_a_column_that_behaves_as_ids_is_doubted(read):
    content = "crane,date\nnorth,2024-01-05\nsouth,2024-01-05\nsouth,2024-01-06"
    with pytest.warns(FileWarning, match="--id-column"):
        assert len(read(content)) == 1
    assert read(content, id_column="crane").ids == ["north", "south"]
    with pytest.warns(FileWarning, match="its own id"):
        read("id,date\n" + "".join(f"{i},2024-01-0{i}\n" for i in range(1, 6)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("id,date\n", "empty"),
        ("date,needed\n2024-01-05,0", "empty"),
        ("days\n3\n4", "--durations"),
        ("01/02/2024\n03/02/2024", "--date-order"),
        ("id,date\na,2024-01-04\na,2024-01-05\n,2024-01-06", "line 4.*no id"),
        ("start,end\n2024-01-05,2024-01-02", "line 2.*before it starts"),
        ("start,end\n2024-01-05,9999-12-31", "line 2.*far ahead"),
        ("booked,seen\n2024-01-05,2024-01-09", "'booked', 'seen'.*--date-column"),
    ],
)
def test_errors_name_the_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    "content", ["2024-02-30\n2024-02-28\n2024-02-28", "date\n2024-02-28\nsoon"]
)
def test_bad_rows_are_asked_about_or_left_out(read, content):
    with pytest.raises(InputError, match="not a date"):
        read(content)
    with pytest.warns(FileWarning, match="left out 1"):
        assert read(content, skip_bad_rows=True).dates() == DAYS[:1]


def test_plain_lists():
    calendars = Calendars([[1, 0], [0, 0, True], np.ones(4)])
    assert (len(calendars), calendars[1:].ids, calendars.starts) == (3, ["2", "3"], None)
    assert Calendars([0, 1, 1]).needed[0].tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([], "empty"),
        ([[1], []], "Calendar 2 is empty"),
        ([[0, 0]], "no needed day"),
        ([[1, 4, 6]], "day 2 has 4"),
        ([[1, float("nan")]], "day 2 has nan"),
        (["101"], "a 0 or a 1"),
        (5, "lists of 0 and 1"),
    ],
)
def test_bad_lists(given, cause):
    with pytest.raises(InputError, match=cause):
        Calendars(given)


def test_one_date():
    assert read_date("13/03/2024") == read_date(DAYS[3]) == read_date("March 13, 2024") == DAYS[3]
    assert read_date("01/03/2024", date_order="dmy") == DAYS[2]
    with pytest.raises(InputError, match="--to '01/03/2024' does not tell day from month"):
        read_date("01/03/2024", "--to")


@pytest.mark.parametrize(("last", "days"), [("2026-02-10", 365), ("2026-01-10", 337)])
def test_dates_within_twelve_months_share_those_months(tmp_path, last, days):
    path = tmp_path / "days.csv"
    path.write_text(f"id,date\na,2025-03-10\nb,{last}\n")
    calendars = read_calendars(path)
    assert [str(start) for start in calendars.starts] == ["2025-03-01"] * 2
    assert [len(needed) for needed in calendars.needed] == [days] * 2


@pytest.mark.parametrize("other", ["ann", "ANN ", "Ann."])
def test_an_id_matches_in_any_case(read, other):
    content = f"id,date\nAnn,2026-01-14\nBob,2026-01-14\n{other},2026-01-15\n"
    assert read(content).ids == ["Ann", "Bob"]
    assert read(content, id="aNN").dates() == [date(2026, 1, 14), date(2026, 1, 15)]


def test_an_id_that_is_given_once_heads_the_rows_below_it(read):
    calendars = read("name,date\nAnn,2026-01-05\n,2026-01-06\nBob,2026-01-07\n,2026-01-09")
    assert calendars.ids == ["Ann", "Bob"]
    assert [[day.day for day in calendars.dates(i)] for i in (0, 1)] == [[5, 6], [7, 9]]


def test_a_missing_id_among_many_is_not_taken_from_the_row_above(read):
    with pytest.raises(InputError, match="line 6: there is no id"):
        read("id,date\n" + "".join(f"{who},2026-01-05\n" for who in [*"abcd", ""]))


def test_dashes_and_a_short_year_settle_the_order_unless_the_year_may_come_first(read):
    assert read("Date\n03-13-24\n03-01-24").dates() == DAYS[2:]
    with pytest.raises(InputError, match="--date-order"):
        read("Date\n13-03-24\n01-03-24")
