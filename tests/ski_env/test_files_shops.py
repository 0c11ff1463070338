"""Price lists as shops print them: groups as columns, seasons, part-week passes and sentences."""

import math

import pytest

from ski_env import InputError
from ski_env.files import FileWarning, load_menu, read_menu


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "prices.txt").write_text(content, encoding="utf-8")
        return read_menu(tmp_path / "prices.txt", **options)

    return read


@pytest.mark.parametrize(
    ("header", "item"),
    [
        ("Duration,Adult,Child", "child"),
        ("Ticket,Adult (19-64),Senior 65+", "senior"),
        ("Pass,Member price,Non-member price", "non-member"),
        ("Ticket,Zone 1,Zones 1-2", "zones 1-2"),
    ],
)
def test_one_column_of_prices_is_chosen_by_its_group(read, header, item):
    content = f"{header}\n1 day,$50,$30\n6 days,$240,$140\n"
    with pytest.raises(InputError, match=r"several groups.*--menu-item"):
        read(content)
    assert read(content, item=item).pairs() == [(1, 30), (6, 140)]


def test_an_item_and_a_column_of_its_prices_are_chosen_together(read):
    content = "Item,Period,Adult,Junior\nSkis,day,9,6\nSkis,week,40,30\nBoard,day,8,5\n"
    assert read(content, item="skis, junior").pairs() == [(1, 6), (7, 30)]


def test_a_group_is_not_taken_because_it_is_the_only_one_known(read):
    with pytest.raises(InputError, match=r"'Standard', 'Student'.*--menu-cost-column"):
        read("Duration,Standard,Student\nDay,10,7\nWeek,40,30\n")


@pytest.mark.parametrize(
    "words", ["Valid 1 day per week", "Twice a week", "8 days/month", "Mon-Fri", "Weekends only"]
)
def test_a_part_week_pass_is_refused_by_its_name_and_doubted_as_an_item_or_in_a_note(read, words):
    wide = f"Ticket,Annual,3 months\nValid 7 days per week,600,160\n{words},90,25\n"
    long = f"Item,Period,Price\nFull,month,60\n{words},month,9\n"
    for content, item in (wide, words), (wide, 2), (long, words):
        with pytest.warns(FileWarning, match="scattered days"):
            read(content, item=item)
    assert read(wide, item=1).pairs() == [(90, 160), (365, 600)]
    with pytest.raises(InputError, match=r"line 2.*part-week"):
        read(f"Name,Days,Price\n{words},30,9\n")
    with pytest.warns(FileWarning, match="scattered days"):
        read(f"Days,Price,Notes\n30,9,{words}\n")


@pytest.mark.parametrize("words", ["Mon-Sun", "weekdays and weekends", "Weekender"])
def test_a_pass_for_the_whole_week_is_no_part_week_pass(read, words):
    assert read(f"Ticket,Weekly,Monthly\n{words},9,30\n").pairs() == [(7, 9), (30, 30)]


@pytest.mark.parametrize(
    "line",
    [
        "$25 per day, $100 per week, or $300 per month",
        "$25 a day or $100 a week or $300 a month.",
        "only $25/day; $100/week; and $300/month",
    ],
)
def test_the_words_that_join_a_sentence_name_no_option(read, line):
    for menu in load_menu(line), read(line):
        assert (menu.names, menu.costs.tolist()) == (("day", "week", "month"), [25, 100, 300])


def test_prose_is_not_taken_for_a_table(read):
    content = "- Monthly: $11 per month, for a year, at least.\n- Annual: $66, paid at once.\n"
    with pytest.raises(InputError, match=r"(?s)line 1.*'name: price'.*line 2.*'name: price'"):
        read(content)


def test_single_fares_call_for_no_choice(read):
    fares = (
        "name,media,amount\nZone 1 one-way,cash,2\nZone 1 one-way,card,2\nZone 2 one-way,cash,3\n"
    )
    with pytest.raises(InputError, match="has no passes"):
        read(fares)
    with pytest.warns(FileWarning, match="shorter than a day.*as a day's price"):
        assert read(fares + "Day pass,card,5\n").pairs() == [(1, 5)]


