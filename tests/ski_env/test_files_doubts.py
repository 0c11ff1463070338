"""Files of the kinds that are easy to misread: each is read rightly, asked about, or warned of."""

import warnings

import pytest

from ski_env import InputError
from ski_env.files import FileWarning, load_menu, read_menu, read_trips


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "file.txt").write_text(content, encoding="utf-8")
        return tmp_path / "file.txt"

    return save


def priced(*rows):
    return "Pass,Price\n" + "".join(f'"{name}","{price}"\n' for name, price in rows)


@pytest.mark.parametrize(
    ("name", "days"),
    [
        ("Tier 3 Day", 1),
        ("Zones 1-4 Weekly", 7),
        ("Zone 5 3-day", 3),
        ("All zones 3 day", 3),
        ("2027 Yearly Permit", 365),
        ("Monthly 2025/26", 30),
        ("2000 days", 2000),
        ("4-weekly", 28),
        ("Twenty-one days", 21),
        ("Ninety day rover", 90),
        ("Half-yearly", 180),
        ("Full day (9 hours)", 1),
        ("2 years (24 months)", 730),
        ("Any 4 consecutive days", 4),
        ("Flexible monthly", 30),
        ("Annual (save 20%)", 365),
        ("Annual [2 months free]", 365),
        ("Gold (monthly) (10% off)", 30),
        ("Lifetime (one-time)", None),
        ("Own it", None),
        ("Buy skis", None),
        ("Own desk monthly", 30),
        ("Double kayak day", 1),
        ("7 days (weekend included)", 7),
        ("7 days with weekend", 7),
        ("Monthly on a 6-month term (30 days)", 30),
    ],
)
def test_a_name_gives_its_length(saved, name, days):
    assert read_menu(saved(priced((name, 9)))).pairs() == [(days, 9)]


@pytest.mark.parametrize(
    ("name", "days", "doubt"),
    [
        ("Day ticket (up to 15 years)", 1, "brackets"),
        ("Annual (billed monthly)", 365, "brackets"),
        ("Buy (2 year warranty)", None, "brackets"),
        ("Own desk", None, "lasts forever"),
        ("Life drawing", None, "lasts forever"),
        ("Unlimited", None, "lasts forever"),
        ("Gold (buy online)", None, "lasts forever"),
        ("7 Day Anytime", 7, "scattered"),
        ("Seven day family pack", 7, "scattered"),
        ("Weekend tent weekly", 7, "scattered"),
    ],
)
def test_a_doubtful_name_is_read_plainly_with_a_warning(saved, name, days, doubt):
    with pytest.warns(FileWarning, match=doubt):
        assert read_menu(saved(priced((name, 9)))).pairs() == [(days, 9)]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("Youth (16 years)", "may not count"),
        ("Under 21 day ticket", "not a number of days"),
        ("Bus 42 weekly", "may not count"),
        ("Weekly, 6 week minimum", "more than one length"),
        ("12 months, paid monthly", "more than one length"),
        ("48 Hour Notice Monthly", "more than one length"),
        ("Monthly (10 days)", "more than one length"),
        ("Annual (per month)", "more than one length"),
        ("Gold (save 2 months)", "not a number of days"),
        ("Day (extra)", "not a number of days"),
        ("Working day", "not a number of days"),
        ("Monthly weekend pass", "some days of the week"),
        ("5 days a week", "rate"),
        ("Bring your own board", "not a number of days"),
        ("Unlimited rides", "not a number of days"),
        ("Monthly (Mon-Fri)", "some days of the week"),
        ("Zwei Tage", "English"),
    ],
)
def test_a_name_that_speaks_against_itself_is_asked_about(saved, name, cause):
    with pytest.raises(InputError, match=f"line 2.*{cause}"):
        read_menu(saved(priced((name, 9))))


