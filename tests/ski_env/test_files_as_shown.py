"""Tables mean what they show: merged cells, number formats, hidden rows, dashes and bands."""

from datetime import date

import openpyxl
import pytest

from ski_env import FileWarning, InputError, load_menu, read_calendars, read_menu, read_trips


@pytest.fixture
def read(tmp_path):
    def read(rows, **options):
        (tmp_path / "menu.csv").write_text(rows.replace(" | ", "\n"), encoding="utf-8")
        return read_menu(tmp_path / "menu.csv", **options).pairs()

    return read


@pytest.fixture
def book(tmp_path):
    def book(rows, formats=(), hidden=(), merged=()):
        sheet = openpyxl.Workbook().active
        for row in rows:
            sheet.append(row)
            for cell, style in zip(sheet[sheet.max_row], formats, strict=False):
                cell.number_format = style
        for place in hidden:
            sheet.row_dimensions[place].hidden = True
        for cells in merged:
            sheet.merge_cells(cells)
        sheet.parent.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return book


TWO_LEVELS = "Item,Group,Pass,Price | Skis,Adult,Day,30 | ,,Week,150 | ,Child,Day,15 | ,,Week,70"
TWO_LEVELS += " | Board,Adult,Day,33 | ,,Week,160 | ,Child,Day,8 | ,,Week,30"


@pytest.mark.parametrize(
    ("rows", "item"),
    [
        ("Group,Pass,Price | Adult,Day,12 | ,Week,50 | Child,Day,8 | ,Week,30", "child"),
        ("Pass,Price,Group | Day,8,Adult | Week,30, | Day,4,Child | Week,15,", "adult"),
        ("Plan,Term,Price | Solo,day,5 | ,week,20 | Duo,day,8 | ,week,30", "duo"),
        ("Area,Pass,Price | North,Day,8 | ,Week,30 | South,Day,9 | ,Week,40", "north"),
        ("Group,Pass,Price | ,,(EUR) | Adult,Day,8 | ,Week,30 | Child,Day,4 | ,Week,9", "adult"),
        (TWO_LEVELS, "board, child"),
        ("Group,Pass,Price | Adults,Day,12 | Children,Day,8 | ,Week,30", "child"),
        ("Group,Pass,Price | Adult (65+),Day,6 | Adult,Day,8 | ,Week,30", "adult"),
        ("Pass,Price | Adults, | Day,8 | Week,30 | Children, | Day,4 | Week,15", "adult"),
        ("Pass,Price | Adults, | Day,9 | Week,40 | Child (5-12), | Day,8 | Week,30", "child"),
        ("Group,Pass,Price | Adult,, | ,Day,9 | Child,, | ,Day,8 | ,Week,30", "child"),
        ("Item,Day,Week | Adults,, | Skis,9,40 | Juniors,, | Skis,8,30", "skis, junior"),
        ("Item,Group,Day,Week | Skis,Adult,30,150 | ,Child,8,30 | Sled,Child,2,9", "skis, child"),
        ("Pass,Group,Price | Day,Student,8 | Day,,12 | Week,Student,30 | Week,,50", "student"),
    ],
)
def test_an_empty_item_or_group_continues_the_one_above(read, rows, item):
    assert read(rows, item=item) == [(1, 8), (7, 30)]
    with pytest.raises(InputError, match="--menu-item"):
        read(rows)


@pytest.mark.parametrize(("item", "rest"), [("child", "'Skis', 'Board'"), ("skis", "'adult'")])
def test_an_item_alone_or_a_group_alone_is_no_full_choice(read, item, rest):
    with pytest.raises(InputError, match=rest):
        read(TWO_LEVELS, item=item)


def test_a_row_that_continues_no_group_is_for_everyone(read):
    rows = "Pass,Price,Group | Day,10, | Day,6,Student | Week,40,"
    assert read(rows, item="standard") == [(1, 10), (7, 40)]
    assert read(rows, item="student") == [(1, 6), (7, 40)]


def test_a_merged_cell_stands_in_all_its_rows(book):
    rows = [["Group", "Pass", "Price"], ["Adult", "Day", 12], [None, "Month", 150]]
    path = book([*rows, ["Child", "Day", 6], [None, "Month", 75]], merged=["A2:A3", "A4:A5"])
    assert read_menu(path, item="adult").pairs() == [(1, 12), (30, 150)]