@pytest.mark.parametrize("name", ["ride", "Single visit", "Drop-in"])
def test_one_use_is_told_how_to_become_a_day(name):
    with pytest.raises(InputError, match=r"one use.*as a day's price, as in 'day=5'"):
        load_menu(f"{name}=2.75, month=90")


@pytest.mark.parametrize("name", ["season", "Season pass 2026/27", "Full season", "Adult season"])
def test_a_season_lasts_forever_and_says_so(name):
    with pytest.warns(FileWarning, match=r"lasts forever.*\(120 days\)"):
        assert load_menu(f"day=179, {name}=819").days.tolist() == [1, math.inf]
    assert load_menu(f"day=179, {name} (120 days)=819").days.tolist() == [1, 120]


@pytest.mark.parametrize("name", ["Low season", "Peak season", "Half season", "Midweek season"])
def test_a_part_of_the_season_is_not_guessed(name):
    with pytest.raises(InputError, match="give its days in brackets"):
        load_menu(f"{name}=819")


def test_a_column_of_seasons_by_their_year_is_no_price(read):
    with pytest.raises(InputError, match="calendar year"):
        read("Item,Season,Daily,Weekly\nSkis,2026,30,120\n")


@pytest.mark.parametrize("price", ["inf", "Infinity", "forever"])
@pytest.mark.parametrize("rest", ["week,90", "week,90\nbuy,200"])
def test_a_first_price_that_reads_as_a_period_is_refused(read, price, rest):
    with pytest.raises(InputError, match=r"'week' is not a number|several items"):
        read(f"day,{price}\n{rest}\n")


def test_hourly_prices_still_show_that_the_passes_are_for_different_things(read):
    content = "Item,Period,Price\nBike,hour,5\nBike,day,20\nKayak,hour,10\nKayak,week,90\n"
    with pytest.raises(InputError, match="several items: 'Bike', 'Kayak'"):
        read(content)


def test_a_child_s_passes_are_not_taken_because_adults_have_none(read):
    with pytest.raises(InputError, match="several groups"):
        read("Adult hour: 5\nChild day: 10\nChild week: 40\n")


@pytest.mark.parametrize(
    "name",
    [
        "Monthly (billed once a month)",
        "Month incl. weekends",
        "Month including the weekend",
        "Monthly 30 days per month",
    ],
)
def test_words_that_take_no_day_away_make_no_part_week_pass(read, name):
    assert read(f"Name,Days,Price\n{name},30,50\n").pairs() == [(30, 50)]
    assert read(f"Pass,Price\n{name},50\n").pairs() == [(30, 50)]


@pytest.mark.parametrize("clause", ["helmet included", "including a lock", "all zones"])
def test_a_clause_may_say_what_a_price_includes(read, clause):
    assert read(f"$15 a day, {clause}\n$60 a week\n").pairs() == [(1, 15), (7, 60)]


@pytest.mark.parametrize("currency", ["CNH", "SVC", "VED", "ZWL", "drams", "marks"])
def test_rarer_currencies(currency):
    assert load_menu(f"day=15 {currency}, week=60 {currency}").pairs() == [(1, 15), (7, 60)]


@pytest.mark.parametrize(
    "words", ["weekdays only (no weekends)", "not including weekends", "incl. locker - weekends"]
)
def test_a_mention_of_weekends_does_not_make_a_whole_week(read, words):
    with pytest.raises(InputError, match="only some days of the week"):
        read(f"Pass,Price\nMonth {words},50\n")


def test_a_price_of_inf_under_a_header_of_periods_is_named(read):
    with pytest.raises(InputError, match="line 2: the price 'inf' is not a number"):
        read("Daily,Weekly\ninf,90\n")


def test_a_row_with_a_price_of_inf_does_not_outrank_the_header(read):
    content = "Pass,Price\nDay pass,inf\n7-day pass,48\n"
    with pytest.raises(InputError, match="line 2: the price 'inf' is not a number"):
        read(content)
    with pytest.warns(FileWarning, match="left out 1"):
        assert read(content, skip_bad_rows=True).pairs() == [(7, 48)]
    assert read("1 day,7 days,inf\n5,20,90\n").pairs() == [(1, 5), (7, 20), (None, 90)]
    assert read("Day,inf\n5,90\n").pairs() == [(1, 5), (None, 90)]