@pytest.mark.parametrize(
    ("content", "currency"),
    [
        ("Our fares\n\n| Pass | Cost |\n|:--|--:|\n| **Day** | 4 |\n| Week | 2100 |\n\nEnjoy.", ""),
        ("+-----+------+\n| day | 4 |\n| week | 2100 |\n+-----+------+", ""),
        ("Item     Daily    Weekly\nBig saw   $4    $2,100", "$"),
        ("Day Pass\n$4\nWeek Pass\n$2,100", "$"),
        ("Lift tickets 2031/32\n1. Day pass (£4)\n2. Week pass (£2,100)\nPrices include VAT", "£"),
        ("1-day 4 won\n7-day 2,100 won", "won"),
        ("day: 4 VND\nweek: 2.100 VND", "VND"),
        ("Hire period,Charges\nOne day,RM 4\nSeven days,RM 2100", "RM"),
        ("Period;Fee (MAD)\nday;4\nweek;2100", "MAD"),
        ("day ₦4\nweek ₦2100", "₦"),
        ("ALL DAY 4\nALL WEEK 2100", ""),
        ("Rate,Cost\nDaily,4\nWeekly,2100", ""),
        ("Plan,Price\nPay as you go,$4/day\nWeekly,$2100 one-off", "$"),
        ("Days,Price per day,Total\n1,4,4\n7,300,2100", ""),
        ("Days,1,7\nPrice,4,2100", ""),
        ("Name,Days,Price\nRed Line,1,4\nRed Line,7,2100", ""),
        ("Day: $4 + VAT\n1 week: $2100 ($300/day)", "$"),
        (priced(("Zone 4 Day", 4), ("Zone 4 Week", 2100)), ""),
        (priced(("Permit 2031 day", 4), ("Permit 2031 weekly", 2100)), ""),
        ("Day,4\nWeek,2100", ""),
    ],
)
def test_ordinary_price_lists_are_read_without_a_warning(saved, content, currency):
    menu = read_menu(saved(content))
    assert (menu.pairs(), menu.currency) == ([(1, 4), (7, 2100)], currency)


def test_a_description_is_no_name_beside_a_plan(saved):
    content = "Description,Plan,Price\nMost popular,Team monthly,9\nSave more,Team yearly,90"
    assert read_menu(saved(content)).names == ("Team monthly", "Team yearly")


@pytest.mark.parametrize("options", [{}, {"cost_column": 2}])
@pytest.mark.parametrize("header", ["Weekly fee", "Cost per week", "£/week"])
def test_a_column_of_rates_is_named_as_one(saved, header, options):
    with pytest.raises(InputError, match=r"line 3.*is a rate for 7 days"):
        read_menu(saved(f"Weeks,{header}\n1,70\n4,75"), **options)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (priced(("Model 3 day", 90), ("Model 3 week", 500)), "shares 'model 3'"),
        ("Plan,Price,Unit\nMonthly,10,per month\nAnnual,12,per month", "line 3.*rate"),
        ("Monthly: $12/month\nAnnual: $18/month", "line 2.*rate"),
        ("Plan,Term,Price\nSolo,month,5\nSolo,year,50\nDuo,month,9\nDuo,year,90", "'Solo', 'Duo'"),
        ("Day: 12 shells\nWeek: 50 shells", "line 1: 'Day: 12 shells' is not a period with one"),
        ("Okres;Cena\n1 dzień;10\n7 dni;50", "English"),
    ],
)
def test_neighbours_can_speak_against_a_reading(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        read_menu(saved(content))


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        (priced(("Weekly", 30), ("12-month contract", 35)), "taken to cost 35 in all"),
        ("Size,Weekly,4 weeks\nlarge,80,60", "'4 weeks' lasts longer than 'Weekly' and costs less"),
        ("Rates are per night\nDays,Price\n1,50\n3,55", "per night.*'3 days'"),
        ("Plan,Price,Notes\nMonthly,10,\nAnnual,96,billed monthly", "billed monthly.*'Annual'"),
        (priced(("Solo monthly", 5), ("Duo monthly", 9)), "only the cheaper"),
        ("Name,Days,Price\nDay pass,1,10\n10 day pass,365,80", "against its name"),
        ("Pass,Price,Notes\nDay,5,\nMonth,45,per day it is cheaper", "per day it is.*'Month'"),
        ("Item,Daily,Weekly\nWeekend tent,10,45", "scattered"),
    ],
)
def test_a_doubtful_price_list_gets_a_warning(saved, content, doubt):
    with pytest.warns(FileWarning, match=doubt):
        assert len(read_menu(saved(content)).days) == 2


