import json
import math

import openpyxl
import pytest

from ski_env import InputError, Menu
from ski_env.files import load_menu, read_menu
from ski_env.files.cells import BadCell
from ski_env.files.periods import period_days
from ski_env.price_lists import PRICE_LISTS

KAYAK = Menu([(1, 12.5), (30, 140), (math.inf, 1250)])


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "prices.csv"
        path.write_text(content, encoding="utf-8")
        return read_menu(path, **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        "days,cost\n1,12.5\n30,140\ninf,1250\n",
        "1,12.50\n30,140\nforever,1250",
        "Kayak prices\n1;12,50\n30;140\nforever;1.250\n",
        "$12.50,Day\n$140,Month\n$1250,Buy\n",
        "Prices\n\nPRICE (EUR)\tRental period\n12,5\t24h\n\n140,-\tMonthly\n1 250\tPurchase\n",
        'Ticket,Fee\nAdult day pass,£12.50\n30-day unlimited,£140\nLifetime,"£1,250"\n',
        "sep=;\nDauer;Preis\n1 Tag;CHF 12.50\n1 Monat;CHF 140\nKauf;CHF 1'250\n",
        "Term,Rate\n1 day,$12.50/day\n1 month,$140 per month\nbuy,$1250\n",
        "Model,SKU,Per day,Monthly rate ($),Purchase price\nSea 2,4411,12.5,140,1250\n",
        "Kayak hire 2025\n\n- $12.50 a day\n- one month: 140\n- Buy outright ... $1,250\n",
        "1 day,12.5\n1 month,140\nbuy,1250\n",
        "1 day;12,5\n1 month;140\nbuy;1250\n",
        "day 12.5\nmonth 140\nbuy 1250\n",
        "day=12.5, month=140, buy=1250\n",
        "```csv\ndays,cost\n1,12.5\n30,140\ninf,1250\n```\n",
        json.dumps(KAYAK.pairs()),
        '[["days", "cost"], [1, 12.5], [30, 140], ["forever", 1250]]',
        '[{"days": 1, "cost": 12.5}, {"days": 30, "cost": 140}, {"days": null, "cost": 1250}]',
        '{"days": [1, 30, Infinity], "cost": [12.5, 140, 1250]}',
        '{"daily": 12.5, "monthly": 140, "buy": 1250}',
        '{"1": 12.5, "30": 140, "inf": 1250}',
        '{"shop": "Quay", "prices": {"1 day": "$12.50", "1 month": 140, "buy": 1250}}',
        '{"a": {"days": 1, "price": 12.5}, "b": {"days": 30, "price": 140},'
        ' "c": {"days": "inf", "price": 1250}}',
    ],
)
def test_each_kind_of_file_gives_the_same_menu(read, content):
    assert read(content) == KAYAK


@pytest.mark.parametrize(
    ("words", "days"),
    [
        ("2 weeks", 14),
        ("10-Day", 10),
        ("3yr", 1095),
        ("48 hours", 2),
        ("Annual", 365),
        ("six months", 180),
        ("Fortnight", 14),
        ("Week (5 days)", 5),
        ("Weekend (3 days)", 3),
        ("Season (forever)", math.inf),
        ("1,095 days", 1095),
        ("4.0", 4),
    ],
)
def test_periods(words, days):
    assert period_days(words) == days