@pytest.mark.parametrize(
    ("style", "days"),
    [
        ('0" months"', [30, 90]),
        (r"General\ \w\e\e\k\s", [7, 21]),
        ('[=1]0 "year";0 "years"', [365, 1095]),
        *((style, [1, 3]) for style in ("General", "0.00E+00", "#,##0_);[Red](#,##0)", "@")),
    ],
)
def test_a_number_has_the_unit_of_its_format(book, style, days):
    path = book([["Term", "Price"], [1, 30], [3, 80]], [style])
    assert read_menu(path).days.tolist() == read_trips(path).days.tolist() == days


@pytest.mark.parametrize(
    ("style", "currency"),
    [
        ('"$"#,##0.00', "$"),
        ("#,##0.00\\ [$€-407]", "€"),
        ('_-"£"* #,##0.00_-;\\-"£"* #,##0.00_-;_-"£"* "-"??_-;_-@_-', "£"),
        ("[$-409]0.00", ""),
        ("0.00\\ [$so'm-843]", ""),
    ],
)
def test_a_price_has_the_currency_of_its_format_and_keeps_its_value(book, style, currency):
    menu = read_menu(book([["Days", "Price"], [1, 1.125], [365, 300]], ["0", style]))
    assert (menu.pairs(), menu.currency) == ([(1, 1.125), (365, 300)], currency)


def test_a_format_can_show_that_a_price_is_a_rate(book):
    with pytest.raises(InputError, match=r"row 3.*is a rate"):
        read_menu(book([["Days", "Price"], [1, 9], [7, 6]], ["0", '"$"0"/day"']))


def test_hidden_rows_are_left_out(book):
    rows = [["Date", "Days"], *([date(2026, 3, day), day] for day in (2, 11, 19, 30))]
    path = book(rows, hidden=[3, 5, 9])
    with pytest.warns(FileWarning, match="2 hidden row"):
        assert read_trips(path).days.tolist() == [2, 19]
    with pytest.warns(FileWarning, match="2 hidden row"):
        assert [day.day for day in read_calendars(path, date_column="Date").dates()] == [2, 19]


def test_a_hidden_sheet_is_read_only_by_name(book):
    path = book([["Day", 5]])
    sheets = openpyxl.load_workbook(path)
    sheets.create_sheet("Old", 0).append(["Day", 4])
    sheets["Old"].sheet_state, sheets.active = "hidden", 1
    sheets.save(path)
    assert [read_menu(path, sheet=name).costs[0] for name in (None, "Old")] == [5, 4]


def test_hidden_columns_are_left_out(book):
    path = book([["Item", "Day", "3 days", "Week", "Month"], ["Drill", 8, 9, 10, 90]])
    sheet = openpyxl.load_workbook(path).active
    sheet.column_dimensions.group("C", "D", hidden=True)
    sheet.parent.save(path)
    with pytest.warns(FileWarning, match="2 hidden column"):
        assert read_menu(path).pairs() == [(1, 8), (30, 90)]


@pytest.mark.parametrize("dash", ["-", "\u2013", "\u2014", "--"])
def test_a_dash_means_not_offered(read, dash):
    wide = f"Car,1 day,5 days,Week | Small,8,{dash},30 | Big,9,40,50"
    long = f"Pass,Adult,Child | Day,12,8 | 5 days,45,{dash} | Week,50,30"
    assert read(wide, item="small") == read(long, item="child") == [(1, 8), (7, 30)]


@pytest.mark.parametrize(
    "rows",
    [
        "Stay,Price | 30 mins - 2 hours,3 | 2 hours - 24 hours,9 | 24-48 hours,16",
        "Stay,Price | Up to 4 hrs,3 | Over 4 hrs up to 24 hrs,9 | 24 to 48 hrs,16",
        "Hours,Price | 0-6,3 | 6-24,9 | 24-48,16",
    ],
)
def test_a_band_of_hours_lasts_to_its_end(read, rows):
    with pytest.warns(FileWarning, match="shorter than a day"):
        assert read(rows) == [(1, 9), (2, 16)]


def test_a_one_time_purchase_lasts_forever():
    for name in "One-time purchase", "One-off purchase", "Lifetime one time payment":
        assert load_menu(f"Monthly=10; {name}=150").pairs() == [(30, 10), (None, 150)]
    for name in "One-time fee", "One time entry", "Evening 18-24h":
        with pytest.raises(InputError, match=name):
            load_menu(f"Monthly=10; {name}=150")