@pytest.mark.parametrize(
    "content",
    [
        "Tool,2 Hours,Half Day,Day,Week\nSaw,3,5,8,30",
        priced(("One-way", 3), ("90 minutes", 5), ("Day", 8), ("Week", 30)),
        "Duration (hours),Price\n1,3\n4,5\n24,8\n168,30",
        "Hourly $3\nAfternoon $5\nFull day $8\nWeek $30",
    ],
)
def test_what_is_shorter_than_a_day_is_left_out_aloud(saved, content):
    with pytest.warns(FileWarning, match="shorter than a day: '[^']+', '[^']+'"):
        assert read_menu(saved(content)).pairs() == [(1, 8), (7, 30)]


@pytest.mark.parametrize(
    ("content", "item"),
    [
        (priced(("Senior day", 4), ("Day (adults)", 9), ("Senior week", 20)), "senior"),
        ("Period,Rider,Price\nday,Student,4\nday,Adult,9\nweek,Student,20", "student"),
        ("Zone 1 day: 4\nZone 2 day: 9\nZone 1 week: 20", "zone 1"),
        ("Child day: 2\nDay: 4\nWeek: 20", "standard"),
        ("Item,Adult day,Junior day,Junior week\nSkis,9,4,20\nBoots,3,2,8", "skis, junior"),
    ],
)
def test_one_of_several_groups_must_be_chosen(saved, content, item):
    with pytest.raises(InputError, match=r"several.*--menu-item"):
        read_menu(saved(content))
    assert read_menu(saved(content), item=item).pairs() == [(1, 4), (7, 20)]


def test_bad_options_are_left_out_on_request(saved):
    content = priced(("Day", 4), ("Midweek", 9), ("Week", 20), ("Month", "ask"), ("Total", 33))
    with pytest.warns(FileWarning, match=r"(?s)left out 3 line.*line 3.*line 5.*line 6"):
        assert read_menu(saved(content), skip_bad_rows=True).pairs() == [(1, 4), (7, 20)]
    with pytest.warns(FileWarning, match="option 2"):
        assert load_menu("day=4, weekend=7", skip_bad_rows=True).pairs() == [(1, 4)]


@pytest.mark.parametrize(
    ("read", "content", "option"),
    [
        (read_menu, "days;cost\n1;9\n365;1.450", "--decimal"),
        (read_menu, "day: $9\nweek: €40", "earlier one"),
        (read_trips, "start,end\n01/01/2024,01/01/2024\n02/03/2024,04/03/2024", "--date-order"),
    ],
)
def test_a_question_is_not_answered_by_leaving_rows_out(saved, read, content, option):
    with pytest.raises(InputError, match=option) as caught:
        read(saved(content), skip_bad_rows=True)
    assert "--skip-bad-rows" not in str(caught.value)


@pytest.mark.parametrize(
    "row",
    [
        "2023-06-01,,5",
        "2023-06-01,2099-12-31,5",
        "2023-06-01,2203-06-04,5",
        "1900-01-01,2023-06-04,5",
        "0023-06-01,2023-06-04,5",
        "2023-06-04,2023-06-01,5",
        "2023-06-01,2023-06-04,soon",
        "2023-06-01",
    ],
)
def test_a_bad_trip_is_asked_about_or_left_out_with_its_prediction(saved, row):
    path = saved(f"from,to,forecast\n2023-05-01,2023-05-02,3\n{row}\n2023-07-01,2023-07-09,8")
    with pytest.raises(InputError, match=r"--skip-bad-rows.*\n  line 3"):
        read_trips(path)
    with pytest.warns(FileWarning, match=r"left out 1 line.*\n  line 3"):
        trips = read_trips(path, skip_bad_rows=True)
    assert (trips.days.tolist(), trips.predictions.tolist()) == ([2, 9], [3, 8])


def test_every_row_that_is_left_out_is_named(saved):
    with pytest.warns(FileWarning, match=r"(?s)left out 12 line.*line 12: .*2 more: 13, 14$"):
        assert read_trips(saved("days\n3\n" + "?\n" * 12), skip_bad_rows=True).days.tolist() == [3]