@pytest.mark.parametrize(
    "words",
    [
        "Half day",
        "2-3 days",
        "two hundred day pass",
        "Extra day",
        "bi-weekly",
        "4 hours",
        "1.5",
        "0",
        "-2 days",
        "3m",
        "days",
        "Weekday",
        "1 week 2 days",
        "$5",
        "Purchase, 2 year warranty",
    ],
)
def test_unclear_periods_are_not_guessed(words):
    with pytest.raises(BadCell):
        period_days(words)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("days,cost\n1,9\n2,\n3,-4\n4,0\n", "(?s)line 3.*no price.*line 4.*negative.*line 5.*zero"),
        ("days,cost\nMidweek,40\n1,9\nSummer,90", r"(?s)'Midweek'.*\(2 days\).*'Summer'"),
        ("days;cost\n1;9\n365;1.450\n", "line 3.*1.45 or 1450.*--decimal.*decimal="),
        ('days,cost\n1,9\n365,"1,450"\n', "line 3.*1450 or 1.45"),
        ("days,cost\n1,9\n365,1,450\n", "line 3.*3 cell"),
        ("days,cost\n1,$9\n7,€40\n", "line 3.*€.*earlier one is in \\$"),
        ("days,cost,currency\n1,9,USD\n7,40,CHF\n", "line 3.*CHF"),
        ("days,cost\n0.5,9\n", "line 2.*whole number"),
        ("days,cost,price\n1,5,9\n", "'cost', 'price'.*--menu-cost-column"),
        ("days,price per day\n1,9\n7,6\n", "line 3.*is a rate for 1 day"),
        ("days,cost\n7,$6/day\n", "line 2.*whole period"),
        ("name,days,cost\nA,1,9\nB,7,40\nTotal,8,49\n", "line 4.*total"),
        ("Item,Daily,Weekend,Weekly\nTent,9,15,40\n", "'Weekend'"),
        ("Item,Daily,Weekly\nTent,9,\n", "no price for 'Weekly'"),
        ("Daily,\nWeekly,40\nMonthly,90\n", "line 1.*no price"),
        ("day: 9\n1 week\nmonth: 90\n", "line 2.*'1 week'"),
        ("Season\nday: 9\nweek: 40\n", "line 1.*'Season'"),
        ("day: 9\nweek: ask us\nmonth: 90\n", "line 2.*ask us"),
        ('{"day": 9, "day": 8}', "'day' appears twice"),
        ('{"days": [1, 7], "cost": [9]}', "differ in length"),
        ('[{"days": 1, "cost": 9}, {"cost": 40}]', "record 2.*no period"),
        ("days,cost\n", "no options"),
        ("days,cost\n,9\n", "line 2.*no period"),
        ("\n \n", "empty"),
        pytest.param("days,cost\n" + "1,2\n" * 10_001, "10,000 options", id="long"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(read, content, expected):
    with pytest.raises(InputError, match=expected) as caught:
        read(content)
    assert "prices.csv" in str(caught.value)


def test_the_decimal_mark_comes_from_the_file_or_the_option(read):
    assert read("days;cost\n1;9,50\n365;1.450\n").costs[1] == 1450
    assert read("days;cost\n1;0.096\n365;1.450\n").costs[1] == 1.45
    assert read("days;cost\n365;1.450\n", decimal=",").costs[0] == 1450
    assert read("days;cost\n365;1.450\n", decimal=".").costs[0] == 1.45


@pytest.mark.parametrize(
    "price",
    ["1.500 HUF", "1,500 huf", "1.500 RSD", "Rp 1.500", "1.500 Ft", "₦1,500", "1,500 pesos"],
)
def test_a_currency_with_a_small_unit_has_no_three_decimals(price):
    assert load_menu(f"week={price}").pairs() == [(7, 1500)]


@pytest.mark.parametrize("price", ["1.500 KWD", "1,500 dinars", "€1.500", "1.500 AUD"])
def test_three_decimals_of_a_large_unit_are_asked_about(price):
    with pytest.raises(InputError, match="--decimal"):
        load_menu(f"week={price}")


@pytest.mark.parametrize("code", ["DEM", "FRF", "nlg", "SIT"])
def test_an_obsolete_currency_is_read(read, code):
    assert read(f"Pass,Price\nDay,10 {code}\nWeek,45 {code}").pairs() == [(1, 10), (7, 45)]
    assert read("Pass;Price (ITL)\nWeek;45.000").pairs() == [(7, 45_000)]


def test_an_english_word_is_no_currency():
    for word in "try", "Try", "bad", "ban", "arm", "cop", "all", "sit", "gold", "rooms":
        with pytest.raises(InputError, match="not a period with one price"):
            load_menu(f"week=15 {word}")
    spellings = "TRY", "usd", "Euros", "sek", "kr.", "rupees", "Fr."
    currencies = [load_menu(f"week=15 {word}").currency for word in spellings]
    assert currencies == ["TRY", "$", "€", "SEK", "kr", "rupees", "CHF"]


def test_names_and_currency_are_kept(read):
    menu = read("Name,Days,Price (GBP)\nRover,7,40\nTaster,1,9\n")
    assert str(menu) == "Taster (1 day): £9; Rover (7 days): £40"


def test_a_unit_in_the_header_scales_the_periods(read):
    assert read("Term (months),Price\n1,30\n12,300\n").days.tolist() == [30, 365]


@pytest.mark.parametrize(
    ("words", "days", "months"),
    [
        ("Monthly", 30, 1),
        ("quarter", 90, 3),
        ("half-year", 180, 6),
        ("12 months", 365, 12),
        ("4 quarters", 365, 12),
        ("Annual (12 months)", 365, 12),
        ("1 year (12 months)", 365, 12),
        ("18 months", 545, 18),
        ("24-month", 730, 24),
        ("3yr", 1095, 36),
        ("Season (4 months)", 120, 4),
        ("1.5 months", 45, 0),
        ("30 days", 30, 0),
        ("365", 365, 0),
        ("52 weeks", 364, 0),
        ("Month (30 days)", 30, 0),
        ("30-day monthly pass", 30, 0),
        ("forever", math.inf, 0),
    ],
)
def test_an_option_named_in_months_keeps_them_and_twelve_are_a_year(words, days, months):
    menu = load_menu(f"{words}=90, day=5")
    assert (menu.days.tolist(), menu.months) == ([1, days], (0, months))


@pytest.mark.parametrize(
    "content",
    [
        "Term (months),Price\n12,300\n1,30\n",
        "Months,1,12\nPrice,30,300\n",
        "Item,Monthly,Annual\nGym,30,300\n",
        "Plan,Price\nBasic,$30/month\nSaver,$300/year\n",
        '{"yearly": 300, "monthly": 30}',
    ],
)
def test_every_form_of_price_list_gives_the_months(read, content):
    menu = read(content)
    assert (menu.pairs(), menu.months) == ([(30, 30), (365, 300)], (1, 12))


def test_columns_can_be_named_or_numbered(read):
    content = "what,span_d,adult,child\nShort,1,9,5\nLong,7,40,22\n"
    menu = read(content, days_column="Span D", cost_column=4, name_column="what")
    assert (menu.pairs(), menu.names) == ([(1, 5), (7, 22)], ("Short", "Long"))
    with pytest.raises(InputError, match=r"no column 'senior'.*'adult'"):
        read(content, days_column="span_d", cost_column="senior")


@pytest.mark.parametrize(
    "content",
    [
        "Item,Daily,Weekly\nTent,9,40\nStove,3,11\n",
        "Item,Period,Price\nTent,day,9\nTent,week,40\nStove,day,3\nStove,week,11\n",
    ],
)
def test_one_of_several_items_must_be_chosen(read, content):
    with pytest.raises(InputError, match=r"'Tent', 'Stove'.*--menu-item"):
        read(content)
    assert read(content, item="stove").pairs() == [(1, 3), (7, 11)]


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "prices.xlsx"
    book.active.append(["Ask at the desk for groups"])
    summer = book.create_sheet("Summer")
    for row in [["Kayaks"], [], [None, "Period", "Price"], [None, 1, 1.125], [None, "week", 6]]:
        summer.append(row)
    book.save(path)
    assert read_menu(path).pairs() == [(1, 1.125), (7, 6)]
    book.create_sheet("Winter").append([2, 5])
    book.save(path)
    with pytest.raises(InputError, match=r"'Summer', 'Winter'.*--menu-sheet"):
        read_menu(path)
    assert read_menu(path, sheet="winter").pairs() == [(2, 5)]


@pytest.mark.parametrize(
    "value",
    [
        KAYAK,
        KAYAK.pairs(),
        "1 day=12.5, month=140, buy=1250",
        "1=12.5,30=140,inf=1250",
        "1:12.5,30:140,forever:1250",
        "day=12,50; month=140; buy=1.250",
        "$12.50/day, $140/month, buy=$1,250",
    ],
)
def test_load_menu_takes_any_form(value):
    assert load_menu(value) == KAYAK


def test_load_menu_tells_names_from_files(tmp_path):
    path = tmp_path / "a=1.csv"
    path.write_text("days,cost\n2,5\n")
    assert load_menu(path) == load_menu(str(path)) == Menu([(2, 5)])
    assert load_menu("Transit") is PRICE_LISTS["transit"]
    with pytest.raises(InputError, match="Did you mean 'transit'"):
        load_menu("transt")
    with pytest.raises(InputError, match=r"Cannot read absent\.csv"):
        load_menu("absent.csv")
    with pytest.raises(InputError, match=r"option 2.*'week'"):
        load_menu("day=5, week")
    with pytest.raises(InputError, match="Did you mean 'sheet'"):
        load_menu(path, shet=1)


@pytest.mark.parametrize("typed", ["day=10, year=2000", "day: 10, year: 2000"])
def test_a_price_may_look_like_a_year(typed):
    assert load_menu(typed) == Menu([(1, 10), (365, 2000)])


def test_a_price_that_depends_on_another_is_refused(read):
    with pytest.raises(InputError, match="then \\$5 per day"):
        read("Month: $150\nWeek: $50, then $5 per day\n")


def test_a_head_count_is_not_taken_for_a_price(read):
    with pytest.raises(InputError, match="no column of prices"):
        read("Days,Adults,Deposit\n1,2,50\n7,4,100\n")
    assert read("Days,Adults,Deposit\n1,$20,$50\n7,$90,$100\n") == Menu([(1, 20), (7, 90)])