def test_a_duration_is_compared_with_its_dates(saved):
    def log(name, *durations):
        ends = zip(("03/01/2024", "06/01/2024", "11/01/2024"), durations, strict=True)
        return saved(f"start,end,{name}\n" + "".join(f"01/01/2024,{e},{d}\n" for e, d in ends))

    with pytest.raises(InputError, match=r"'duration' disagrees.*--days-column"):
        read_trips(log("duration", 48, 120, 240))
    assert read_trips(log("duration", 48, 120, 240), days_column="duration").days[0] == 48
    assert read_trips(log("duration (hours)", 48, 120, 240)).days.tolist() == [2, 5, 10]
    assert read_trips(log("days", 3, 6, 11)).days.tolist() == [3, 6, 11]
    with pytest.warns(FileWarning, match="1 line.*line 3"):
        read_trips(log("days", 3, 60, 11))


@pytest.mark.parametrize(
    "content",
    [
        "n,days\n1,4\n2,9\n3,5",
        "days,guests\n1,2\n2,1\n3,4",
        "days,terms\n2,Free cancellation\n3,Refundable\n4,",
        "start,end,days\nParis,Rome,3\nOslo,Bonn,8\nBern,Riga,2",
        "start,end\n1970-01-01,1970-01-04\n1970-02-01,1970-02-09\n1970-03-01,1970-03-02",
    ],
)
def test_harmless_neighbours_raise_no_doubt(saved, content):
    with warnings.catch_warnings(action="error"):
        assert len(read_trips(saved(content))) == 3


@pytest.mark.parametrize(
    "content", ["2024-05-06\n2024-05-09", "who,date\nAda,6 May 2024", "date\n45661"]
)
def test_a_calendar_given_as_trips_names_the_right_flag(saved, content):
    with pytest.raises(InputError, match="--calendars"):
        read_trips(saved(content))


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("Plan,Price,Monthly fee\nDay,10,0\nAnnual,99,25", "'Annual' has '25' under 'Monthly fee'"),
        ("Plan,Price,Dues per month (€)\nDay,10,\nLifetime,99,15", "'Lifetime' has '15'"),
        ("Plan,Price,Joining fee\nDay,10,\nMonthly,99,£25", "'£25' under 'Joining fee'"),
        ("Plan,Price,Minimum term\nDay,10,none\nMonthly,99,12 months", "whole commitment"),
    ],
)
def test_a_further_charge_is_refused_until_the_prices_are_named(saved, content, doubt):
    with pytest.raises(InputError, match=doubt):
        read_menu(saved(content))
    assert list(read_menu(saved(content), cost_column="Price").costs) == [10, 99]


def test_a_far_cheaper_line_about_something_else_is_asked_about(saved):
    path = saved("Week: $180\nMonth: $600\nSkates per day: $5")
    with pytest.raises(InputError, match=r"'Skates per day' is far cheaper than 'Month'.*--keep"):
        read_menu(path)
    assert len(read_menu(path, keep="skates")) == 3


@pytest.mark.parametrize(
    "content",
    [
        "Plan,Price,Price per day\nDay,5,5\nWeek,20,2.86",
        "Plan,Price,Deposit,Late fee per day,Km per day\nDay,5,50,9,80\nWeek,20,50,9,80",
        "Plan,Price,Minimum term\nDay,5,1 day\nWeek,20,1 week",
        "Helmet per day: $5\nHelmet per week: $20",
        "Helmet per day: $5\nWeek: $20",
        "Daily: $5\nWeekly parking: $20",
        "Visitor day: $5\nCommuter week: $20",
        "Period,Price\nDay,5\nWeek,20\n\nPrices include VAT",
        "Period;Price\nDay;5\nWeek;20\nAll prices incl. 20% VAT.;",
        "Ticket;Fare\nZones 1-3 Day;€5,00\nZones 1-3 Week;€20,00",
        "Permit,Fee\nDaily permit,CHF 5\nWeekly permit 2025/26,CHF 20",
        "Pass,Price,Notes\nDay,5,\nWeek,20,Weekend access included",
        "Day: $5\nWeek (save $15): $20",
        "Day: $5\nWeek: $20 (2 days free)",
        "Plan,Price\nHot desk,$5/day\nOwn desk,$20/week",
        "Day: $5 per day, per seat.\nWeek: $20",
        "Rent $5 a day\nRent $20 a week",
        "Day pass ........ $5\nWeek pass ...... $20",
        '// Prices\n{"day": 5, "week": 20}',
        '/* Prices\n   in full */\n[{"days": 1, "cost": 5}, {"days": 7, "cost": 20}]',
        '# Prices\n\n{\n "day": 5,\n "week": 20\n}',
        "#,Days,Price\n1,1,5\n2,7,20",
    ],
)
def test_harmless_columns_names_and_remarks_raise_no_doubt(saved, content):
    assert read_menu(saved(content)).pairs() == [(1, 5), (7, 20)]


def test_broken_json_below_a_comment_is_reported_at_its_line(saved):
    with pytest.raises(InputError, match="line 3 is not valid JSON"):
        read_menu(saved('// Prices\n{"day": 5,\n week: 20}'))


def test_rupees_have_a_decimal_point(saved):
    assert read_menu(saved("Daily: Rs. 70\nMonthly: Rs. 1,050")).pairs() == [(1, 70), (30, 1050)]


@pytest.mark.parametrize(
    ("column", "over", "unfinished"),
    [
        ("remark", "", "ongoing"),
        ("remark", "returned", "Not yet returned"),
        ("remark", "", "still out"),
        ("state", "closed", "IN_PROGRESS"),
        ("Rental status", "Returned", "Active"),
        ("returned", "yes", "no"),
        ("ongoing", "false", "true"),
        ("censored", "0", "1"),
    ],
)
def test_an_unfinished_trip_is_asked_about(saved, column, over, unfinished):
    path = saved(f"days,{column}\n2,{over}\n3,{unfinished}\n4,{over}")
    with pytest.raises(InputError, match=r"(?s)--skip-bad-rows.*line 3.*not over.*--keep"):
        read_trips(path)
    assert read_trips(path, keep="not over").days.tolist() == [2, 3, 4]
    with pytest.warns(FileWarning, match="left out 1"):
        assert read_trips(path, skip_bad_rows=True).days.tolist() == [2, 4]


@pytest.mark.parametrize("column", ["holiday type", "member status", "ticket"])
def test_active_and_open_mean_unfinished_only_as_a_trips_status(saved, column):
    assert read_trips(saved(f"days,{column}\n2,active\n3,open")).days.tolist() == [2, 3]


@pytest.mark.parametrize("name", ["guests", "price", "n/a", "Dauer (Stunden)"])
def test_a_lone_column_of_an_unknown_name_gets_a_warning_until_it_is_named(saved, name):
    path = saved(f"{name}\n2\n4")
    with pytest.warns(FileWarning, match=r"read as durations.*--days-column"):
        assert read_trips(path).days.tolist() == [2, 4]
    assert read_trips(path, days_column=1).days.tolist() == [2, 4]


@pytest.mark.parametrize(
    ("name", "cell", "predictions"),
    [
        ("Est. total", "310", None),
        ("Estimate", "$310.00", None),
        ("Estimate (EUR)", "310", None),
        ("Estimate", "3", [3]),
        ("Estimated total days", "3", [3]),
    ],
)
def test_an_estimate_of_money_is_no_prediction(saved, name, cell, predictions):
    found = read_trips(saved(f"days,{name}\n2,{cell}")).predictions
    assert (None if found is None else found.tolist()) == predictions


@pytest.mark.parametrize("first", [0, 1])
def test_a_range_of_prices_is_named_and_makes_no_header(saved, first):
    rows = ["Day Pass,€20/day,Whole day", "Desk,€160/month,Any"]
    rows.insert(first, "Week Pass,€70-75/week,Five days")
    with pytest.raises(InputError, match="the price '€70-75/week' is not a number"):
        read_menu(saved("\n".join(["Plan,Price,Details", *rows])))
